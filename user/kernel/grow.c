// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "kernel/grow.h"

#include <string.h>
#include <unistd.h>

#include "kernel/counter_updater.h"
#include "maps/info.h"
#include "maps/users.h"
#include "util/log.h"

#define KEY_BYTES offsetof(struct table_entry, value)
#define VALUE_WORDS ((sizeof(struct table_entry) - KEY_BYTES) / sizeof(__u64))
#define WORD(type, member) (offsetof(struct type, member) / sizeof(__u64))

_Static_assert(KEY_BYTES == sizeof(((struct counter_update *)0)->key), "an update holds any key");

/* Which words of a value count something, and which has the time of its last message. */
struct shape {
	size_t first_counter, counters_end, last_seen;
};

static struct shape shape_of(__u32 table)
{
	switch (table) {
	case TABLE_REGISTRANT:
		return (struct shape){ 0, 0, 0 };
	case TABLE_REGISTRY:
		return (struct shape){ 0, 0, WORD(lcaf_registry_value, last_ns) };
	case TABLE_ROUTER:
		return (struct shape){ WORD(lcaf_router_value, dropped),
				       WORD(lcaf_router_value, xtr_id),
				       WORD(lcaf_router_value, last_ns) };
	default:
		return (struct shape){ WORD(lcaf_seen, count), WORD(lcaf_seen, first_ns),
				       WORD(lcaf_seen, last_ns) };
	}
}

struct move {
	struct growth *growth;
	__u32 table;
	struct counter_updater to;
	struct table_eraser eraser;
};

static int compare_keys(const void *a, const void *b)
{
	return memcmp(a, b, KEY_BYTES);
}

static int copy_entry(const struct table_entry *entry, void *context)
{
	const struct move *m = context;
	struct table_entry *copy = vector_add(&m->growth->copied[m->table]);
	int err;

	*copy = *entry;
	if (m->table == TABLE_REGISTRY)
		copy->row.locators[0].row_flags |= ROW_IS_COPY;
	err = bpf_map_update_elem(m->to.map_fd, &copy->key, &copy->value, BPF_ANY);
	return err ? kernel_error(err, map_name(m->table), "copy an entry") : 0;
}

struct named {
	const struct hook *hooks;
	size_t count;
};

static int is_left_out(__u32 id, const struct maps *theirs, void *context)
{
	const struct named *named = context;

	for (size_t i = 0; i < named->count; i++)
		if (named->hooks[i].program_id == id)
			return 0;
	return 1;
}

static int check_users(const struct maps *maps, struct named *named)
{
	if (!some_program_stays(maps, is_left_out, named))
		return 0;
	return failure(
		EBUSY,
		"%s: another interface shares these tables, and would keep the old ones; name every interface that `xdp-lcaf status` shows with maps %u",
		named->hooks->name, maps_id(maps));
}

static __u32 size_of(const struct maps *maps, size_t index)
{
	return map_info(maps->fd[index]).max_entries;
}

static __u32 size_after(const struct maps *maps, size_t index, __u32 wanted, const char *name)
{
	if (wanted && wanted < size_of(maps, index))
		log_warning(
			"the table %s keeps its %u entries: only `unload` and `load` can make it smaller",
			name, size_of(maps, index));
	return wanted > size_of(maps, index) ? wanted : size_of(maps, index);
}

/* Moves the maps that are to grow from @maps to growth->old. Returns how many. */
static size_t choose(struct growth *growth, struct maps *maps, const struct table_sizes *sizes)
{
	__u32 after[MAP_LAYOUT];
	const __u32 sessions = size_after(maps, MAP_SESSIONS, sizes->sessions, "session");
	size_t chosen = 0;

	for (__u32 i = 0; i < MAP_LAYOUT; i++) {
		after[i] = i < TABLE_COUNT ? size_after(maps, i, sizes->entries[i], table_name(i)) :
					     map_size_for(i, after[TABLE_REGISTRY],
							  after[TABLE_ROUTER], sessions);
		if (after[i] <= size_of(maps, i))
			continue;
		growth->old.fd[i] = maps->fd[i];
		maps->fd[i] = 0;
		chosen++;
	}
	return chosen;
}

