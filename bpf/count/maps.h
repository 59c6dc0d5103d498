/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The per-type tables, and the state of the work on one message. */
#ifndef LCAF_BPF_COUNT_MAPS_H
#define LCAF_BPF_COUNT_MAPS_H

#include "lib/judged.h"

/* One table for each kind of address. docs/maps.md says what makes an entry. */
#define TABLE_MAP(kind, name, map, key, value, entries) \
	DEFINE_MAP(map, LRU_HASH, struct lcaf_##key##_key, struct lcaf_##value##_value, entries);
LCAF_TABLES(TABLE_MAP)

/* Every sender of every prefix, for `policy learn`. The tables above know only the last. */
DEFINE_MAP(lcaf_registrant, LRU_HASH, struct lcaf_registrant_key, __u64, ENTRIES_REGISTRY);

#define MARK_STEP 4 /* The mark of one sender rises by so much each time: see sender_mark(). */

struct table_work {
	/* These are copies, which take fewer instructions to reach than the items themselves. */
	struct item item, record; /* The item being stored, and the record that it belongs to. */
	__u32 index, record_index;
	__u32 skip_until; /* An item that ends before this offset gets no entry. */
	__u32 sender_mark;
	__u32 records; /* So many have been reached. */
	/* The result has a bit for each record that another sender has registered last. */
	__u64 contested[(RECORD_COUNT + 1) / 64];
	bool is_new;   /* The item's entry has just been made, and has only its struct lcaf_seen. */
	bool is_known; /* lcaf_registrant has been told of the item's prefix and sender. */
	/* A first locator that is a name or an LCAF is copied once for all its record's entries. */
	bool has_locator;
	struct lcaf_addr locator;
};

static __always_inline bool is_contested(const struct table_work *t, __u32 record)
{
	return AT(t->contested, record / 64) >> record % 64 & 1;
}

#endif
