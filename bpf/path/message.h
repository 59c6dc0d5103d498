/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The path of one message, in a datagram or in a TCP session. */
#ifndef LCAF_BPF_PATH_MESSAGE_H
#define LCAF_BPF_PATH_MESSAGE_H

#include "path/account.h"
#include "path/examine.h"
#include "path/shed.h"

static __always_inline enum fate admit_datagram(struct scratch *s, enum lcaf_action action)
{
	if (unlikely(s->flood.fate == FATE_WOULD_DROP))
		action = blame_flood(s);
	s->question.asks = false;
	return apply_mode(s, limit_rate(s, refuse_unasked(s, action)));
}

/* It is always delivered, and has no rate: its session must not stall, nor spend UDP's total. */
static __always_inline enum fate admit_registration(struct scratch *s)
{
	if (s->session.fate != FATE_PASS) {
		s->judgement.verdict =
			(struct verdict){ ACTION_DROP, s->flood.fate ? REASON_FLOOD : REASON_TCP,
					  NO_TYPE, 0 };
		return FATE_SESSION_REFUSED;
	}
	s->session.admitted |= registers(s);
	return fate_if_delivered(s->judgement.verdict.action);
}

/* A frame that may hide a message is other traffic, unless the policy could be evaded that way. */
static __always_inline bool is_other_traffic(const struct scratch *s)
{
	return unlikely(s->hidden) && !s->terms.strict &&
	       !may_hide_tcp(&s->terms.options, &s->walk);
}

__global enum fate classify_message(struct scratch *s, struct lcaf_counters *counters);

/* Of the one that s->walk has found. It is called from the program's entry, and from no deeper,
 * since it needs every call frame. */
__global enum fate classify_message(struct scratch *s, struct lcaf_counters *counters)
{
	if (!s || !counters)
		return FATE_PASS;
	examine_message(s);
	barrier();
	if (unlikely(s->flood.fate == FATE_DROP))
		return account_shed(s, counters);
	if (is_other_traffic(s))
		return FATE_PASS;
	/* Through memory, so that the verifier follows the rest once. */
	s->fate = unlikely(s->walk.found.tcp) ? admit_registration(s) :
						admit_datagram(s, s->judgement.verdict.action);
	barrier();
	account_message(s, counters);
	return s->fate;
}

#endif
