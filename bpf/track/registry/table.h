/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Makes the rows of lcaf_registry, and evicts others for them: see track/eviction.h. */
#ifndef LCAF_BPF_TRACK_REGISTRY_TABLE_H
#define LCAF_BPF_TRACK_REGISTRY_TABLE_H

#include "track/lock.h"
#include "track/queues.h"
#include "track/registry/server_states.h"
#include "track/registry/members.h"
#include "track/unregistered.h"

/* For so long, a late segment may still have to learn from a dead row that it is outdated. */
#define DEAD_ROW_NEEDED_NS (5 * NSEC_PER_SEC)

GLOBAL(enum eviction_priority row_queue_needs(void))
{
	return queue_needs(ROW_QUEUE, ENTRIES_REGISTRY);
}

/* Puts a tag into the pad of @key. */
static __always_inline void row_enqueue(struct lcaf_registry_key *key, __u64 first_ns)
{
	key->pad2 = queue_tag(first_ns);
	if (map_is_bounded(&lcaf_registry) && map_push(&lcaf_row_queue, key))
		queue_count(ROW_QUEUE, 1);
}

/* A router refreshes what it holds over UDP, and nothing else. */
static __always_inline enum eviction_priority row_priority(const struct lcaf_registry_value *row,
							   struct tracker *t)
{
	t->row.session_is_open = false;
	states_open(row, t);
	if (t->row.before == STATE_LIVE)
		return row->accepted && row->transport == TRANSPORT_TCP ? PRIORITY_HIGH :
									  PRIORITY_MEDIUM;
	return (row->transport == TRANSPORT_UDP && row->state != STATE_NEW) ||
			       t->now_ns > row->last_ns + DEAD_ROW_NEEDED_NS ?
		       PRIORITY_NONE :
		       PRIORITY_LOW;
}

/*
 * One that was live counts as evicted. It goes only when a long search has found too few dead ones,
 * so there is no use in searching on once there is room.
 */
static __always_inline enum reclaimed row_remove(struct lcaf_registry_key *key, __u32 tag,
						 struct tracker *t, enum eviction_priority needs)
{
	const struct lcaf_registry_value *row = row_find(key);

	if (!row || queue_tag(row->first_ns) != tag)
		return RECLAIMED_ONE;
	if (row_priority(row, t) >= needs) {
		row_enqueue(key, row->first_ns);
		return RECLAIMED_NONE;
	}
	members_release(row, &t->row.key, true);
	if (t->row.before != STATE_LIVE)
		count_cleared(TABLE_REGISTRY);
	map_delete(&lcaf_registry, key);
	return t->row.before == STATE_LIVE && row_queue_needs() < needs ? RECLAIMED_ENOUGH :
									  RECLAIMED_ONE;
}

/* Looks at the oldest key in the queue. */
GLOBAL(enum reclaimed reclaim_row(struct tracker *t))
{
	const enum eviction_priority needs = row_queue_needs();
	struct lcaf_registry_key key = { .iid = 0 };
	enum reclaimed result;
	__u32 tag;

	if (!t || !opaque(needs) || !map_pop(&lcaf_row_queue, &key))
		return RECLAIMED_ENOUGH;
	queue_count(ROW_QUEUE, -1);
	tag = key.pad2;
	key.pad2 = 0;
	t->row.key = key;
	row_lock(t);
	result = row_remove(&key, tag, t, needs);
	lock_release(t);
	return result;
}

static long reclaim_row_step(__u32 round, void *context)
{
	struct tracker *t = *(struct tracker **)context;

	return after_look(reclaim_row(t), &t->row.removals);
}

/* Makes up for the rows that a message has made. */
static __always_inline void evict_rows(struct tracker *t)
{
	const __u32 made = t->row.made;

	t->row.made = 0;
	t->row.removals = 2 * made;
	if (queue_needs(ROW_QUEUE, ENTRIES_REGISTRY))
		bounded_loop(made * LOOKS_PER_INSERTION, reclaim_row_step, &t);
}

/*
 * Removes the unregistered row whose slot row_make() has taken, unless it has been admitted since.
 * That takes its lock, so it has to wait until the new row's lock is released.
 */
GLOBAL(int remove_displaced(struct tracker *t))
{
	const struct lcaf_registry_value *row;
	struct lcaf_registry_key key;
	__u64 difference = 0;

	if (!t)
		return 0;
	key = t->row.displaced;
	t->row.displaced.sender.afi = AFI_NONE;
	__unroll
	for (__u32 i = 0; i < sizeof(key) / sizeof(__u64); i++)
		difference |= ((const wire64 *)&key)[i] ^ ((const wire64 *)&t->row.key)[i];
	if (!opaque(difference))
		return 0;
	t->row.key = key;
	row_lock(t);
	row = map_lookup(&lcaf_registry, &key);
	if (row && !row->accepted) {
		members_release(row, &t->row.key, true);
		if (map_delete(&lcaf_registry, &key))
			count_cleared(TABLE_REGISTRY);
	}
	lock_release(t);
	return 0;
}

/* Ends the work on a row. */
static __always_inline void row_release(struct tracker *t)
{
	lock_release(t);
	if (unlikely(t->row.displaced.sender.afi))
		remove_displaced(t);
}

/* Makes the row of t->row.key. */
GLOBAL(int row_make(struct tracker *t, const struct walk *w, bool admitted))
{
	struct lcaf_registry_value *row;
	struct lcaf_registry_key key;

	if (!t || !w)
		return 0;
	key = t->row.key;
	if (!admitted && map_is_bounded(&lcaf_registry)) {
		union unregistered_slot *slot =
			unregistered_slot_take(QUEUE_OF_REGISTRY, t->now_ns);

		if (!slot) {
			COUNT_ACTIVITY(refused_unlisted);
			return 0;
		}
		t->row.displaced = slot->registry;
		slot->registry = key;
	}
	if (!map_insert(&lcaf_registry, &key, &blank_row))
		return 0;
	count_inserted(TABLE_REGISTRY);
	row = map_lookup(&lcaf_registry, &key);
	if (!row)
		return 0;
	row->first_ns = row->last_ns = t->now_ns;
	if (key.eid.afi == AFI_NAME)
		copy_text(row->name, sizeof(row->name), w, t->row.record.end - key.eid.length - 1U,
			  key.eid.length);
	t->row.made++;
	row_enqueue(&key, t->now_ns);
	return 0;
}

#endif
