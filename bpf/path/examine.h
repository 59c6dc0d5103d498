/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The steps that judge a message. All but `flood` use one reading of the policy. */
#ifndef LCAF_BPF_PATH_EXAMINE_H
#define LCAF_BPF_PATH_EXAMINE_H

#include "judge/flood.h"
#include "judge/judge.h"
#include "judge/rates.h"
#include "judge/replies.h"
#include "parser/message.h"

/* Nothing can be held against the sender of a message that is not all there. */
static __always_inline void pass_snapped(struct message *m)
{
	m->walk.found.fault = REASON_NONE;
	m->walk.found.snapped = true;
	m->judgement.decision = (struct decision){ .action = ACTION_PASS, .type = NO_TYPE };
	COUNT_ACTIVITY(snapped);
}

/*
 * Reads the message that the walk has found, and judges it by all but its nonce and the rates.
 * Returns false if it has not read it.
 */
static __always_inline bool examine_message(struct message *m)
{
	struct judge_context c = policy_take(m);

	/* Pages always have a head. Saying so spares the verifier a third pass of what follows. */
	if (c.pages && !c.head)
		return false;
	policy_configure(policy_of(c.head), &m->walk);
	if (unlikely(has_flood(c.head)) && !m->walk.found.tcp && judge_flood(m) == VERDICT_DROP)
		return false;
	read_message(&m->walk);
	snapshot_policy(m, c.head);
	judge_fault(policy_of(c.head), &m->walk, &m->judgement);
	if (unlikely(m->walk.found.cut_short) && is_copied(m))
		pass_snapped(m);
	else if (c.head && likely(!is_unread_type(&m->walk)))
		judge_content(&c);
	return true;
}

/* This and the next take the decision so far in @action, and return it or ACTION_DROP. */
static __always_inline enum lcaf_action refuse_unasked(struct message *m, enum lcaf_action action)
{
	/* `flood` too must know the nonces that strangers have chosen, which is_unasked() notes. */
	if (likely(!m->snapshot.options.replies_asked && !m->snapshot.flood) ||
	    action == ACTION_DROP || !is_unasked(&m->walk) || !m->snapshot.options.replies_asked)
		return action;
	consider(&m->judgement.decision, ACTION_DROP, REASON_UNASKED, NO_TYPE, 0);
	return ACTION_DROP;
}

static __always_inline enum lcaf_action limit_rate(struct message *m, enum lcaf_action action)
{
	const struct policy_snapshot *snapshot = &m->snapshot;

	if (!snapshot->strict || action == ACTION_DROP ||
	    !(snapshot->per_source.interval_ns || snapshot->total.interval_ns))
		return action;
	/* No rate limit is for a message of an unknown type. */
	if (m->walk.found.fault == FAULT_UNKNOWN_MESSAGE ||
	    rate_admits(&m->walk, &snapshot->per_source, &snapshot->total))
		return action;
	consider(&m->judgement.decision, ACTION_DROP, REASON_RATE, NO_TYPE, 0);
	return ACTION_DROP;
}

/* The verdict on a datagram or a segment, which can be dropped. */
static __always_inline enum verdict apply_mode(const struct message *m, enum lcaf_action action)
{
	return unlikely(action == ACTION_DROP) && m->snapshot.enforce ? VERDICT_DROP :
									(enum verdict)action;
}

#endif
