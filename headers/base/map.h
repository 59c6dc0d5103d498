/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* All that the shared code does with a map: a BPF map in the kernel, and memory on the host. */
#ifndef LCAF_BASE_MAP_H
#define LCAF_BASE_MAP_H

#include "base/target.h"

#ifdef __bpf__
static __always_inline void *map_lookup(void *map, const void *key)
{
	return bpf_map_lookup_elem(map, key);
}

/* Fails if the key is there already. A full LRU map evicts another entry. */
static __always_inline bool map_insert(void *map, const void *key, const void *value)
{
	return !bpf_map_update_elem(map, key, value, BPF_NOEXIST);
}

static __always_inline bool map_delete(void *map, const void *key)
{
	return !bpf_map_delete_elem(map, key);
}

/* Of a queue. */
static __always_inline bool map_push(void *map, const void *value)
{
	return !bpf_map_push_elem(map, value, 0);
}

static __always_inline bool map_pop(void *map, void *value)
{
	return !bpf_map_pop_elem(map, value);
}

/* Only the host has maps that grow without limit. */
static __always_inline bool map_is_bounded(const void *map)
{
	return true;
}
#else
/* Of a struct memory_map. */
void *map_lookup(void *map, const void *key);
bool map_insert(void *map, const void *key, const void *value);
bool map_delete(void *map, const void *key);
bool map_push(void *map, const void *value);
bool map_pop(void *map, void *value);
bool map_is_bounded(const void *map);
#endif

static __always_inline void *lookup_index(void *map, __u32 index)
{
	return map_lookup(map, &index);
}

#endif
