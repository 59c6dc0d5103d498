// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The policy reader and compiler. What they accept must print, in both forms, to the same policy.
 */
#include <string.h>

#include "fuzz/fuzz.h"
#include "policy/spec.h"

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

/* Compiling would open whatever the input names. */
static bool names_files(const struct policy_spec *spec)
{
	for (size_t i = 0; i < spec->sites.count; i++)
		if (spec->sites.at[i].keys.count)
			return true;
	return false;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct policy_image image = { .pages = NULL };
	struct policy_spec spec;

	if (!policy_parse(&spec, "input", data, size) &&
	    (names_files(&spec) || !policy_compile(&image, &spec, "input"))) {
		reads_back(&spec, false);
		reads_back(&spec, true);
	}
	policy_image_free(&image);
	policy_free(&spec);
	return 0;
}
