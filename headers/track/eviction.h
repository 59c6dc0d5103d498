/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Evicts from lcaf_registry and lcaf_session. They are LRU maps, which evict the quiet entries
 * first, and over TCP those are the live ones. So each has a queue of its keys, and from a mark on
 * every insertion looks at the oldest: it removes a dead one, and puts a live one back.
 */
#ifndef LCAF_TRACK_EVICTION_H
#define LCAF_TRACK_EVICTION_H

#include "base/target.h"

/* The kernel hands each CPU this many free entries, and evicts while those lie unused. */
#define LRU_ENTRIES_PER_CPU 128
#define CPUS_WITHOUT_LOADER 64 /* `ip` and `xdp-loader` tell the program nothing */
#define LOOKS_PER_INSERTION 64
/* A table grows by a 64th while a run of live entries goes by, which a step must outlast. */
#define STEPS_PER_TABLE 48

enum eviction_queue {
	ROW_QUEUE,
	SESSION_QUEUE,
	EVICTION_QUEUES,
};

/* The working space has these words for each queue. */
enum queue_word {
	QUEUE_LENGTH,
	QUEUE_USABLE,	 /* how many entries fit without an eviction; 0: that of the default size */
	QUEUE_INHERITED, /* The part of the length that an earlier release has counted. */
	QUEUE_INHERITED_FROM, /* The ID of the map in which it has. */
	QUEUE_WORDS,
};

/* What it takes for an entry to go. The queue passes a mark for each, a step apart. */
enum eviction_priority {
	PRIORITY_NONE,
	PRIORITY_LOW,	 /* dead, but it may yet be needed */
	PRIORITY_MEDIUM, /* live, but anyone can forge its like */
	PRIORITY_HIGH,
};

static __always_inline __u32 usable_entries(__u32 capacity, __u32 cpus)
{
	return capacity - min_u32(LRU_ENTRIES_PER_CPU * (cpus + 1), capacity - capacity / 4);
}

/* Entries of a lower priority than this are evicted. */
static __always_inline enum eviction_priority priority_needed(__u64 length, __u64 usable)
{
	const __u64 step = usable / STEPS_PER_TABLE;

	return (enum eviction_priority)((length + 3 * step > usable) +
					(length + 2 * step > usable) + (length + step > usable));
}

/* Of a slot that is in use: the one with the fewest @questions goes first, and then the oldest. */
static __always_inline __u64 slot_priority(__u64 questions, __u64 first_ns)
{
	return (questions < 0xfff ? questions : 0xfff) << 51 | first_ns >> 13 | 1;
}

/* In a queued key's pad: tells it from a later entry with that key. */
static __always_inline __u32 queue_tag(__u64 made_ns)
{
	return (__u32)(made_ns * GOLDEN_RATIO >> 32);
}

#endif
