/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The one way to update a table: find or make the entry, count it, and change it in place. */
#ifndef LCAF_BPF_TABLE_H
#define LCAF_BPF_TABLE_H

#include "scratch.h"

/* Whether the sender, the message and the role are the same. */
static __always_inline bool same_origin(const struct lcaf_seen *a, const struct lcaf_seen *b)
{
	const wire64 *x = (const wire64 *)&a->sender, *y = (const wire64 *)&b->sender;

	return !((x[0] ^ y[0]) | (x[1] ^ y[1]) | (x[2] ^ y[2]));
}

struct touched {
	void *value;   /* NULL if the entry was evicted as soon as it was made */
	bool made;     /* its value is zero, but for its struct lcaf_seen */
	bool repeated; /* it last came from the same sender, in the same way */
};

/* @map and @kind must be constants: the verifier inlines a lookup only if it has one map. */
static __always_inline struct touched table_touch(struct scratch *s, struct lcaf_counters *counters,
						  void *map, enum lcaf_kind kind, const void *key)
{
	const struct lcaf_seen *now = &s->table.blank.seen;
	struct lcaf_seen *seen = bpf_map_lookup_elem(map, key);
	struct touched entry = { .repeated = true };

	/* Different for each table, this keeps clang from merging their lookups. */
	__asm__ volatile("" : : "i"(kind));
	if (!seen) {
		const struct scratch *own = scratch_at(s->slot);

		entry.made = own && !bpf_map_update_elem(map, key, &own->table.blank, BPF_NOEXIST);
		entry.repeated = false;
		counters->inserted[kind] += entry.made;
		seen = bpf_map_lookup_elem(map, key);
		if (!seen)
			return entry;
	}
	/* The update helper would take the LRU lock, and move the entry. */
	__sync_fetch_and_add(&seen->count, 1);
	seen->last_ns = now->last_ns;
	if (!same_origin(seen, now)) {
		seen->sender = now->sender;
		seen->message = now->message;
		seen->role = now->role;
		entry.repeated = false;
	}
	entry.value = seen;
	return entry;
}

#endif
