/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The steps that look at the policy. Each takes it once, so that no apply comes in between. */
#ifndef LCAF_BPF_PATH_EXAMINE_H
#define LCAF_BPF_PATH_EXAMINE_H

#include "judge/flood.h"
#include "judge/judge.h"
#include "judge/replies.h"
#include "parser/message.h"

/* Nothing can be held against the sender of a message that is not all there. */
static __always_inline void pass_snapped(struct scratch *s)
{
	s->walk.found.fault = REASON_NONE;
	s->walk.found.snapped = true;
	s->judgement.decision = (struct decision){ .action = ACTION_PASS, .type = NO_TYPE };
	COUNT_ACTIVITY(snapped);
}

/* Reads the message that s->walk has found, and judges it by all but its nonce and the rates. */
static __always_inline void examine_message(struct scratch *s)
{
	struct judge_context c = policy_take(s);

	/* Pages always have a head. Saying so spares the verifier a third pass of what follows. */
	if (c.pages && !c.head)
		c.pages = NULL;
	policy_configure(policy_of(c.head), &s->walk);
	if (unlikely(has_flood(c.head)) && !s->walk.found.tcp && judge_flood(s) == VERDICT_DROP)
		return;
	read_message(&s->walk);
	snapshot_policy(s, c.head);
	judge_fault(policy_of(c.head), &s->walk, &s->judgement);
	if (unlikely(s->walk.found.cut_short) && is_copied(s))
		pass_snapped(s);
	else if (c.head && likely(!is_unread_type(&s->walk)))
		judge_content(&c);
}

/* Judges a TCP segment as a whole. */
static __always_inline enum lcaf_action examine_segment(struct scratch *s)
{
	struct judge_context c = policy_take(s);

	snapshot_policy(s, c.head);
	judge_fault(policy_of(c.head), &s->walk, &s->judgement);
	if (unlikely(has_flood(c.head)) && judge_flood(s) != VERDICT_PASS)
		return blame_flood(s);
	if (c.head)
		judge_segment(&c);
	return s->judgement.decision.action;
}

/* This and the next go on from the step before, which gave @action. */
static __always_inline enum lcaf_action refuse_unasked(struct scratch *s, enum lcaf_action action)
{
	/* `flood` too must know the nonces that strangers have chosen, which is_unasked() notes. */
	if (likely(!s->snapshot.options.replies_asked && !s->snapshot.flood) ||
	    action == ACTION_DROP || !is_unasked(&s->walk) || !s->snapshot.options.replies_asked)
		return action;
	consider(&s->judgement.decision, ACTION_DROP, REASON_UNASKED, NO_TYPE, 0);
	return ACTION_DROP;
}

static __always_inline enum lcaf_action limit_rate(struct scratch *s, enum lcaf_action action)
{
	const struct policy_snapshot *snapshot = &s->snapshot;

	if (!snapshot->strict || action == ACTION_DROP ||
	    !(snapshot->per_source.interval_ns || snapshot->total.interval_ns))
		return action;
	/* A message of an unknown type has that in plain sight, and it is none that has a limit. */
	if (s->walk.found.fault == FAULT_UNKNOWN_MESSAGE ||
	    rate_admits(&s->walk, &snapshot->per_source, &snapshot->total))
		return action;
	consider(&s->judgement.decision, ACTION_DROP, REASON_RATE, NO_TYPE, 0);
	return ACTION_DROP;
}

/* Of something that can be dropped. */
static __always_inline enum verdict apply_mode(const struct scratch *s, enum lcaf_action action)
{
	return unlikely(action == ACTION_DROP) && s->snapshot.enforce ?
		       VERDICT_DROP :
		       verdict_if_delivered(action);
}

#endif
