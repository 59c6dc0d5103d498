/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The one way to update a table: find or make the entry, count it, and change it in place. */
#ifndef LCAF_BPF_COUNT_ENTRY_H
#define LCAF_BPF_COUNT_ENTRY_H

#include "count/maps.h"

/* An item of a message, which is t->item, and the table that it goes into. */
struct update {
	const struct message *m;
	struct table_work *t;
	void *map;
	enum lcaf_kind kind;
};

static __always_inline void entry_count(struct lcaf_seen *seen, const struct update *u)
{
	const struct walk *w = &u->m->walk;

	seen->last_ns = u->m->now_ns;
	seen->sender = w->sender;
	seen->message = w->found.message;
	seen->role = item_role(&u->t->item);
	/* The update helper would take the LRU lock, and move the entry. */
	__sync_fetch_and_add(&seen->count, 1);
}

/*
 * Returns the entry's value, or NULL if it was evicted as soon as it was made, and sets t->is_new.
 * The map and the kind must be constants: the verifier inlines a lookup only if it has one map.
 */
static __always_inline void *touch(const struct update *u, const void *key)
{
	static const union lcaf_value blank;
	struct lcaf_seen *seen = map_lookup(u->map, key);

	keep_apart(u->kind);
	u->t->is_new = unlikely(!seen) && map_insert(u->map, key, &blank);
	if (unlikely(!seen)) {
		if (u->t->is_new)
			count_inserted((enum lcaf_table)u->kind);
		seen = map_lookup(u->map, key);
		if (!seen)
			return NULL;
		seen->first_ns = u->m->now_ns;
	}
	entry_count(seen, u);
	return seen;
}

#endif
