/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The path of a message over UDP. */
#ifndef LCAF_BPF_DATAGRAM_H
#define LCAF_BPF_DATAGRAM_H

#include "account.h"
#include "examine.h"
#include "exchange.h"
#include "shed.h"

static __always_inline enum fate
conclude_datagram(struct scratch *s, struct lcaf_counters *counters, enum lcaf_action action)
{
	enum fate fate;

	if (unlikely(s->flood.fate == FATE_DROP))
		return account_shed(s, counters);
	if (unlikely(s->flood.fate == FATE_WOULD_DROP))
		action = blame_flood(s);
	fate = apply_mode(s, limit_rate(s, refuse_unasked(s, action)));
	s->question.asks = false;
	account_message(s, counters, fate);
	if (!is_part_of_exchange(s))
		return fate;
	if (fate == FATE_DROP)
		track_dropped(s);
	else
		track_exchange(s);
	return fate;
}

static __always_inline enum fate classify_datagram(struct scratch *s,
						   struct lcaf_counters *counters)
{
	return conclude_datagram(s, counters, examine_message(s));
}

/* A frame that may hide a message is other traffic, unless the policy could be evaded that way. */
static __always_inline enum fate classify_hidden(struct scratch *s, struct lcaf_counters *counters)
{
	const enum lcaf_action action = examine_message(s);

	if (!s->flood.fate && !s->terms.strict && !may_hide_tcp(&s->terms.options, &s->walk))
		return FATE_PASS;
	return conclude_datagram(s, counters, action);
}

#endif
