/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* A decision, and the state of the work that leads to it. */
#ifndef LCAF_JUDGE_STATE_H
#define LCAF_JUDGE_STATE_H

#include "judge/claim.h"
#include "judge/policy.h"

struct decision {
	enum lcaf_action action;
	enum lcaf_reason reason; /* for the action; REASON_NONE with ACTION_PASS */
	__u16 type;		 /* as in struct lcaf_event */
	__u32 at;		 /* the offset of the fault, the LCAF's body or the record */
};

enum site_level {
	LEVEL_SENDER,
	LEVEL_INSTANCE,
	LEVEL_EID,
	LEVEL_COUNT,
};

#define NO_SITE (~0U)

struct site_search {
	struct site_goal {
		struct site_key key;
		__u32 next; /* the node to try next on this level */
	} goals[LEVEL_COUNT];
	__u32 level, last_level;
	__u32 first, count; /* the run that is still to be bisected on this level */
	bool narrowing;	    /* that is part of a run, so the index does not apply */
	__u32 sender;	    /* the result of the senders' bisection, which all claims share */
	/*
	 * The result: the most specific site without keys, and those with keys that come before it.
	 */
	__u32 site;
	__u32 keyed_count;
	__u32 keyed[KEYS_TRIED_MAX];
};

struct key_search {
	__u32 verified; /* the number of the key that signs this message, or 0 */
	bool tried;	/* keys have been tried on it */
	__u32 site;
	enum auth_failure failure;
	struct digest digest;
};

/* Kept in a map, where the verifier does not track values, so that its loops converge at once. */
struct judgement {
	struct decision decision;
	__u32 record; /* the item of the record being judged */
	bool forged;  /* a record lacks its key, whichever reason the decision gives */
	bool refused; /* before its sites were asked, which can then only find it forged */
	bool keyless; /* some claim of it was admitted without a key */
	struct site_search search;
	struct key_search keys;
};

/* For the judge's loops. */
struct judge_context {
	union policy_page *head;
	void *pages;
	struct walk *w;
	struct judgement *j;
};

/* What `stats` and `replay` give as a frame's reason: why it is dropped, or else its fault. */
static __always_inline enum lcaf_reason decision_reason(const struct decision *v,
							const struct walk *w)
{
	return v->action == ACTION_DROP ? v->reason : w->found.fault;
}

#endif
