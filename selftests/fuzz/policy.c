// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The policy reader and compiler. What they accept must print, in both forms, to the same policy.
 * What follows KEY_MARK in the input is the content of every key file that the policy names.
 * Without the mark, the whole input is.
 */
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "fuzz/fuzz.h"
#include "policy/spec.h"

#define KEY_MARK "--key--"

static char *printed(const struct policy_spec *spec, bool json)
{
	char *text = NULL;
	size_t size;
	struct emitter e = emitter_on(must(open_memstream(&text, &size)), json, &format_yaml);

	policy_print(&e, spec);
	fclose(e.out);
	return text;
}

static void reads_back(const struct policy_spec *spec, bool json)
{
	char *text = printed(spec, json), *again;
	struct policy_spec read;

	require(!policy_parse(&read, "printed", text, strlen(text)));
	require(!memcmp((const __u8 *)&read.head, (const __u8 *)&spec->head, sizeof(read.head)));
	again = printed(&read, json);
	require(!strcmp(text, again));
	policy_free(&read);
	free(again);
	free(text);
}

static bool names_files(const struct policy_spec *spec)
{
	for (size_t i = 0; i < spec->sites.count; i++)
		if (spec->sites.at[i].keys.count)
			return true;
	return false;
}

static bool compiles(const struct policy_spec *spec)
{
	struct policy_image image = { .pages = NULL };
	const int err = policy_compile(&image, spec, "input");

	policy_image_free(&image);
	return !err;
}

/* Replaces the key files' names, so that compiling opens nothing that the input names. */
static void compile_with_key(struct policy_spec *spec, const uint8_t *key, size_t size)
{
	const int fd = memfd_create("key", 0);

	require(fd >= 0 && write(fd, key, size) == (ssize_t)size);
	for (size_t i = 0; i < spec->sites.count; i++) {
		for (size_t k = 0; k < spec->sites.at[i].keys.count; k++) {
			char **file = &spec->sites.at[i].keys.at[k].file;

			free(*file);
			require(asprintf(file, "/proc/self/fd/%d", fd) > 0);
		}
	}
	compiles(spec);
	close(fd);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	const uint8_t *mark = memmem(data, size, KEY_MARK, strlen(KEY_MARK));
	const size_t text_size = mark ? (size_t)(mark - data) : size;
	const size_t key_at = mark ? text_size + strlen(KEY_MARK) : 0;
	struct policy_spec spec;

	if (!policy_parse(&spec, "input", data, text_size) &&
	    (names_files(&spec) || compiles(&spec))) {
		reads_back(&spec, false);
		reads_back(&spec, true);
		if (names_files(&spec))
			compile_with_key(&spec, data + key_at, size - key_at);
	}
	policy_free(&spec);
	return 0;
}
