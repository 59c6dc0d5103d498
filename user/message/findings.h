/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What each sender in a capture gets wrong, added up. */
#ifndef LCAF_USER_MESSAGE_FINDINGS_H
#define LCAF_USER_MESSAGE_FINDINGS_H

#include "message/analysis.h"

enum finding_kind {
	FINDING_FAULT,
	FINDING_RULE,
	FINDING_NOTE,
};

struct finding {
	struct lisp_ip sender;
	enum finding_kind kind;
	__u32 what; /* an enum lcaf_reason, lcaf_rule or lcaf_note */
	__u64 count, messages;
	__u32 first_frame;
	__u64 last_message;
	bool faulty;	    /* it has been the fault of some message */
	__u64 in_eids;	    /* of the count */
	__u32 passes_under; /* BIT(profile), where none of these messages has a fault */
};

struct findings {
	__u64 messages;
	void *tree; /* of tsearch() */
};

/* Adds all that is wrong with the message in @a. */
void findings_add(struct findings *findings, const struct analysis *a, const struct policy *policy,
		  __u32 frame);

/* By sender, then faults, rules and notes. */
void findings_each(const struct findings *findings,
		   void (*visit)(const struct finding *finding, void *context), void *context);
void findings_free(struct findings *findings);

#endif
