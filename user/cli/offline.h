/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The policy of the verbs that read captures. */
#ifndef LCAF_USER_CLI_OFFLINE_H
#define LCAF_USER_CLI_OFFLINE_H

#include "cli/options.h"
#include "policy/spec.h"

/* The policy of -c or the default, with --profile over it. Call policy_image_free(). */
int offline_policy(const struct options *options, struct policy_image *image);

/* Where a summary goes: not among JSON lines. */
FILE *offline_summary_stream(const struct options *options);

/* The names of the profiles in @mask, which is BIT(enum lcaf_profile). */
void emit_profiles(struct emitter *e, const char *key, __u32 mask);

#endif
