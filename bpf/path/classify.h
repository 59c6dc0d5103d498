/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The classifier: parse a message, judge it, and count it into the per-type tables. It is the same
 * for a datagram and for a Registration over TCP, and knows nothing of tracking.
 */
#ifndef LCAF_BPF_PATH_CLASSIFY_H
#define LCAF_BPF_PATH_CLASSIFY_H

#include "count/update.h"
#include "lib/events.h"
#include "parser/controller.h"
#include "path/examine.h"

struct classifier {
	struct message message;
	struct table_work tables;
};

static __always_inline enum verdict admit_datagram(struct message *m, enum lcaf_action action)
{
	if (unlikely(m->flood_verdict == VERDICT_WOULD_DROP))
		action = blame_flood(m);
	return apply_mode(m, limit_rate(m, refuse_unasked(m, action)));
}

/* It is always delivered, and has no rate: its session must not stall, nor spend UDP's total. */
static __always_inline enum verdict admit_registration(struct message *m)
{
	if (m->segment_verdict == VERDICT_PASS)
		return (enum verdict)m->judgement.decision.action;
	m->judgement.decision =
		(struct decision){ ACTION_DROP, m->flood_verdict ? REASON_FLOOD : REASON_TCP,
				   NO_TYPE, 0 };
	return VERDICT_SESSION_REFUSED;
}

/* A frame that may hide a message is other traffic, unless the policy could be evaded that way. */
static __always_inline bool is_other_traffic(const struct message *m)
{
	return unlikely(!m->walk.found.message_at) && !m->snapshot.strict &&
	       !may_hide_tcp(&m->snapshot.options, &m->walk);
}

/*
 * Classifies the message that the walk has found, and sets its verdict. It counts everything, and
 * stores only what was read to its end, without a fault, and delivered. Returns false if the
 * message is shed, or is of a kind that is not read.
 */
static __always_inline bool classify_message(struct classifier *c, struct lcaf_counters *counters)
{
	struct message *m = &c->message;

	if (!examine_message(m)) {
		m->verdict = m->flood_verdict;
		return false;
	}
	barrier();
	m->verdict = VERDICT_PASS;
	if (is_other_traffic(m) || unlikely(is_unread_type(&m->walk)))
		return false;
	/* This goes through memory, so that the verifier follows the rest once. */
	m->verdict = unlikely(m->walk.found.tcp) ? admit_registration(m) :
						   admit_datagram(m, m->judgement.decision.action);
	barrier();
	message_set_time(m);
	count_message(counters, &m->walk);
	count_verdict(m, counters, m->verdict);
	announce(m, counters, m->verdict);
	barrier();
	if (m->verdict != VERDICT_DROP && !m->walk.found.fault &&
	    updates_tables(m->walk.found.message))
		update_tables(m, &c->tables, counters);
	else
		count_items(counters, &m->walk);
	return true;
}

#endif
