/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Brings the per-type tables up to date with the items of a message. */
#ifndef LCAF_BPF_COUNT_UPDATE_H
#define LCAF_BPF_COUNT_UPDATE_H

#include "count/by_type.h"
#include "count/counters.h"

#define MARK_LASTS_BITS 40 /* In nanoseconds, that is 18 minutes. */

/* A function for each table, store_lcaf_iid() and so on, which the verifier checks once. */
#define TABLE_FUNCTION(kind, name, map, key, value, entries)                                       \
	GLOBAL(int store_##map(struct scratch *s, struct lcaf_counters *counters))                 \
	{                                                                                          \
		return s && counters &&                                                            \
		       entry_##key(&(struct update){ s, counters, &s->table.item, &(map), kind }); \
	}
LCAF_TABLES(TABLE_FUNCTION)

/*
 * Most addresses are an Instance ID that has its entry, so those are spared the call. Returns
 * whether it is one. The stack has no room for the key, or for anything else.
 */
static __always_inline bool refresh_iid(struct scratch *s)
{
	struct table_work *t = &s->table;
	struct lcaf_mapping_value *value;

	prefix_key(&t->key, &(struct update){ s, .item = &t->item, .kind = KIND_IID });
	value = map_lookup(&lcaf_iid, &t->key);
	if (unlikely(!value))
		return false;
	table_count(&value->seen, s);
	t->repeated = describe_prefix(value, s);
	return true;
}

/* Returns whether the entry is a repeated one. */
static __always_inline bool store_item(struct scratch *s, struct lcaf_counters *counters,
				       enum lcaf_kind kind)
{
#define TABLE_CASE(kind, name, map, key, value, entries) \
	case kind:                                       \
		return store_##map(s, counters);

	if (likely(kind == KIND_IID) && refresh_iid(s))
		return s->table.repeated;
	switch (kind) {
		LCAF_TABLES(TABLE_CASE)
	default:
		return false;
	}
}

GLOBAL(int store_registrant(struct scratch *s, struct lcaf_counters *counters))
{
	struct lcaf_registrant_key key = { .pad = 0 };
	__u64 now;

	if (!s || !counters || s->judgement.forged || !item_makes_claim(&s->table.item))
		return 0;
	item_claim(&s->walk, &s->table.item, s->table.record.body, &key.claim);
	if (s->table.item.flags & ITEM_SKIPPED)
		key.claim.afi = AFI_LCAF;
	key.sender = s->walk.sender;
	now = s->now_ns;
	if (!map_lookup(&lcaf_registrant, &key) && map_insert(&lcaf_registrant, &key, &now))
		counters->inserted[TABLE_REGISTRANT]++;
	return 0;
}

static __always_inline bool gets_entry(struct scratch *s, const struct item *item)
{
	if (unlikely(item->end < s->table.skip_until))
		return false;
	if (unlikely(item->flags & ITEM_IGNORED)) {
		s->table.skip_until = item->end + 1U; /* nor does anything inside it */
		return false;
	}
	return s->walk.found.message != MSG_INFO_REPLY || item->layout == LAYOUT_NAT;
}

/* Nothing of the record gets a row or an entry. It stays the item, for the sake of its claim. */
static __always_inline void skip_record(struct scratch *s)
{
	struct table_work *t = &s->table;

	t->item = t->record;
	if (t->skip_until <= t->record.locators_end)
		t->skip_until = t->record.locators_end + 1U;
	if (s->walk.found.message == MSG_MAP_REGISTER)
		COUNT_ACTIVITY(skipped);
}

/* Makes the address at t->index the item being stored; for a record, that is its EID. */
static __always_inline void next_item(struct scratch *s)
{
	struct table_work *t = &s->table;
	const struct item *item = &AT(s->walk.items, t->index);

	if (item->layout == LAYOUT_RECORD) {
		t->record = *item;
		t->record_index = t->index;
		t->has_locator = false;
		if (unlikely(item->flags & ITEM_SKIPPED)) {
			skip_record(s);
			return;
		}
		if (record_has_lcaf(item)) {
			t->index++;
			t->item = item[1];
		} else {
			t->item = *item;
		}
	} else {
		t->item = *item;
	}
}

struct update_context {
	struct scratch *s;
	struct lcaf_counters *counters;
};

/* Counts and stores one address. */
static long update_step(__u32 round, void *context)
{
	const struct update_context *c = context;
	struct lcaf_counters *counters = c->counters;
	struct scratch *s = c->s;
	const struct item *item = &s->table.item;
	enum lcaf_kind kind;
	bool repeated;

	next_item(s);
	kind = layout_of(item->layout)->kind;
	if (kind != KIND_PLAIN)
		count_lcaf(counters, &s->walk, item);
	repeated = gets_entry(s, item) && store_item(s, counters, kind);
	/* lcaf_registrant knows of a repeated entry already, if its key names the instance. */
	if (unlikely(!repeated || (item->flags & ITEM_UNSCOPED && item->layout != LAYOUT_RECORD)) &&
	    s->walk.found.message == MSG_MAP_REGISTER && !(item->flags & ITEM_RLOC))
		store_registrant(s, counters);
	return ++s->table.index < s->walk.found.items ? LOOP_CONTINUE : LOOP_BREAK;
}

/* Requests store nothing, so that a scan cannot flush the tables. */
static __always_inline bool updates_tables(enum lisp_message message)
{
	return BIT(message & 63) & (BIT(MSG_MAP_REGISTER) | BIT(MSG_MAP_REPLY) |
				    BIT(MSG_MAP_NOTIFY) | BIT(MSG_INFO_REPLY));
}

/*
 * The sender as an entry remembers it, which is never 0. It changes with every `clear` and now and
 * then, so that what lcaf_registrant has lost is put back.
 */
static __always_inline __u32 sender_mark(const struct scratch *s)
{
	const __u64 *cleared = lookup_index(&lcaf_cleared, TABLE_REGISTRANT);
	const __u64 round = (s->now_ns >> MARK_LASTS_BITS) + (cleared ? *cleared : 0);

	return (__u32)((ip_hash(&s->walk.sender) >> 48) + round) << 2 | 2;
}

/* Counts the items too, in the same pass. */
static __always_inline void update_tables(struct scratch *s, struct lcaf_counters *counters)
{
	struct update_context context = { scratch_at(s->slot), counters };
	struct table_work *t = &s->table;

	if (s->walk.found.message == MSG_MAP_REGISTER)
		t->sender_mark = sender_mark(s);
	t->index = 0;
	/* A forgery gets a refused row, and nothing that could be learnt. */
	t->skip_until = s->judgement.forged ? FRAME_MAX + 1 : 0;
	if (context.s)
		bounded_loop(s->walk.found.items, update_step, &context);
}

#endif
