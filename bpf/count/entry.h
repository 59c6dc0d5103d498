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

/* Returns whether the entry last came from the same sender, in the same message type and role. */
static __always_inline bool entry_count(struct lcaf_seen *seen, const struct update *u)
{
	const struct walk *w = &u->m->walk;
	const bool same = ip_equals(&seen->sender, &w->sender) &&
			  seen->message == w->found.message && seen->role == item_role(&u->t->item);

	seen->last_ns = u->m->now_ns;
	if (!same) {
		seen->sender = w->sender;
		seen->message = w->found.message;
		seen->role = item_role(&u->t->item);
	}
	/* The update helper would take the LRU lock, and move the entry. */
	__sync_fetch_and_add(&seen->count, 1);
	return same;
}

struct touched {
	void *value;   /* NULL if the entry was evicted as soon as it was made. */
	bool made;     /* Its value is zero, but for its struct lcaf_seen. */
	bool repeated; /* The result of entry_count(). */
};

/* The map and the kind must be constants: the verifier inlines a lookup only if it has one map. */
static __always_inline struct touched touch(const struct update *u, const void *key)
{
	static const union lcaf_value blank;
	struct lcaf_seen *seen = map_lookup(u->map, key);
	bool made = false;

	keep_apart(u->kind);
	if (unlikely(!seen)) {
		made = map_insert(u->map, key, &blank);
		if (made)
			count_inserted((enum lcaf_table)u->kind);
		seen = map_lookup(u->map, key);
		if (!seen)
			return (struct touched){ NULL };
		seen->first_ns = u->m->now_ns;
	}
	return (struct touched){ seen, made, entry_count(seen, u) };
}

#endif
