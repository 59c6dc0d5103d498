/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Goes through a judged message once: counts each item, and files those that teach something. */
#ifndef LCAF_BPF_ACCOUNT_H
#define LCAF_BPF_ACCOUNT_H

#include "count.h"
#include "file.h"

#define ITEMS_EAGER 2 /* a record and its Instance ID */
#define ITEMS_PER_CALL 12

struct account_context {
	struct scratch *s;
	struct lcaf_counters *counters;
};

static __always_inline long count_step(__u32 index, void *context)
{
	const struct account_context *c = context;
	const struct item *item = &AT(c->s->walk.items, c->s->filing.item++);

	if (item->layout != LAYOUT_RECORD)
		count_lcaf(c->counters, &c->s->walk, item);
	return LOOP_CONTINUE;
}

__global int learn_other(struct scratch *s, struct lcaf_counters *counters, __u32 index);

/* Any item that refresh_prefix() does not take. */
__global int learn_other(struct scratch *s, struct lcaf_counters *counters, __u32 index)
{
	const struct item *item;

	if (!s || !counters)
		return 0;
	item = &AT(s->walk.items, index);
	if (item->layout != LAYOUT_RECORD)
		count_lcaf(counters, &s->walk, item);
	file_item(s, counters, index, item);
	return 0;
}

static __always_inline void learn_item(struct scratch *s, struct lcaf_counters *counters)
{
	const __u32 index = s->filing.item;
	const struct item *item = &AT(s->walk.items, index);
	const __u32 wrapped = !!(item->flags & ITEM_WRAPPED);

	/* The Instance ID around a prefix is counted and filed with its record. */
	s->filing.item = index + 1 + wrapped;
	s->filing.wrappers += wrapped;
	if (item->layout != LAYOUT_RECORD || !refresh_prefix(s, counters, index, item))
		learn_other(s, counters, index);
}

__global int learn_items(__u32 slot, struct lcaf_counters *counters);

/* Returns whether there are more. */
__global int learn_items(__u32 slot, struct lcaf_counters *counters)
{
	struct scratch *s = this_scratch(slot);

	if (!s || !counters)
		return false;
	for (__u32 i = 0; i < ITEMS_PER_CALL && s->filing.item < s->walk.found.items; i++)
		learn_item(s, counters);
	return s->filing.item < s->walk.found.items;
}

static __always_inline void learn(struct scratch *s, struct lcaf_counters *counters)
{
	const struct walk_result *found = &s->walk.found;
	struct filing *f = &s->filing;

	f->wrappers = f->skip_until = 0;
	f->record = f->described = ITEMS_MAX;
	f->seen.count = 1;
	f->seen.first_ns = f->seen.last_ns = coarse_now(s);
	f->seen.sender = s->walk.sender;
	f->seen.message = found->message;
	if (found->items)
		learn_item(s, counters);
	if (f->item < found->items)
		for (__u32 i = 0; i < ITEMS_MAX / ITEMS_PER_CALL && learn_items(s->slot, counters);
		     i++)
			continue;
	AT(counters->types, found->message)[ROLE_EID][KIND_IID] += f->wrappers;
}

/* Requests teach nothing: a scan must not flush the tables. */
static __always_inline bool teaches(enum lisp_message message)
{
	return message == MSG_MAP_REGISTER || message == MSG_MAP_REPLY ||
	       message == MSG_MAP_NOTIFY || message == MSG_INFO_REPLY;
}

/* Counts everything. Files only what was read to its end, without a fault, and @delivered. */
static __always_inline void account(struct scratch *s, struct lcaf_counters *counters,
				    bool delivered)
{
	const struct walk_result *found = &s->walk.found;
	struct account_context context = { s, counters };

	count_message(counters, &s->walk, &s->judgement.verdict, delivered);
	s->filing.item = 0;
	if (delivered && !found->fault && teaches(found->message))
		learn(s, counters);
	else
		eager_loop(ITEMS_EAGER, found->items, count_step, &context);
}

#endif
