// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "cli/offline.h"

#include <string.h>

int offline_policy(const struct options *options, struct policy_image *image)
{
	const char *path = options->text[OPT_POLICY], *capture = options->text[OPT_READ];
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
