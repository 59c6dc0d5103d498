/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The queues of track/eviction.h. */
#ifndef LCAF_BPF_TRACK_QUEUES_H
#define LCAF_BPF_TRACK_QUEUES_H

#include "track/maps.h"

static __always_inline void queue_count(enum eviction_queue queue, __s64 change)
{
	__sync_fetch_and_add(&tracker_work->queues[queue][QUEUE_LENGTH], (__u64)change);
}

/* Of a table whose default size is @entries. */
static __always_inline enum eviction_priority queue_needs(enum eviction_queue queue, __u32 entries)
{
	const __u64 *words = tracker_work->queues[queue];

	return priority_needed(words[QUEUE_LENGTH],
			       words[QUEUE_USABLE] ?: usable_entries(entries, CPUS_WITHOUT_LOADER));
}

enum reclaimed {
	RECLAIMED_NONE,
	RECLAIMED_ONE,
	RECLAIMED_ENOUGH, /* there is room, or no other entry */
};

/* Whether to look at another. Each insertion removes up to two, so that the queue can catch up. */
static __always_inline long after_look(enum reclaimed result, __u32 *removals)
{
	*removals -= result == RECLAIMED_ONE;
	return result == RECLAIMED_ENOUGH || !*removals ? LOOP_BREAK : LOOP_CONTINUE;
}

#endif
