/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The per-CPU counters. */
#ifndef LCAF_BPF_COUNT_COUNTERS_H
#define LCAF_BPF_COUNT_COUNTERS_H

#include "lib/judged.h"

static __always_inline void count_lcaf(struct lcaf_counters *counters, const struct walk *w,
				       const struct item *item)
{
	const enum lcaf_kind kind = layout_of(item->layout)->kind;

	AT(AT(counters->types, w->found.message)[item_role(item)], kind)++;
	if (!(item->flags & ITEM_IGNORED))
		return;
	AT(counters->rules, item->rule)++;
	if (kind == KIND_UNKNOWN)
		AT(counters->unknown_types, item_type(w, item))++;
}

struct count_context {
	struct lcaf_counters *counters;
	const struct walk *w;
};

#define ITEMS_PER_ROUND 2

static __always_inline void count_some(struct lcaf_counters *counters, const struct walk *w,
				       __u32 round)
{
	__unroll
	for (__u32 i = 0; i < ITEMS_PER_ROUND; i++) {
		const __u32 index = round * ITEMS_PER_ROUND + i;
		const struct item *item = &AT(w->items, index);

		if (index < w->found.items && item->layout != LAYOUT_RECORD)
			count_lcaf(counters, w, item);
	}
}

static long count_step(__u32 round, void *context)
{
	const struct count_context *c = context;

	count_some(c->counters, c->w, round + 1);
	return LOOP_CONTINUE;
}

GLOBAL(int count_further_items(struct lcaf_counters *counters, const struct walk *w))
{
	if (counters && w)
		bounded_loop((w->found.items - 1) / ITEMS_PER_ROUND, count_step,
			     &((struct count_context){ counters, w }));
	return 0;
}

/* Each round of the loop is a call, and most messages that are not stored need none. */
static __always_inline void count_items(struct lcaf_counters *counters, const struct walk *w)
{
	count_some(counters, w, 0);
	if (unlikely(w->found.items > ITEMS_PER_ROUND))
		count_further_items(counters, w);
}

GLOBAL(int count_notes(struct lcaf_counters *counters, __u64 notes))
{
	__no_unroll
	for (__u32 i = 0; counters && i < NOTE_COUNT && notes >> i; i++)
		counters->notes[i] += notes >> i & 1;
	return 0;
}

static __always_inline void count_message(struct lcaf_counters *counters, const struct walk *w)
{
	const struct walk_result *found = &w->found;

	counters->lisp++;
	AT(counters->messages, found->message)++;
	if (found->ecms)
		counters->ecm++;
	if (found->plain_eids)
		AT(counters->types, found->message)[ROLE_EID][KIND_PLAIN] += found->plain_eids;
	if (found->negatives | found->unusable) {
		counters->rules[RULE_ALL_LOCATORS_IGNORED] += found->negatives;
		counters->rules[RULE_EID_UNUSABLE] += found->unusable;
	}
	if (unlikely(found->notes))
		count_notes(counters, found->notes);
	if (found->fault)
		AT(counters->faults, found->fault)++;
}

/* For `policy learn` to say what it lacks. */
static __always_inline void count_unlearnt(const struct message *m, enum verdict verdict)
{
	const struct walk_result *found = &m->walk.found;

	if (m->judgement.forged)
		COUNT_ACTIVITY(forged);
	else if (verdict == VERDICT_DROP && !found->fault && !found->partial &&
		 (found->message == MSG_MAP_REGISTER || found->tcp))
		COUNT_ACTIVITY(dropped);
}

static __always_inline void count_verdict(const struct message *m, struct lcaf_counters *counters,
					  enum verdict verdict)
{
	enum lcaf_reason reason;

	if (verdict == VERDICT_PASS && !m->walk.found.fault)
		return;
	count_unlearnt(m, verdict);
	if (verdict == VERDICT_SESSION_REFUSED)
		return;
	reason = decision_reason(&m->judgement.decision, &m->walk);
	if (reason)
		AT(counters->reasons, reason)++;
	if (is_refusal(verdict))
		*(verdict == VERDICT_DROP ? &counters->dropped : &counters->would_drop) += 1;
}

#endif
