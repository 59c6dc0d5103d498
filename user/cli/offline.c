// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "cli/offline.h"

#include <string.h>
#include <unistd.h>

#include "capture/capture.h"
#include "capture/hex.h"
#include "capture/hex_dump.h"
#include "maps/annotations.h"
#include "policy/encoding.h"

#define HEX_BYTES_MAX (16U << 20)
#define NO_BREAK_SPACE "\xc2\xa0"

int offline_policy(const struct options *options, struct policy_image *image)
{
	const char *path = options->text[OPT_POLICY],
		   *capture = options->text[OPT_READ] ?: options->text[OPT_HEX];
	int err;

	*image = (struct policy_image){ .pages = NULL };
	if (!capture && options->operand_count)
		capture = options->operands[0];
	if (path && !strcmp(path, "-") && capture && !strcmp(capture, "-"))
		return usage_error(
			"the capture and the policy cannot both be standard input; name a file for one");
	err = policy_compile_file(image, path);
	if (!err && options->text[OPT_PROFILE])
		image->pages->policy.profile = options->profile;
	return err ?: annotations_of_pages(image->pages) ?: options_check_names(options);
}

int offline_check_source(const struct options *options)
{
	if (options->operand_count == (options->text[OPT_HEX] ? 0 : 1))
		return 0;
	return usage_error(
		"%sit needs one of a FILE, - for standard input, or --hex \"BYTES\" in quotes",
		options->operand_count ? "too many arguments; " : "");
}

/* As it may be after a way through a terminal, an editor or a web page. */
static int read_hex(const char *given, size_t size, const struct policy *policy, frame_fn *visit,
		    void *context)
{
	char *text = encoding_to_utf8(given, size, &size);
	int err;

	for (char *at = text; (at = strstr(at, NO_BREAK_SPACE));)
		memset(at, ' ', strlen(NO_BREAK_SPACE));
	blank_pager_prompts(text);
	if (strlen(text) != size)
		err = failure(EINVAL, "--hex: this is no text; give a capture file without --hex");
	else
		err = capture_hex(text, policy, visit, context);
	free(text);
	return err;
}

int offline_read(const struct options *options, const struct policy *policy, bool streaming,
		 frame_fn *visit, void *context)
{
	static char output[1 << 16];
	const char *hex = options->text[OPT_HEX];
	char *piped;
	size_t size;
	int err;

	/* With the default of one page, writing takes a sixth of the time of `decode --json`. */
	if (!isatty(STDOUT_FILENO))
		setvbuf(stdout, output, _IOFBF, sizeof(output));
	if (!hex)
		return capture_read(options->operands[0], streaming, visit, context);
	if (strcmp(hex, "-") != 0)
		return read_hex(hex, strlen(hex), policy, visit, context);
	piped = zalloc(HEX_BYTES_MAX + 1, 1);
	size = fread(piped, 1, HEX_BYTES_MAX + 1, stdin);
	if (ferror(stdin))
		err = failure(errno, "--hex: cannot read standard input: %s", strerror(errno));
	else if (size > HEX_BYTES_MAX)
		err = failure(EFBIG, "--hex: more than %u MiB; make a capture of it with text2pcap",
			      HEX_BYTES_MAX >> 20);
	else
		err = read_hex(piped, size, policy, visit, context);
	free(piped);
	return err;
}

FILE *offline_summary_stream(const struct options *options)
{
	fflush(stdout);
	return options->json ? stderr : stdout;
}

void emit_profiles(struct emitter *e, const char *key, __u32 mask)
{
	emit_list(e, key);
	for (__u32 profile = 0; profile < PROFILE_COUNT; profile++)
		if (mask & BIT(profile))
			emit_word(e, "profile", name_of(&profile_names, profile));
	emit_end(e);
}
