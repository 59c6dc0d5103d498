// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "maps/table.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>

#include "maps/info.h"
#include "util/log.h"
#include "util/names.h"
#include "util/vector.h"

#define CLEARED_BYTES (TABLES_MAX * sizeof(__u64))
#define BATCH 4096U /* a call returns whole hash buckets, and none comes near this */

int map_each(int fd, pair_fn *visit, void *context)
{
	const struct bpf_map_info info = map_info(fd);
	char *keys = zalloc(BATCH, info.key_size), *values = zalloc(BATCH, info.value_size);
	__u32 position, *from = NULL;
	int err = 0;

	for (bool ended = false; !err && !ended; from = &position) {
		__u32 count = BATCH;

		err = bpf_map_lookup_batch(fd, from, &position, keys, values, &count, NULL);
		ended = err == -ENOENT;
		err = err && !ended ? kernel_error(err, info.name, "read the table") : 0;
		for (size_t i = 0; !err && i < count; i++)
			err = visit(keys + i * info.key_size, values + i * info.value_size,
				    context);
	}
	free(keys);
	free(values);
	return err;
}

struct entry_reader {
	struct bpf_map_info info;
	entry_fn *visit;
	void *context;
	struct table_entry entry;
};

static int take_pair(const void *key, const void *value, void *context)
{
	struct entry_reader *r = context;

	memcpy(&r->entry.key, key, r->info.key_size);
	memcpy(&r->entry.value, value, r->info.value_size);
	return r->visit(&r->entry, r->context);
}

int table_each(const struct maps *maps, __u32 table, entry_fn *visit, void *context)
{
	struct entry_reader r = { map_info(maps->fd[table]), visit, context };

	memset(&r.entry, 0, sizeof(r.entry));
	if (r.info.key_size > offsetof(struct table_entry, value) ||
	    r.info.value_size > sizeof(r.entry.value))
		return kernel_error(-EPROTO, r.info.name, "read the table");
	return map_each(maps->fd[table], take_pair, &r);
}

struct survey {
	struct table_usage *usage;
	entry_fn *visit;
	void *context;
};

static int count_entry(const struct table_entry *entry, void *context)
{
	const struct survey *survey = context;

	survey->usage->entries++;
	return survey->visit ? survey->visit(entry, survey->context) : 0;
}

/* Read in this order, what is inserted or cleared meanwhile cannot look like an eviction. */
int table_survey(const struct maps *maps, __u32 table, entry_fn *visit, void *context,
		 struct table_usage *usage)
{
	struct lcaf_counters before;
	__u64 cleared;
	int err;

	*usage = (struct table_usage){ .entries = 0 };
	if (maps->fd[table] <= 0)
		return 0;
	usage->capacity = map_info(maps->fd[table]).max_entries;
	err = maps_read_counters(maps, &before);
	if (!err)
		err = table_each(maps, table, count_entry,
				 &(struct survey){ usage, visit, context });
	if (!err && maps->fd[MAP_CLEARED] > 0 &&
	    !bpf_map_lookup_elem(maps->fd[MAP_CLEARED], &table, &cleared) &&
	    before.inserted[table] > usage->entries + cleared)
		usage->evicted = before.inserted[table] - usage->entries - cleared;
	return err;
}

int tables_usage(const struct maps *maps, struct table_usage usage[TABLE_COUNT])
{
	int err = 0;

	for (__u32 table = 0; !err && table < TABLE_COUNT; table++)
		err = table_survey(maps, table, NULL, NULL, &usage[table]);
	return err;
}

const char *table_name(__u32 table)
{
	if (table != TABLE_REGISTRANT && table < KIND_COUNT)
		return name_of(&kind_names, table);
	return map_name(table) + strlen("lcaf_");
}

void table_warn(const char *owner, __u32 table, const struct table_usage *usage)
{
	if (usage->evicted)
		log_warning(
			"%s: the table %s was full and has evicted %llu %s; grow it with `xdp-lcaf load --replace %s --table-size %s=%llu`",
			owner, table_name(table), usage->evicted,
			usage->evicted == 1 ? "entry" : "entries", owner, table_name(table),
			4ULL * usage->capacity);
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

int table_erase(const struct table_eraser *eraser, __u32 table, const void *key)
{
	int err;

	/* Counted first: for a reader in between, the entry must not be missing unexplained. */
	if (eraser->cleared)
		__sync_fetch_and_add(&eraser->cleared[table], 1);
	err = bpf_map_delete_elem(eraser->maps->fd[table], key);
	if (err && eraser->cleared)
		__sync_fetch_and_sub(&eraser->cleared[table], 1);
	if (err && err != -ENOENT)
		return kernel_error(err, map_name(table), "delete an entry");
	return !err;
}
