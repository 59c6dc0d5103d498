/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Brings the per-type tables up to date with the items of a message. */
#ifndef LCAF_BPF_TABLE_UPDATE_H
#define LCAF_BPF_TABLE_UPDATE_H

#include "count.h"
#include "entries.h"
#include "track_registry.h"

#define NO_RECORD ITEMS_MAX

/* A function for each table, store_lcaf_iid() and so on, which the verifier checks once. */
#define TABLE_FUNCTION(kind, name, map, key, value, entries)                                      \
	__global int store_##map(struct scratch *s, struct lcaf_counters *counters, __u32 index); \
	__global int store_##map(struct scratch *s, struct lcaf_counters *counters, __u32 index)  \
	{                                                                                         \
		return s && counters &&                                                           \
		       entry_##key(&(struct update){ s, counters, &AT(s->walk.items, index),      \
						     index, &(map), kind });                      \
	}
LCAF_TABLES(TABLE_FUNCTION)

/* Returns whether the entry is a repeated one. */
static __always_inline bool store_item(struct scratch *s, struct lcaf_counters *counters,
				       const struct item *item, __u32 index, enum lcaf_kind kind)
{
#define TABLE_CASE(kind, name, map, key, value, entries) \
	case kind:                                       \
		return store_##map(s, counters, index);

	s->table.blank.seen.role = item_role(item);
	switch (kind) {
		LCAF_TABLES(TABLE_CASE)
	default:
		return false;
	}
}

__global int store_registrant(struct scratch *s, struct lcaf_counters *counters, __u32 index);

__global int store_registrant(struct scratch *s, struct lcaf_counters *counters, __u32 index)
{
	struct lcaf_registrant_key key = { .pad = 0 };
	__u64 now;

	if (!s || !counters)
		return 0;
	item_claim(&s->walk, &AT(s->walk.items, index), AT(s->walk.items, s->table.record).body,
		   &key.claim);
	key.sender = s->walk.sender;
	now = s->table.blank.seen.last_ns;
	if (!bpf_map_lookup_elem(&lcaf_registrant, &key) &&
	    !bpf_map_update_elem(&lcaf_registrant, &key, &now, BPF_NOEXIST))
		counters->inserted[TABLE_REGISTRANT]++;
	return 0;
}

static __always_inline bool gets_entry(struct scratch *s, const struct item *item)
{
	if (item->layout == LAYOUT_RECORD)
		return be16(frame_at(&s->walk, item->body) + RECORD_HEADER) != AFI_NONE;
	if (item->body < s->table.ignored_end)
		return false;
	if (item->flags & ITEM_IGNORED) {
		/* One more, since an empty LCAF at its very end has its body there. */
		s->table.ignored_end = item->end + 1U;
		return false;
	}
	return s->walk.found.message != MSG_INFO_REPLY || item->layout == LAYOUT_NAT;
}

/* Counts and stores the address of the item @index. Returns the index of the next. */
static __always_inline __u32 update_step(struct scratch *s, struct lcaf_counters *counters,
					 __u32 index)
{
	const struct item *item = &AT(s->walk.items, index);
	enum lcaf_kind kind;
	bool repeated;

	if (item->layout == LAYOUT_RECORD) {
		s->table.record = index;
		if (s->table.tracked)
			track_record(s, counters, index);
		if (record_has_lcaf(item)) {
			index++;
			item++;
		}
	}
	kind = layout_of(item->layout)->kind;
	if (kind != KIND_PLAIN)
		count_lcaf(counters, &s->walk, item);
	if (s->judgement.forged)
		return index +
		       1; /* a forgery gets a refused row, and nothing that could be learnt */
	/* Through memory, so that the verifier comes to the switch below in one state. */
	s->table.kind = gets_entry(s, item) ? kind : KIND_UNKNOWN;
	s->table.next = index;
	index = RELOAD(s->table.next);
	item = &AT(s->walk.items, index);
	repeated = store_item(s, counters, item, index, RELOAD(s->table.kind));
	/* A repeated entry whose key names the instance has told lcaf_registrant already. */
	if (repeated && (!(item->flags & ITEM_UNSCOPED) || item->layout == LAYOUT_RECORD))
		return index + 1;
	if (s->walk.found.message == MSG_MAP_REGISTER && item_makes_claim(item))
		store_registrant(s, counters, index);
	return index + 1;
}

struct update_context {
	struct scratch *s;
	struct lcaf_counters *counters;
};

static long update_round(__u32 round, void *context)
{
	const struct update_context *c = context;
	struct scratch *s = c->s;

	s->table.next = update_step(s, c->counters, s->table.next);
	return s->table.next < s->walk.found.items ? LOOP_CONTINUE : LOOP_BREAK;
}

/* Requests store nothing, so that a scan cannot flush the tables. */
static __always_inline bool updates_tables(enum lisp_message message)
{
	return BIT(message & 63) & (BIT(MSG_MAP_REGISTER) | BIT(MSG_MAP_REPLY) |
				    BIT(MSG_MAP_NOTIFY) | BIT(MSG_INFO_REPLY));
}

/* Counts the items too, in the same pass. */
static __always_inline void update_tables(struct scratch *s, struct lcaf_counters *counters)
{
	struct update_context context = { s, counters };
	struct table_work *t = &s->table;

	t->blank.seen.first_ns = t->blank.seen.last_ns = s->now_ns;
	t->blank.seen.sender = s->walk.sender;
	t->blank.seen.message = s->walk.found.message;
	t->tracked = !s->options.untracked && s->walk.found.message == MSG_MAP_REGISTER;
	t->next = t->ignored_end = 0;
	t->locator_record = NO_RECORD;
	bounded_loop(s->walk.found.items, update_round, &context);
}

#endif
