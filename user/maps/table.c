// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "maps/table.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "maps/info.h"
#include "maps/users.h"
#include "util/log.h"
#include "util/names.h"
#include "util/vector.h"

#define CLEARED_BYTES (TABLES_MAX * sizeof(__u64))
#define BATCH 4096U /* a call returns whole hash buckets, and none comes near this */

static int each_in_kernel(int fd, pair_fn *visit, void *context)
{
	const struct bpf_map_info info = map_info(fd);
	char *keys = must(malloc((size_t)BATCH * info.key_size + 1)),
	     *values = must(malloc((size_t)BATCH * info.value_size + 1));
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

int map_each(const struct maps *maps, size_t index, pair_fn *visit, void *context)
{
	return maps->memory[index] ? memory_map_each(maps->memory[index], visit, context) :
				     each_in_kernel(maps->fd[index], visit, context);
}

static struct bpf_map_info info_of(const struct maps *maps, size_t index)
{
	const struct memory_map *map = maps->memory[index];

	return map ? (struct bpf_map_info){ .key_size = map->key_size,
					    .value_size = map->value_size,
					    .max_entries = map->max_entries } :
		     map_info(maps->fd[index]);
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
	struct entry_reader r = { info_of(maps, table), visit, context };

	memset(&r.entry, 0, sizeof(r.entry));
	if (r.info.key_size > offsetof(struct table_entry, value) ||
	    r.info.value_size > sizeof(r.entry.value))
		return kernel_error(-EPROTO, r.info.name, "read the table");
	return map_each(maps, table, take_pair, &r);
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

int tables_mark_growing(const struct maps *maps)
{
	const int fd =
		bpf_map_create(BPF_MAP_TYPE_ARRAY, "lcaf_growing", sizeof(__u32), 1, 1, NULL);
	const __u32 key = CLEARED_GROWTH_MARK;
	const __u64 id = fd < 0 ? 0 : map_info(fd).id;
	const int err =
		fd < 0 ? fd : bpf_map_update_elem(maps->fd[MAP_CLEARED], &key, &id, BPF_ANY);

	if (err && fd >= 0)
		close(fd);
	return err ? kernel_error(err, map_name(MAP_CLEARED), "mark the tables as growing") : fd;
}

__u64 maps_cleared(const struct maps *maps, __u32 index)
{
	__u64 word = 0;

	maps_read_element(maps, MAP_CLEARED, index, &word);
	return word;
}

bool tables_are_growing(const struct maps *maps)
{
	const __u32 id = (__u32)maps_cleared(maps, CLEARED_GROWTH_MARK);
	__u32 next;

	return id && !bpf_map_get_next_id(id - 1, &next) && next == id;
}

struct surveyed {
	__u32 table, capacity;
};

static int has_larger(__u32 id, const struct maps *theirs, void *context)
{
	const struct surveyed *ours = context;

	return map_info(theirs->fd[ours->table]).max_entries > ours->capacity;
}

/*
 * Read in this order, what is inserted or cleared meanwhile cannot look like an eviction. What goes
 * into a table's successor, or has not been carried over to it yet, would; then nothing is said.
 */
int table_survey(const struct maps *maps, __u32 table, entry_fn *visit, void *context,
		 struct table_usage *usage)
{
	struct maps held = *maps;
	struct lcaf_counters before;
	__u64 accounted;
	bool can_tell;
	int err;

	*usage = (struct table_usage){ .entries = 0 };
	if (!maps_have(maps, table))
		return 0;
	/* Another thread may put the successor there. */
	held.fd[table] = maps->memory[table] ? 0 : fd_copy(maps->fd[table]);
	if (held.fd[table] < 0)
		return kernel_error(held.fd[table], map_name(table), "read the table");
	usage->capacity = info_of(&held, table).max_entries;
	can_tell = maps_have(maps, MAP_CLEARED) && !tables_are_growing(maps);
	err = maps_read_counters(maps, &before) ?:
						  table_each(&held, table, count_entry,
							     &(struct survey){ usage, visit, context });
	if (held.fd[table])
		close(held.fd[table]);
	if (err || !can_tell)
		return err;
	accounted = usage->entries + maps_cleared(maps, table);
	if (before.inserted[table] > accounted &&
	    (maps->memory[table] ||
	     !each_program_of(maps, has_larger, &(struct surveyed){ table, usage->capacity })))
		usage->evicted = before.inserted[table] - accounted;
	return 0;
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

static __u32 cleared_word(__u32 table)
{
	return table == MAP_SESSIONS ? CLEARED_SESSIONS :
	       table == MAP_LOOKUPS  ? CLEARED_LOOKUPS :
				       table;
}

int table_put_back(const struct table_eraser *eraser, __u32 table, const void *key,
		   const void *value)
{
	const int err = bpf_map_update_elem(eraser->maps->fd[table], key, value, BPF_NOEXIST);

	if (err && err != -EEXIST)
		return kernel_error(err, map_name(table), "put an entry back");
	if (!err && eraser->cleared)
		__sync_fetch_and_sub(&eraser->cleared[cleared_word(table)], 1);
	return !err;
}

int table_erase(const struct table_eraser *eraser, __u32 table, const void *key)
{
	const __u32 word = cleared_word(table);
	int err;

	/* Counted first: for a reader in between, the entry must not be missing unexplained. */
	if (eraser->cleared)
		__sync_fetch_and_add(&eraser->cleared[word], 1);
	err = bpf_map_delete_elem(eraser->maps->fd[table], key);
	if (err && eraser->cleared)
		__sync_fetch_and_sub(&eraser->cleared[word], 1);
	if (err && err != -ENOENT)
		return kernel_error(err, map_name(table), "delete an entry");
	return !err;
}
