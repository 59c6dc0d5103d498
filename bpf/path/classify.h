/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The path of one message, in a datagram or in a TCP session. */
#ifndef LCAF_BPF_PATH_CLASSIFY_H
#define LCAF_BPF_PATH_CLASSIFY_H

#include "path/account.h"
#include "path/examine.h"
#include "path/shed.h"

static __always_inline enum verdict admit_datagram(struct scratch *s, enum lcaf_action action)
{
	if (unlikely(s->flood.verdict == VERDICT_WOULD_DROP))
		action = blame_flood(s);
	s->question.asks = false;
	return apply_mode(s, limit_rate(s, refuse_unasked(s, action)));
}

/* It is always delivered, and has no rate: its session must not stall, nor spend UDP's total. */
static __always_inline enum verdict admit_registration(struct scratch *s)
{
	if (s->session.verdict != VERDICT_PASS) {
		s->judgement.decision = (struct decision){
			ACTION_DROP, s->flood.verdict ? REASON_FLOOD : REASON_TCP, NO_TYPE, 0
		};
		return VERDICT_SESSION_REFUSED;
	}
	s->session.admitted |= registers(s);
	return verdict_if_delivered(s->judgement.decision.action);
}

/* A frame that may hide a message is other traffic, unless the policy could be evaded that way. */
static __always_inline bool is_other_traffic(const struct scratch *s)
{
	return unlikely(s->hidden) && !s->snapshot.strict &&
	       !may_hide_tcp(&s->snapshot.options, &s->walk);
}

/* Of the one that s->walk has found. It is called from the program's entry, and from no deeper,
 * since it needs every call frame. */
GLOBAL(enum verdict classify_message(struct scratch *s, struct lcaf_counters *counters))
{
	if (!s || !counters)
		return VERDICT_PASS;
	examine_message(s);
	barrier();
	if (unlikely(s->flood.verdict == VERDICT_DROP))
		return account_shed(s, counters);
	if (is_other_traffic(s))
		return VERDICT_PASS;
	/* Through memory, so that the verifier follows the rest once. */
	s->verdict = unlikely(s->walk.found.tcp) ? admit_registration(s) :
						   admit_datagram(s, s->judgement.decision.action);
	barrier();
	account_message(s, counters);
	return s->verdict;
}

#endif
