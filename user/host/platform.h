/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What the classifier needs of the host, for classifier.c alone. See bpf/lib/platform.h. */
#ifndef LCAF_HOST_PLATFORM_H
#define LCAF_HOST_PLATFORM_H

#include "maps/journal.h"
#include "util/memory_map.h"

#define DEFINE_UNTYPED(name, map_type, key_bytes, value_bytes, entries)                           \
	static struct memory_map name = { #name, BPF_MAP_TYPE_##map_type, key_bytes, value_bytes, \
					  entries }
#define DEFINE_MAP(name, map_type, key_type, value_type, entries) \
	DEFINE_UNTYPED(name, map_type, sizeof(key_type), sizeof(value_type), entries)
#define DEFINE_SHARED(name, value_type, entries) DEFINE_MAP(name, ARRAY, __u32, value_type, entries)
#define DEFINE_POINTER(name, members) DEFINE_MAP(name, ARRAY_OF_MAPS, __u32, void *, 1)
#define DEFINE_WORK(name) static struct name *name

static const bool dry_running = true;
static bool outgoing;

static inline bool frame_is_outgoing(void)
{
	return outgoing;
}

static inline void *map_behind(void *pointer)
{
	return *(void **)lookup_index(pointer, 0);
}

/* Events are counted as if a reader took each at once. */
static inline __u64 ring_read_position(void *ring)
{
	return 0;
}

static inline __u64 ring_write_position(void *ring)
{
	return 0;
}

static inline bool ring_write(void *ring, void *record, __u64 size)
{
	return true;
}

static inline struct lcaf_change *journal_reserve(void *journal)
{
	return vector_add(&((struct journal *)journal)->in_memory);
}

static inline void journal_submit(struct lcaf_change *record)
{
}

/* A dry run has its own clock, so this and the next are never called. */
static inline __u64 kernel_now(void)
{
	return 0;
}

struct coarse_clock {
	__u64 unused;
};

static inline __u64 kernel_coarse_now(struct coarse_clock *clock)
{
	return 0;
}

#endif
