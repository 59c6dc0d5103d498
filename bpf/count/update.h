/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Brings the per-type tables up to date with the items of a message. */
#ifndef LCAF_BPF_COUNT_UPDATE_H
#define LCAF_BPF_COUNT_UPDATE_H

#include "count/by_type.h"
#include "count/counters.h"

#define MARK_LASTS_BITS 40 /* In nanoseconds, that is 18 minutes. */

/* A function for each table, store_lcaf_iid() and so on, which the verifier checks once. */
#define TABLE_FUNCTION(kind, name, map, key, value, entries)                   \
	GLOBAL(int store_##map(const struct message *m, struct table_work *t)) \
	{                                                                      \
		if (m && t)                                                    \
			entry_##key(&(struct update){ m, t, &(map), kind });   \
		return 0;                                                      \
	}
LCAF_TABLES(TABLE_FUNCTION)

#define TABLE_CASE(kind, name, map, key, value, entries) \
	case kind:                                       \
		store_##map(u->m, u->t);                 \
		break;

/* Most addresses are an Instance ID that has its entry, so those are spared the call. */
static __always_inline void store_item(const struct update *u, enum lcaf_kind kind)
{
	struct lcaf_mapping_value *value = NULL;
	struct lcaf_prefix_key key;

	if (likely(kind == KIND_IID) && prefix_key(&key, u))
		value = map_lookup(&lcaf_iid, &key);
	if (likely(value)) {
		entry_count(&value->seen, u);
		describe_prefix(value, u);
		return;
	}
	switch (kind) {
		LCAF_TABLES(TABLE_CASE)
	default:
		break;
	}
}

GLOBAL(int store_registrant(const struct message *m, const struct table_work *t))
{
	struct lcaf_registrant_key key = { .pad = 0 };
	__u64 now;

	if (!m || !t || m->judgement.forged)
		return 0;
	item_claim(&m->walk, &t->item, t->record.body, &key.claim);
	if (t->item.flags & ITEM_SKIPPED)
		key.claim.afi = AFI_LCAF;
	key.sender = m->walk.sender;
	now = m->now_ns;
	if (!map_lookup(&lcaf_registrant, &key) && map_insert(&lcaf_registrant, &key, &now))
		count_inserted(TABLE_REGISTRANT);
	return 0;
}

static __always_inline bool gets_entry(const struct walk *w, struct table_work *t)
{
	if (unlikely(t->item.end < t->skip_until))
		return false;
	if (unlikely(t->item.flags & ITEM_IGNORED)) {
		t->skip_until = t->item.end + 1U; /* Nor does anything inside it. */
		return false;
	}
	return w->found.message != MSG_INFO_REPLY || t->item.layout == LAYOUT_NAT;
}

/*
 * Makes the address at t->index the item being stored. For a record, that is its EID. A record that
 * is skipped gets no entries, and stays the item for the sake of its claim.
 */
static __always_inline void next_item(const struct walk *w, struct table_work *t)
{
	const struct item *item = &AT(w->items, t->index);

	t->item = *item;
	if (item->layout != LAYOUT_RECORD)
		return;
	t->record = *item;
	t->record_index = t->index;
	t->records++;
	t->has_locator = false;
	if (unlikely(item->flags & ITEM_SKIPPED)) {
		if (t->skip_until <= item->locators_end)
			t->skip_until = item->locators_end + 1U;
		if (w->found.message == MSG_MAP_REGISTER)
			COUNT_ACTIVITY(skipped);
	} else if (record_has_lcaf(item)) {
		t->index++;
		t->item = item[1];
	}
}

struct update_context {
	const struct message *m;
	struct table_work *t;
	struct lcaf_counters *counters;
};

/* Counts and stores one address. */
static long update_step(__u32 round, void *context)
{
	const struct update_context *c = context;
	const struct update u = { c->m, c->t, .kind = KIND_IID };
	const struct walk *w = &u.m->walk;
	const struct item *item = &u.t->item;
	enum lcaf_kind kind;

	next_item(w, u.t);
	kind = layout_of(item->layout)->kind;
	if (kind != KIND_PLAIN)
		count_lcaf(c->counters, w, item);
	u.t->is_known = false;
	if (gets_entry(w, u.t))
		store_item(&u, kind);
	/* What stands under no instance is a further claim, of which the entry knows nothing. */
	if (w->found.message == MSG_MAP_REGISTER && !(item->flags & ITEM_RLOC) &&
	    unlikely(!u.t->is_known ||
		     (item->flags & ITEM_UNSCOPED && item->layout != LAYOUT_RECORD)) &&
	    item_makes_claim(item))
		store_registrant(u.m, u.t);
	return ++u.t->index < w->found.items ? LOOP_CONTINUE : LOOP_BREAK;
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
static __always_inline __u32 sender_mark(const struct message *m)
{
	const __u64 *cleared = lookup_index(&lcaf_cleared, TABLE_REGISTRANT);
	const __u64 round = (m->now_ns >> MARK_LASTS_BITS) + (cleared ? *cleared : 0);

	return (__u32)((hash_address(m->walk.sender.bytes) >> 48) + round) * MARK_STEP | 2;
}

/* Counts the items too, in the same pass. */
static __always_inline void update_tables(const struct message *m, struct table_work *t,
					  struct lcaf_counters *counters)
{
	struct update_context context = { m, t, counters };

	if (m->walk.found.message == MSG_MAP_REGISTER)
		t->sender_mark = sender_mark(m);
	t->index = t->records = 0;
	__builtin_memset(t->contested, 0, sizeof(t->contested));
	/* A forgery gets a refused row, and nothing that could be learnt. */
	t->skip_until = m->judgement.forged ? FRAME_MAX + 1 : 0;
	bounded_loop(m->walk.found.items, update_step, &context);
}

#endif
