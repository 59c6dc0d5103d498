/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The one way to update a table: find or make the entry, count it, and change it in place. */
#ifndef LCAF_BPF_COUNT_ENTRY_H
#define LCAF_BPF_COUNT_ENTRY_H

#include "path/scratch.h"

/* Whether the sender, the message and the role are those of the item being stored. */
static __always_inline bool same_origin(const struct lcaf_seen *seen, const struct scratch *s)
{
	const wire64 *was = (const wire64 *)seen->sender.bytes;
	const wire64 *is = (const wire64 *)s->walk.sender.bytes;

	return was[0] == is[0] && was[1] == is[1] && seen->sender.afi == s->walk.sender.afi &&
	       seen->message == s->walk.found.message && seen->role == item_role(&s->table.item);
}

static __always_inline void set_origin(struct lcaf_seen *seen, const struct scratch *s)
{
	seen->sender = s->walk.sender;
	seen->message = s->walk.found.message;
	seen->role = item_role(&s->table.item);
}

/* A new entry, with a count of 0. */
static __always_inline const union lcaf_value *blank_entry(const struct scratch *s)
{
	struct scratch *own = scratch_at(s->slot);

	if (!own)
		return NULL;
	own->table.blank.seen.first_ns = own->table.blank.seen.last_ns = s->now_ns;
	set_origin(&own->table.blank.seen, s);
	return &own->table.blank;
}

/* Returns whether it last came from the same sender, in the same way. */
static __always_inline bool table_count(struct lcaf_seen *seen, struct scratch *s)
{
	/* The update helper would take the LRU lock, and move the entry. */
	__sync_fetch_and_add(&seen->count, 1);
	seen->last_ns = s->now_ns;
	if (likely(same_origin(seen, s)))
		return true;
	set_origin(seen, s);
	return false;
}

struct touched {
	void *value;   /* NULL if the entry was evicted as soon as it was made */
	bool made;     /* its value is zero, but for its struct lcaf_seen */
	bool repeated; /* as table_count() says */
};

/* @map and @kind must be constants: the verifier inlines a lookup only if it has one map. */
static __always_inline struct touched table_touch(struct scratch *s, struct lcaf_counters *counters,
						  void *map, enum lcaf_kind kind, const void *key)
{
	struct lcaf_seen *seen = map_lookup(map, key);
	struct touched entry = { .repeated = true };

	keep_apart(kind);
	if (unlikely(!seen)) {
		const union lcaf_value *blank = blank_entry(s);

		entry.made = blank && map_insert(map, key, blank);
		entry.repeated = false;
		counters->inserted[kind] += entry.made;
		seen = map_lookup(map, key);
		if (!seen)
			return entry;
	}
	entry.repeated &= table_count(seen, s);
	entry.value = seen;
	return entry;
}

#endif
