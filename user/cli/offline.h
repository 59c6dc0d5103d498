/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The policy and the input of the verbs that read captures. */
#ifndef LCAF_USER_CLI_OFFLINE_H
#define LCAF_USER_CLI_OFFLINE_H

#include "capture/frame.h"
#include "cli/options.h"
#include "policy/spec.h"

/* The policy of -c or the default, with --profile over it. Call policy_image_free(). */
int offline_policy(const struct options *options, struct policy_image *image);

/* Refuses anything but one FILE, or --hex. */
int offline_check_source(const struct options *options);
/* Visits the frames of either. @streaming is as for capture_read(). */
int offline_read(const struct options *options, const struct policy *policy, bool streaming,
		 frame_fn *visit, void *context);

/* Where a summary goes: not among JSON lines. */
FILE *offline_summary_stream(const struct options *options);

/* The names of the profiles in @mask, which is BIT(enum lcaf_profile). */
void emit_profiles(struct emitter *e, const char *key, __u32 mask);

#endif
