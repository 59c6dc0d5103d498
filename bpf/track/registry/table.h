/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Makes the rows of lcaf_registry, and room for them: see track/eviction.h. */
#ifndef LCAF_BPF_TRACK_REGISTRY_TABLE_H
#define LCAF_BPF_TRACK_REGISTRY_TABLE_H

#include "track/lock.h"
#include "track/blank_row.h"
#include "track/queues.h"
#include "track/registry/server_states.h"
#include "track/registry/members.h"

/* For so long, a late segment may still have to learn from a dead row that it is outdated. */
#define DEAD_ROW_NEEDED_NS (5 * NSEC_PER_SEC)

GLOBAL(enum eviction_priority row_queue_needs(void))
{
	return queue_needs(ROW_QUEUE, ENTRIES_REGISTRY);
}

/* Changes @key. */
static __always_inline void row_enqueue(struct lcaf_registry_key *key, __u64 first_ns)
{
	key->pad2 = queue_tag(first_ns);
	if (map_is_bounded(&lcaf_registry) && map_push(&lcaf_row_queue, key))
		queue_count(ROW_QUEUE, 1);
}

/* Of the row with s->row.key. A router refreshes what it holds over UDP, and nothing else. */
static __always_inline enum eviction_priority row_priority(const struct lcaf_registry_value *row,
							   struct scratch *s)
{
	s->row.session_is_open = false;
	states_open(row, s);
	if (s->row.before == STATE_LIVE)
		return row->accepted && row->transport == TRANSPORT_TCP ? PRIORITY_HIGH :
									  PRIORITY_MEDIUM;
	return (row->transport == TRANSPORT_UDP && row->state != STATE_NEW) ||
			       s->now_ns > row->last_ns + DEAD_ROW_NEEDED_NS ?
		       PRIORITY_NONE :
		       PRIORITY_LOW;
}

/*
 * One that was live counts as evicted. It goes only when a long search has found too few dead ones,
 * so there is no use in searching on once there is room.
 */
static __always_inline enum reclaimed row_remove(struct lcaf_registry_key *key, __u32 tag,
						 struct scratch *s, enum eviction_priority needs)
{
	const struct lcaf_registry_value *row = row_find(key);

	if (!row || queue_tag(row->first_ns) != tag)
		return RECLAIMED_ONE;
	if (row_priority(row, s) >= needs) {
		row_enqueue(key, row->first_ns);
		return RECLAIMED_NONE;
	}
	members_release(row, &s->row.key, true);
	if (s->row.before != STATE_LIVE)
		count_cleared(TABLE_REGISTRY);
	map_delete(&lcaf_registry, key);
	return s->row.before == STATE_LIVE && row_queue_needs() < needs ? RECLAIMED_ENOUGH :
									  RECLAIMED_ONE;
}

/* Looks at the oldest key in the queue. */
GLOBAL(enum reclaimed reclaim_row(struct scratch *s))
{
	const enum eviction_priority needs = row_queue_needs();
	struct lcaf_registry_key key = { .iid = 0 };
	enum reclaimed result;
	__u32 tag;

	if (!s || !opaque(needs) || !map_pop(&lcaf_row_queue, &key))
		return RECLAIMED_ENOUGH;
	queue_count(ROW_QUEUE, -1);
	tag = key.pad2;
	key.pad2 = 0;
	s->row.key = key;
	row_lock(s);
	result = row_remove(&key, tag, s, needs);
	lock_release(s);
	return result;
}

static long reclaim_row_step(__u32 round, void *context)
{
	struct scratch *s = *(struct scratch **)context;

	return after_look(reclaim_row(s), &s->row.removals);
}

/* For the rows that a message has made. */
static __always_inline void evict_rows(struct scratch *s)
{
	const __u32 made = s->row.made;

	s->row.made = 0;
	s->row.removals = 2 * made;
	bounded_loop(made * LOOKS_PER_INSERTION, reclaim_row_step, &s);
}

/*
 * Removes the unregistered row whose slot row_make() has taken, unless it has been admitted since.
 * That takes its lock, so it has to wait until the new row's lock is released.
 */
GLOBAL(int remove_displaced(struct scratch *s))
{
	const struct lcaf_registry_value *row;
	struct lcaf_registry_key key;
	__u64 difference = 0;

	if (!s)
		return 0;
	key = s->row.displaced;
	s->row.displaced.sender.afi = AFI_NONE;
	__unroll
	for (__u32 i = 0; i < sizeof(key) / sizeof(__u64); i++)
		difference |= ((const wire64 *)&key)[i] ^ ((const wire64 *)&s->row.key)[i];
	if (!opaque(difference))
		return 0;
	s->row.key = key;
	row_lock(s);
	row = map_lookup(&lcaf_registry, &key);
	if (row && !row->accepted) {
		members_release(row, &s->row.key, true);
		if (map_delete(&lcaf_registry, &key))
			count_cleared(TABLE_REGISTRY);
	}
	lock_release(s);
	return 0;
}

/* Ends the work on a row. */
static __always_inline void row_release(struct scratch *s)
{
	lock_release(s);
	if (unlikely(s->row.displaced.sender.afi))
		remove_displaced(s);
}

/* For s->row.key. */
GLOBAL(int row_make(struct scratch *s, bool admitted))
{
	struct lcaf_counters *counters = lookup_index(&lcaf_counters, 0);
	struct lcaf_registry_value *row;
	struct lcaf_registry_key key;

	if (!s || !counters)
		return 0;
	key = s->row.key;
	if (!admitted && map_is_bounded(&lcaf_registry)) {
		union unregistered_slot *slot =
			unregistered_slot_take(QUEUE_OF_REGISTRY, s->now_ns);

		if (!slot) {
			COUNT_ACTIVITY(refused_unlisted);
			return 0;
		}
		s->row.displaced = slot->registry;
		slot->registry = key;
	}
	if (!map_insert(&lcaf_registry, &key, &blank_row))
		return 0;
	counters->inserted[TABLE_REGISTRY]++;
	row = map_lookup(&lcaf_registry, &key);
	if (!row)
		return 0;
	row->first_ns = row->last_ns = s->now_ns;
	if (key.eid.afi == AFI_NAME)
		copy_text(row->name, sizeof(row->name), &s->walk,
			  s->row.record.end - key.eid.length - 1U, key.eid.length);
	s->row.made++;
	row_enqueue(&key, s->now_ns);
	return 0;
}

#endif