int growth_prepare(struct growth *growth, struct maps *maps, const struct table_sizes *sizes,
		   const struct hook *hooks, size_t count)
{
	int err;

	if (!choose(growth, maps, sizes))
		return 0;
	err = check_users(maps, &(struct named){ hooks, count });
	if (!err)
		growth->mark = tables_mark_growing(maps);
	err = err ?: growth->mark < 0 ? growth->mark : object_create_maps(maps, sizes);
	for (__u32 table = 0; !err && table < TABLE_COUNT; table++) {
		if (growth->old.fd[table] > 0)
			err = table_each(&growth->old, table, copy_entry,
					 &(struct move){ growth, table, { maps->fd[table] } });
		vector_sort(&growth->copied[table], compare_keys);
	}
	return err ?: handover_begin(&growth->handover, &growth->old, maps);
}

/* Counts are added. The rest is taken over unless the new program has had a message since. */
static int merge_entry(struct move *m, const struct table_entry *was, const struct table_entry *is)
{
	const struct shape shape = shape_of(m->table);
	const __u64 *before = (const __u64 *)&was->value, *after = (const __u64 *)&is->value;
	__u64 now[VALUE_WORDS] = { 0 };
	struct counter_update change;
	int err = bpf_map_lookup_elem(m->to.map_fd, &is->key, now);
	const bool untouched =
		!memcmp(now, before, sizeof(now)) || now[shape.last_seen] < after[shape.last_seen];

	if (err)
		return 0; /* cleared meanwhile */
	memset(&change, 0, sizeof(change));
	memcpy(change.key, is, sizeof(change.key));
	for (__u32 word = 0; !err && word < VALUE_WORDS; word++) {
		change.word = word;
		change.counter = word >= shape.first_counter && word < shape.counters_end;
		change.was = before[word];
		change.is = after[word];
		if (change.was != change.is && (change.counter || untouched))
			err = counter_update_run(&m->to, &change);
	}
	return err;
}

/* The new program takes a row from the previous table when it needs it. These are the rest. */
static int carry_over_row(struct move *m, const struct table_entry *copy, struct table_entry entry)
{
	struct lcaf_registry_value now;
	int err;

	entry.row.locators[0].row_flags |= ROW_IS_COPY;
	if (!copy) {
		err = bpf_map_update_elem(m->to.map_fd, &entry.key, &entry.value, BPF_NOEXIST);
		return err && err != -EEXIST ?
			       kernel_error(err, map_name(m->table), "copy an entry") :
			       0;
	}
	if (!memcmp((const __u8 *)copy, (const __u8 *)&entry, sizeof(entry)) ||
	    bpf_map_lookup_elem(m->to.map_fd, &entry.key, &now) ||
	    !(now.locators[0].row_flags & ROW_IS_COPY))
		return 0;
	return merge_entry(m, copy, &entry);
}

static int carry_over(const struct table_entry *entry, void *context)
{
	static const struct table_entry blank;
	struct move *m = context;
	const size_t count = m->growth->copied[m->table].count;
	const struct table_entry *copy = count ? bsearch(entry, m->growth->copied[m->table].at,
							 count, sizeof(*entry), compare_keys) :
						 NULL;
	int err;

	if (m->table == TABLE_REGISTRY)
		return carry_over_row(m, copy, *entry);
	if (copy)
		return memcmp((const __u8 *)copy, (const __u8 *)entry, sizeof(*entry)) != 0 ?
			       merge_entry(m, copy, entry) :
			       0;
	err = bpf_map_update_elem(m->to.map_fd, &entry->key, &entry->value, BPF_NOEXIST);
	if (err != -EEXIST)
		return err ? kernel_error(err, map_name(m->table), "copy an entry") : 0;
	/* Both programs have made it: two insertions, which must not look like an eviction. */
	__sync_fetch_and_add(&m->eraser.cleared[m->table], 1);
	return merge_entry(m, &blank, entry);
}

int growth_finish(struct growth *growth, struct maps *maps)
{
	struct move m = { .growth = growth };
	int err;

	if (growth->mark <= 0)
		return 0;
	wait_for_frames();
	err = table_eraser_open(&m.eraser, maps);
	for (; !err && m.table < TABLE_COUNT; m.table++) {
		if (growth->old.fd[m.table] <= 0)
			continue;
		m.to.map_fd = maps->fd[m.table];
		err = table_each(&growth->old, m.table, carry_over, &m);
		counter_updater_close(&m.to);
	}
	table_eraser_close(&m.eraser);
	err = err ?: handover_finish(&growth->old, maps);
	return repin_everywhere(maps) ? -EIO : err;
}

void growth_free(struct growth *growth)
{
	handover_end(&growth->handover);
	maps_close(&growth->old);
	if (growth->mark > 0)
		close(growth->mark);
	for (size_t table = 0; table < TABLE_COUNT; table++)
		free(growth->copied[table].at);
}
