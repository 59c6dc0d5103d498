/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* One message's way: read, judge, count, store and report. */
#ifndef LCAF_BPF_CLASSIFY_H
#define LCAF_BPF_CLASSIFY_H

#include "events.h"
#include "parser/message.h"
#include "policy/judge.h"
#include "table_update.h"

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

__global int account(struct scratch *s, struct lcaf_counters *counters, bool delivered);

/* Counts everything. Stores only what was read to its end, without a fault, and @delivered. */
__global int account(struct scratch *s, struct lcaf_counters *counters, bool delivered)
{
	const struct walk_result *found;
	const struct verdict *v;

	if (!s || !counters)
		return 0;
	found = &s->walk.found;
	v = &s->judgement.verdict;
	s->now_ns = coarse_now(s);
	if (!s->options.untracked)
		track_sender(s, counters, delivered);
	count_message(counters, &s->walk, v, delivered);
	if (delivered && !found->fault && updates_tables(found->message))
		update_tables(s, counters);
	else
		count_items(counters, &s->walk);
	if (dry_running)
		dry_run = (struct lcaf_dry_run){ .lisp = true,
						 .message = found->message,
						 .action = v->action,
						 .reason = verdict_reason(v, &s->walk) };
	else if (v->action != ACTION_PASS)
		report(s, counters, v, !delivered);
	return 0;
}

/* Of the message that read_headers() has found. A @hidden one has its fault, and is not read. */
static __always_inline enum xdp_action classify(struct scratch *s, struct lcaf_counters *counters,
						bool hidden)
{
	/* The one look at lcaf_policy: this message keeps these pages, whatever is applied. */
	void *pages = lookup_index(&lcaf_policy, 0);
	const union policy_page *applied = pages ? policy_page(pages, 0) : NULL;
	const struct policy *policy = applied ? &applied->policy : &default_policy;
	bool drop;

	policy_configure(policy, &s->walk);
	if (!hidden)
		read_message(&s->walk, s->walk.found.message_at);
	else if (!policy->strict)
		return XDP_PASS;

	judge_fault(policy, &s->walk, &s->judgement);
	s->options = (struct policy_options){ .untracked = false };
	if (pages && applied) {
		s->options = applied->first.options;
		judge_content(applied, pages, &s->walk, &s->judgement);
		judge_rate(policy, s);
	}
	drop = s->judgement.verdict.action == ACTION_DROP && policy->enforce;
	account(s, counters, !drop);
	return drop ? XDP_DROP : XDP_PASS;
}

#endif
