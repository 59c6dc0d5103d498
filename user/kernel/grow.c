// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "kernel/grow.h"

#include <string.h>

#include "kernel/amender.h"
#include "maps/info.h"
#include "kernel/replace.h"
#include "maps/users.h"
#include "util/log.h"

#define KEY_BYTES offsetof(struct table_entry, value)
#define VALUE_WORDS ((sizeof(struct table_entry) - KEY_BYTES) / sizeof(__u64))
#define WORD(type, member) (offsetof(struct type, member) / sizeof(__u64))

_Static_assert(KEY_BYTES == sizeof(((struct amendment *)0)->key), "an amendment holds any key");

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
		return (struct shape){ WORD(lcaf_registry_value, arrivals),
				       WORD(lcaf_registry_value, locators_hash),
				       WORD(lcaf_registry_value, last_ns) };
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
	struct amender to;
	struct table_eraser eraser;
};

static int compare_keys(const void *a, const void *b)
{
	return memcmp(a, b, KEY_BYTES);
}

static int copy_entry(const struct table_entry *entry, void *context)
{
	const struct move *m = context;
	const int err = bpf_map_update_elem(m->to.map_fd, &entry->key, &entry->value, BPF_ANY);

	*vector_add(&m->growth->copied[m->table]) = *entry;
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

/* Moves the tables that are to grow from @maps to growth->old. Returns how many. */
static size_t choose(struct growth *growth, struct maps *maps, const struct table_sizes *sizes)
{
	size_t chosen = 0;

	for (__u32 table = 0; table < TABLE_COUNT; table++) {
		const __u32 wanted = sizes->entries[table],
			    size = map_info(maps->fd[table]).max_entries;

		if (wanted && wanted < size)
			log_warning(
				"the table %s keeps its %u entries: only `unload` and `load` can make it smaller",
				table_name(table), size);
		if (wanted <= size)
			continue;
		growth->old.fd[table] = maps->fd[table];
		maps->fd[table] = 0;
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
		err = object_create_maps(maps, sizes);
	for (__u32 table = 0; !err && table < TABLE_COUNT; table++) {
		if (growth->old.fd[table] > 0)
			err = table_each(&growth->old, table, copy_entry,
					 &(struct move){ growth, table, { maps->fd[table] } });
		vector_sort(&growth->copied[table], compare_keys);
	}
	return err;
}

/* Counts are added. The rest is taken over unless the new program has had a message since. */
static int amend(struct move *m, const struct table_entry *was, const struct table_entry *is)
{
	const struct shape shape = shape_of(m->table);
	const __u64 *before = (const __u64 *)&was->value, *after = (const __u64 *)&is->value;
	__u64 now[VALUE_WORDS] = { 0 };
	struct amendment change;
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
			err = amender_run(&m->to, &change);
	}
	return err;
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

	if (copy)
		return memcmp((const __u8 *)copy, (const __u8 *)entry, sizeof(*entry)) != 0 ?
			       amend(m, copy, entry) :
			       0;
	err = bpf_map_update_elem(m->to.map_fd, &entry->key, &entry->value, BPF_NOEXIST);
	if (err != -EEXIST)
		return err ? kernel_error(err, map_name(m->table), "copy an entry") : 0;
	/* Both programs have made it: two insertions, which must not look like an eviction. */
	__sync_fetch_and_add(&m->eraser.cleared[m->table], 1);
	return amend(m, &blank, entry);
}

int growth_finish(struct growth *growth, struct maps *maps)
{
	struct move m = { .growth = growth };
	bool grown = false;
	int err = table_eraser_open(&m.eraser, maps);

	for (; !err && m.table < TABLE_COUNT; m.table++) {
		if (growth->old.fd[m.table] <= 0)
			continue;
		if (!grown)
			wait_for_frames();
		grown = true;
		m.to.map_fd = maps->fd[m.table];
		err = table_each(&growth->old, m.table, carry_over, &m);
		amender_close(&m.to);
	}
	table_eraser_close(&m.eraser);
	return grown && repin_everywhere(maps) ? -EIO : err;
}

void growth_free(struct growth *growth)
{
	maps_close(&growth->old);
	for (size_t table = 0; table < TABLE_COUNT; table++)
		free(growth->copied[table].at);
}
