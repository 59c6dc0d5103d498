/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The kernel's parser and judge, run on the host, with a trace of every field that they pass. */
#ifndef LCAF_USER_MESSAGE_ANALYSIS_H
#define LCAF_USER_MESSAGE_ANALYSIS_H

#include "policy/judge_state.h"
#include "policy/policy.h"

struct analysis {
	struct walk walk;
	struct judgement judgement;
	bool bare; /* set by the caller: the headers in front of the message are made up */
	__u32 len, wire_len;
};

/* Walks @len bytes of a frame of @wire_len. Returns whether it is LISP control. */
bool analysis_walk(struct analysis *a, const struct policy *policy, const __u8 *frame, __u32 len,
		   __u32 wire_len);

/* Sets a->judgement.verdict for the frame just walked, by all of the policy but its rates. */
void analysis_judge(struct analysis *a, union policy_page *pages);

/* BIT(profile) for each profile under which the frame in @a has no fault. */
__u32 analysis_sound_profiles(const struct analysis *a, const struct policy *policy);

/* Whether the kernel's prefilter would hand this frame to the parser. */
bool analysis_prefilter(const __u8 *frame, __u32 len);

#endif
