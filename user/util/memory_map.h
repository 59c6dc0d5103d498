/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * A BPF map's like in memory, behind map.h. As in the kernel, a value that is deleted or evicted
 * stays valid memory, which general hash libraries do not promise.
 */
#ifndef LCAF_UTIL_MEMORY_MAP_H
#define LCAF_UTIL_MEMORY_MAP_H

#include <linux/bpf.h>

#include "base/map.h"

#define MAP_UNBOUNDED (~0U)

/* Set the first five. A hash map of 0 entries takes none. */
struct memory_map {
	const char *name;
	enum bpf_map_type type;
	__u32 key_size, value_size, max_entries;

	__u32 entries, bucket_count;
	__u32 head; /* of a queue, in @array */
	struct map_node **buckets;
	struct map_node *oldest, *newest, *unused;
	struct map_slab *slab; /* the latest */
	__u8 *array;
};

/* Returns 0 to go on. */
typedef int pair_fn(const void *key, const void *value, void *context);

/* Of a hash map, the oldest first. @visit may delete its entry. */
int memory_map_each(const struct memory_map *map, pair_fn *visit, void *context);

/* Gives all memory back. The map is then as new. */
void memory_map_empty(struct memory_map *map);

#endif
