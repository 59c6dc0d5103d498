/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* One message's way: read, judge, count, store and report. */
#ifndef LCAF_BPF_CLASSIFY_H
#define LCAF_BPF_CLASSIFY_H

#include "events.h"
#include "parser/reject.h"
#include "policy/judge.h"
#include "table_update.h"
#include "track_router.h"

static __always_inline void judge_rate(const struct policy *policy, struct scratch *s)
{
	const struct rate_limit *per_source = &AT(policy->per_source, s->walk.found.message);
	const struct rate_limit *total = &AT(policy->total, s->walk.found.message);
	struct verdict *v = &s->judgement.verdict;

	if (s->walk.found.fault == FAULT_UNKNOWN_MESSAGE)
		return; /* its type is in plain sight, and is none that has a limit */
	if (v->action != ACTION_DROP && (per_source->interval_ns || total->interval_ns) &&
	    !rate_admits(&s->walk, per_source, total))
		consider(v, ACTION_DROP, REASON_RATE, NO_TYPE, 0);
}

/* Goes on from judge_fault(), under a policy that was applied. */
static __always_inline void judge_applied(const union policy_page *head, void *pages,
					  struct scratch *s)
{
	struct verdict *v = &s->judgement.verdict;

	s->options = head->first.options;
	if (s->subject == SUBJECT_SEGMENT)
		judge_segment(head, pages, &s->walk, &s->judgement);
	else
		judge_content(head, pages, &s->walk, &s->judgement);
	if (s->subject == SUBJECT_REGISTRATION) {
		/*
		 * It always passes, and has no rate: its session must not stall, nor spend UDP's
		 * total.
		 */
		if (s->session.refused)
			*v = (struct verdict){ ACTION_DROP, REASON_TCP, NO_TYPE, 0 };
		return;
	}
	/* Every policy with a rate limit is strict. */
	if (head->policy.strict && s->subject != SUBJECT_SEGMENT)
		judge_rate(&head->policy, s);
	if (unlikely(v->action == ACTION_DROP))
		s->delivered = !head->policy.enforce;
}

/* Reads and judges s->subject. Returns false if it is hidden, and the policy does not mind. */
static __always_inline bool examine(struct scratch *s)
{
	/* The one look at lcaf_policy: this message keeps these pages, whatever is applied. */
	void *pages = lookup_index(&lcaf_policy, 0);
	const union policy_page *head = pages ? policy_page(pages, 0) : NULL;
	const struct policy *policy = head ? &head->policy : &default_policy;

	/* Pages always have a head. Saying so spares the verifier a third pass of the parser. */
	if (pages && !head)
		return false;
	policy_configure(policy, &s->walk);
	if (s->subject == SUBJECT_DATAGRAM || s->subject == SUBJECT_REGISTRATION) {
		read_message(&s->walk);
	} else if (s->subject == SUBJECT_REJECT) {
		read_reject(&s->walk);
		return true;
	} else if (s->subject == SUBJECT_HIDDEN && !(head && minds_hidden(head, &s->walk))) {
		return false;
	}
	judge_fault(policy, &s->walk, &s->judgement);
	if (head)
		judge_applied(head, pages, s);
	else
		s->options = (struct policy_options){ .untracked = false };
	return true;
}

/* Of a frame with several messages, `replay` is told of the first that fares worst. */
static __always_inline void tell_replay(const struct scratch *s)
{
	const struct verdict *v = &s->judgement.verdict;

	if (!dry_run.lisp || v->action > dry_run.action || (!dry_run.reason && !dry_run.action)) {
		dry_run.action = v->action;
		dry_run.reason = verdict_reason(v, &s->walk);
	}
	dry_run.lisp = true;
	dry_run.message = s->walk.found.message;
}

/* Counts everything. Stores only what was read to its end, without a fault, and delivered. */
static __always_inline void account(struct scratch *s, struct lcaf_counters *counters)
{
	const struct walk_result *found = &s->walk.found;
	const struct verdict *v = &s->judgement.verdict;

	s->now_ns = coarse_now(s);
	if (!s->options.untracked)
		track_sender(s, counters);
	if (s->subject == SUBJECT_REGISTRATION)
		s->session.registers |= registers(s);
	count_outcome(s, counters);
	if (s->delivered && !found->fault && updates_tables(found->message))
		update_tables(s, counters);
	else
		count_items(counters, &s->walk);
	if (dry_running)
		tell_replay(s);
	else if (v->action != ACTION_PASS && verdict_counts(s))
		report(s, counters, v, !s->delivered);
}

__global int classify(struct scratch *s, struct lcaf_counters *counters);

/* Of s->subject. Afterwards s->delivered says whether it passes. */
__global int classify(struct scratch *s, struct lcaf_counters *counters)
{
	if (!s || !counters)
		return 0;
	s->delivered = true;
	if (!examine(s))
		return 0;
	if (s->subject == SUBJECT_REJECT)
		track_reject(s);
	else
		account(s, counters);
	return 0;
}

#endif
