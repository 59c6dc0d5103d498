/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The kernel's parser and judge, run on the host, with a trace of every field that they pass. */
#ifndef LCAF_USER_MESSAGE_ANALYSIS_H
#define LCAF_USER_MESSAGE_ANALYSIS_H

#include "policy/judge_state.h"
#include "policy/policy.h"

/* An ITR-RLOC with AFI 0 is two bytes and two marks; nothing is denser. */
#define MARKS_MAX (FRAME_MAX + 8)

struct mark {
	__u16 at, end;
	__u16 afi;  /* of MARK_ADDRESS */
	__u16 item; /* of MARK_LCAF */
	enum mark_kind kind;
};

struct analysis {
	struct walk walk;
	struct judgement judgement;
	/* Set by the caller. */
	bool as_kernel; /* take the shortcuts, which leave the marks incomplete */
	bool bare;	/* the headers in front of the message are made up */

	__u32 len, wire_len;
	__u32 mark_count;
	struct mark marks[MARKS_MAX];
};

/* Walks @len bytes of a frame of @wire_len. Returns whether it is LISP control. */
bool analysis_walk(struct analysis *a, const struct policy *policy, const __u8 *frame, __u32 len,
		   __u32 wire_len);

/* Sets a->judgement.verdict for the frame just walked, by all of the policy but its rates. */
void analysis_judge(struct analysis *a, union policy_page *pages);

/* BIT(profile) for each profile under which the frame in @a has no fault. */
__u32 analysis_sound_profiles(const struct analysis *a, const struct policy *policy);

/* Whether the kernel's first look would hand this frame to the parser. */
bool analysis_glance(const __u8 *frame, __u32 len);

#endif
