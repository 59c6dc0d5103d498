// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "util/memory_map.h"

#include <string.h>
#include <sys/mman.h>

#include "util/vector.h"

#define FIRST_BUCKETS 64
#define HUGE_PAGE ((size_t)2 << 20)

struct map_node {
	struct map_node *in_bucket, *older, *newer;
	__u64 hash;
	__u8 key[]; /* and the value, at the next multiple of eight */
};

struct map_slab {
	struct map_slab *previous;
	size_t left; /* nodes */
	__u8 nodes[];
};

/* A large map is read all over, and with small pages a third of the time goes to finding them. */
static void *allocate(size_t size)
{
	void *memory;

	if (size < HUGE_PAGE)
		return zalloc(1, size);
	memory = must(aligned_alloc(HUGE_PAGE, size));
	madvise(memory, size, MADV_HUGEPAGE);
	return memset(memory, 0, size);
}

static bool is_hash(const struct memory_map *map)
{
	return map->type == BPF_MAP_TYPE_HASH || map->type == BPF_MAP_TYPE_LRU_HASH;
}

static size_t value_at(const struct memory_map *map)
{
	return (map->key_size + 7) & ~7U;
}

/* Every key is a multiple of four bytes. The map's address, which varies, is the seed. */
static __u64 hash_of(const struct memory_map *map, const __u8 *key)
{
	__u64 hash = (__u64)map;

	for (__u32 at = 0; at < map->key_size; at += sizeof(__u64)) {
		hash ^= at + sizeof(__u64) > map->key_size ? *(const wire32 *)(key + at) :
							     *(const wire64 *)(key + at);
		hash *= GOLDEN_RATIO;
		hash ^= hash >> 32;
	}
	return hash * GOLDEN_RATIO >> 32;
}

static struct map_node **bucket_of(const struct memory_map *map, __u64 hash)
{
	return &map->buckets[hash & (map->bucket_count - 1)];
}

/* What points to the node of @key, or to NULL. The map has buckets. */
static struct map_node **find(const struct memory_map *map, const void *key, __u64 hash)
{
	struct map_node **at = bucket_of(map, hash);

	while (*at && ((*at)->hash != hash || memcmp((*at)->key, key, map->key_size) != 0))
		at = &(*at)->in_bucket;
	return at;
}

static void leave_order(struct memory_map *map, const struct map_node *node)
{
	*(node->older ? &node->older->newer : &map->oldest) = node->newer;
	*(node->newer ? &node->newer->older : &map->newest) = node->older;
}

static void become_newest(struct memory_map *map, struct map_node *node)
{
	node->older = map->newest;
	node->newer = NULL;
	*(map->newest ? &map->newest->newer : &map->oldest) = node;
	map->newest = node;
}

static void join_bucket(struct memory_map *map, struct map_node *node)
{
	node->in_bucket = *bucket_of(map, node->hash);
	*bucket_of(map, node->hash) = node;
}

static void grow(struct memory_map *map)
{
	free(map->buckets);
	map->bucket_count = map->bucket_count ? 4 * map->bucket_count : FIRST_BUCKETS;
	map->buckets = allocate(map->bucket_count * sizeof(void *));
	for (struct map_node *node = map->oldest; node; node = node->newer)
		join_bucket(map, node);
}

/* In a small map each node has a slab of its own, whose bounds a sanitizer checks. */
static struct map_node *node_take(struct memory_map *map)
{
	const size_t size = (sizeof(struct map_node) + value_at(map) + map->value_size + 7) & ~7UL;
	struct map_node *node = map->unused;

	if (node) {
		map->unused = node->in_bucket;
		return node;
	}
	if (!map->slab || !map->slab->left) {
		const size_t room =
			map->entries * size < HUGE_PAGE ? sizeof(*map->slab) + size : HUGE_PAGE;
		struct map_slab *slab = allocate(room);

		*slab = (struct map_slab){ map->slab, (room - sizeof(*slab)) / size };
		map->slab = slab;
	}
	return (struct map_node *)(map->slab->nodes + --map->slab->left * size);
}

static void *array_lookup(struct memory_map *map, __u32 index)
{
	if (!map->array)
		map->array = zalloc(map->max_entries, map->value_size);
	return index < map->max_entries ? map->array + (size_t)index * map->value_size : NULL;
}

void *map_lookup(void *memory_map, const void *key)
{
	struct memory_map *map = memory_map;
	struct map_node *node;

	if (!is_hash(map))
		return array_lookup(map, *(const __u32 *)key);
	node = map->entries ? *find(map, key, hash_of(map, key)) : NULL;
	if (node && map_is_bounded(map)) {
		leave_order(map, node);
		become_newest(map, node);
	}
	return node ? node->key + value_at(map) : NULL;
}

bool map_insert(void *memory_map, const void *key, const void *value)
{
	struct memory_map *map = memory_map;
	struct map_node *node;
	__u64 hash;

	if (!map->max_entries)
		return false;
	if (!map->buckets || map->entries >= map->bucket_count)
		grow(map);
	hash = hash_of(map, key);
	if (*find(map, key, hash))
		return false;
	if (map->entries == map->max_entries &&
	    (map->type != BPF_MAP_TYPE_LRU_HASH || !map->oldest ||
	     !map_delete(map, map->oldest->key)))
		return false;
	node = node_take(map);
	node->hash = hash;
	memmove(node->key, key, map->key_size);
	memmove(node->key + value_at(map), value, map->value_size);
	join_bucket(map, node);
	become_newest(map, node);
	map->entries++;
	return true;
}

bool map_delete(void *memory_map, const void *key)
{
	struct memory_map *map = memory_map;
	struct map_node **at = map->entries ? find(map, key, hash_of(map, key)) : NULL;
	struct map_node *node = at ? *at : NULL;

	if (!node)
		return false;
	*at = node->in_bucket;
	leave_order(map, node);
	node->in_bucket = map->unused;
	map->unused = node;
	map->entries--;
	return true;
}

bool map_push(void *memory_map, const void *value)
{
	struct memory_map *map = memory_map;

	if (map->entries == map->max_entries)
		return false;
	memcpy(array_lookup(map, (map->head + map->entries++) % map->max_entries), value,
	       map->value_size);
	return true;
}

bool map_pop(void *memory_map, void *value)
{
	struct memory_map *map = memory_map;

	if (!map->entries)
		return false;
	memcpy(value, array_lookup(map, map->head), map->value_size);
	map->head = (map->head + 1) % map->max_entries;
	map->entries--;
	return true;
}

bool map_is_bounded(const void *map)
{
	return ((const struct memory_map *)map)->max_entries != MAP_UNBOUNDED;
}

int memory_map_each(const struct memory_map *map, pair_fn *visit, void *context)
{
	int err = 0;

	for (const struct map_node *node = map->oldest; node && !err; node = node->newer)
		err = visit(node->key, node->key + value_at(map), context);
	return err;
}

void memory_map_empty(struct memory_map *map)
{
	for (struct map_slab *slab = map->slab, *previous; slab; slab = previous) {
		previous = slab->previous;
		free(slab);
	}
	free(map->buckets);
	free(map->array);
	*map = (struct memory_map){ map->name, map->type, map->key_size, map->value_size,
				    map->max_entries };
}
