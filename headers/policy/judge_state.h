/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* A verdict, and the state of the work that leads to it. */
#ifndef LCAF_POLICY_JUDGE_STATE_H
#define LCAF_POLICY_JUDGE_STATE_H

#include "claim.h"
#include "policy.h"

struct verdict {
	enum lcaf_action action;
	enum lcaf_reason reason; /* for the action; REASON_NONE with ACTION_PASS */
	__u16 type;		 /* the LCAF type concerned, or NO_TYPE */
	__u32 at;		 /* the offset of the fault, the LCAF's body or the record */
};

enum site_level {
	LEVEL_SENDER,
	LEVEL_INSTANCE,
	LEVEL_EID,
	LEVEL_COUNT,
};

struct site_search {
	struct site_goal {
		struct site_key key;
		__u32 next; /* the node to try next on this level */
	} goals[LEVEL_COUNT];
	struct lcaf_claim claim;
	__u32 level;
	__u32 first, count; /* the run that is still to be bisected on this level */
	__u32 sender;	    /* the result of the senders' bisection, which all claims share */
	__u32 site;
};

/* Kept in a map, where the verifier does not track values, so that its loops converge at once. */
struct judgement {
	struct verdict verdict;
	__u32 record; /* the offset of the record being judged */
	struct site_search search;
};

/* What `stats` and `replay` give as a frame's reason: why it is dropped, or else its fault. */
static __always_inline enum lcaf_reason verdict_reason(const struct verdict *v,
						       const struct walk *w)
{
	return v->action == ACTION_DROP ? v->reason : w->found.fault;
}

#endif
