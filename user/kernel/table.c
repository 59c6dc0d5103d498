// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "kernel/table.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>

#include "kernel/info.h"
#include "util/vector.h"

#define CLEARED_BYTES (TABLES_MAX * sizeof(__u64))
#define BATCH 4096U /* a call returns whole hash buckets, and none comes near this */

int table_each(const struct maps *maps, enum lcaf_kind kind, entry_fn *visit, void *context)
{
	const struct bpf_map_info info = map_info(maps->fd[kind]);
	char *keys = zalloc(BATCH, info.key_size), *values = zalloc(BATCH, info.value_size);
	__u32 position, *from = NULL;
	struct table_entry entry;
	int err = 0;

	memset(&entry, 0, sizeof(entry));
	if (info.key_size > offsetof(struct table_entry, value) ||
	    info.value_size > sizeof(entry.value))
		err = kernel_error(-EPROTO, info.name, "read the table");

	for (bool ended = false; !err && !ended; from = &position) {
		__u32 count = BATCH;

		err = bpf_map_lookup_batch(maps->fd[kind], from, &position, keys, values, &count,
					   NULL);
		ended = err == -ENOENT;
		err = err && !ended ? kernel_error(err, info.name, "read the table") : 0;
		for (size_t i = 0; !err && i < count; i++) {
			memcpy(&entry.key, keys + i * info.key_size, info.key_size);
			memcpy(&entry.value, values + i * info.value_size, info.value_size);
			err = visit(&entry, context);
		}
	}
	free(keys);
	free(values);
	return err;
}

static int count_entry(const struct table_entry *entry, void *context)
{
	((struct table_usage *)context)->entries++;
	return 0;
}

/* Read in this order, what is inserted or cleared meanwhile cannot look like an eviction. */
int table_usage(const struct maps *maps, enum lcaf_kind kind, struct table_usage *usage)
{
	const __u32 index = kind;
	struct lcaf_counters before;
	int err = maps_read_counters(maps, &before);
	__u64 cleared;

	*usage = (struct table_usage){ .capacity = map_info(maps->fd[kind]).max_entries };
	if (!err)
		err = table_each(maps, kind, count_entry, usage);
	if (!err && maps->fd[MAP_CLEARED] > 0 &&
	    !bpf_map_lookup_elem(maps->fd[MAP_CLEARED], &index, &cleared) &&
	    before.inserted[kind] > usage->entries + cleared)
		usage->evicted = before.inserted[kind] - usage->entries - cleared;
	return err;
}

int tables_usage(const struct maps *maps, struct table_usage usage[KIND_COUNT])
{
	int err = 0;

	for (__u32 kind = 0; !err && kind < KIND_COUNT; kind++)
		err = table_usage(maps, (enum lcaf_kind)kind, &usage[kind]);
	return err;
}

int table_eraser_open(struct table_eraser *eraser, const struct maps *maps)
{
	void *cleared = NULL;

	if (maps->fd[MAP_CLEARED] > 0)
		cleared = mmap(NULL, CLEARED_BYTES, PROT_READ | PROT_WRITE, MAP_SHARED,
			       maps->fd[MAP_CLEARED], 0);
	*eraser = (struct table_eraser){ maps, cleared == MAP_FAILED ? NULL : cleared };
	return cleared == MAP_FAILED ? kernel_error(-errno, map_name(MAP_CLEARED), "open it") : 0;
}

void table_eraser_close(struct table_eraser *eraser)
{
	if (eraser->cleared)
		munmap(eraser->cleared, CLEARED_BYTES);
}

int table_erase(const struct table_eraser *eraser, enum lcaf_kind kind, const void *key)
{
	int err;

	/* Counted first: for a reader in between, the entry must not be missing unexplained. */
	if (eraser->cleared)
		__sync_fetch_and_add(&eraser->cleared[kind], 1);
	err = bpf_map_delete_elem(eraser->maps->fd[kind], key);
	if (err && eraser->cleared)
		__sync_fetch_and_sub(&eraser->cleared[kind], 1);
	if (err && err != -ENOENT)
		return kernel_error(err, map_name((enum map_index)kind), "delete an entry");
	return !err;
}
