/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The steps that follow a verdict: count, store and report. None can change it. */
#ifndef LCAF_BPF_PATH_ACCOUNT_H
#define LCAF_BPF_PATH_ACCOUNT_H

#include "count/update.h"
#include "lib/events.h"
#include "parser/controller.h"
#include "track/register.h"
#include "track/routers.h"

/* Of a frame with several messages, `replay` is told of the first that fares worst. */
static __always_inline void tell_replay(const struct scratch *s)
{
	const struct decision *v = &s->judgement.decision;
	struct lcaf_dry_run *run = &classifier_work->dry_run;

	if (!run->lisp || v->action > run->action || (!run->reason && !run->action)) {
		run->action = v->action;
		run->reason = decision_reason(v, &s->walk);
	}
	run->lisp = true;
	run->message = s->walk.found.message;
}

static __always_inline void announce(struct scratch *s, struct lcaf_counters *counters,
				     enum verdict verdict)
{
	if (dry_running)
		tell_replay(s);
	if (verdict != VERDICT_PASS && verdict != VERDICT_SESSION_REFUSED)
		report_if_due(s, counters, &s->judgement.decision, verdict == VERDICT_DROP);
}

/* Counts everything. Stores only what was read to its end, without a fault, and delivered. */
static __always_inline void account_message(struct scratch *s, struct lcaf_counters *counters)
{
	const struct walk_result *found = &s->walk.found;

	if (unlikely(is_unread_type(&s->walk)))
		return;
	s->now_ns = coarse_now(&s->clock);
	if (!s->snapshot.options.untracked)
		track_message(s, counters, s->verdict);
	count_message(counters, &s->walk);
	count_verdict(s, counters, s->verdict);
	if (s->verdict != VERDICT_DROP && !found->fault && updates_tables(found->message)) {
		if (found->message == MSG_MAP_REGISTER)
			track_register(s);
		update_tables(s, counters);
	} else {
		count_items(counters, &s->walk);
	}
	announce(s, counters, s->verdict);
}

/* A segment is no message, and matters here only if it is refused. */
static __always_inline void account_segment(struct scratch *s, struct lcaf_counters *counters,
					    enum verdict verdict)
{
	s->now_ns = coarse_now(&s->clock);
	if (verdict != VERDICT_PASS && !s->snapshot.options.untracked)
		track_sender(s, counters, verdict, false);
	count_verdict(s, counters, verdict);
	announce(s, counters, verdict);
}

#endif
