// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "kernel/queues.h"

#include <bpf/libbpf.h>

#include "kernel/counter_updater.h"
#include "maps/info.h"
#include "maps/table.h"

static void set_word(const struct maps *maps, enum eviction_queue queue, enum queue_word word,
		     __u64 value)
{
	struct working_space *work = work_open(maps);

	work->tracker.queues[queue][word] = value;
	work_close(maps, work);
}

/* A table that changes meanwhile can give more keys than it holds. */
static int push(struct filling *f, enum map_index queue, const void *key)
{
	const int err = bpf_map_update_elem(f->maps->fd[queue], NULL, key, BPF_ANY);

	f->length += !err;
	return err && err != -E2BIG ? kernel_error(err, map_name(queue), "fill it") : 0;
}

int queue_push_row(const struct table_entry *entry, void *context)
{
	struct lcaf_registry_key key = entry->registration;

	key.pad2 = queue_tag(entry->row.first_ns);
	return push(context, MAP_ROW_QUEUE, &key);
}

/* So that the router's next session ends this one. */
static void list_session(const struct maps *maps, const struct lcaf_session_key *session)
{
	const struct lcaf_session_key key = { session->router, session->server };
	struct lcaf_peer peer = { { 0 } };
	size_t used = 0;

	bpf_map_lookup_elem(maps->fd[MAP_PEERS], &key, &peer);
	while (used < PEER_PORTS - 1 && peer.ports[used])
		used++;
	peer.ports[used] = session->port;
	bpf_map_update_elem(maps->fd[MAP_PEERS], &key, &peer, BPF_ANY);
}

int queue_push_session(const void *key, const void *value, void *context)
{
	struct filling *f = context;

	if (((const struct lcaf_session *)value)->times.state == SESSION_OPEN)
		list_session(f->maps, key);
	return push(f, MAP_SESSION_QUEUE, key);
}

int queue_count_pushed(const struct filling *f, enum eviction_queue queue)
{
	struct counter_update update = { .is = f->length, .counter = true };
	struct counter_updater updater = { f->maps->fd[FORMER_QUEUES] };
	struct working_space *work = work_open(f->maps);
	int err = 0;

	*(wire32 *)update.key = (__u32)queue * FORMER_QUEUE_WORDS + QUEUE_LENGTH;
	if (work)
		__sync_fetch_and_add(&work->tracker.queues[queue][QUEUE_LENGTH], f->length);
	else if (f->length)
		err = counter_update_run(&updater, &update);
	counter_updater_close(&updater);
	work_close(f->maps, work);
	return err;
}

void queues_measure(const struct maps *maps)
{
	const int possible = libbpf_num_possible_cpus();
	const __u32 cpus = possible > 0 ? (__u32)possible : CPUS_WITHOUT_LOADER;

	set_word(maps, ROW_QUEUE, QUEUE_USABLE,
		 usable_entries(map_info(maps->fd[TABLE_REGISTRY]).max_entries, cpus));
	set_word(maps, SESSION_QUEUE, QUEUE_USABLE,
		 usable_entries(map_info(maps->fd[MAP_SESSIONS]).max_entries, cpus));
}

int queues_prepare(const struct maps *maps)
{
	struct filling rows = { maps }, sessions = { maps };
	int err = table_each(maps, TABLE_REGISTRY, queue_push_row, &rows);

	err = err ?: map_each(maps, MAP_SESSIONS, queue_push_session, &sessions);
	set_word(maps, ROW_QUEUE, QUEUE_LENGTH, rows.length);
	set_word(maps, SESSION_QUEUE, QUEUE_LENGTH, sessions.length);
	queues_measure(maps);
	return err;
}

int queue_move(int from, int to)
{
	struct lcaf_registry_key key; /* the longer of the two */
	int err = 0;

	while (!err && !bpf_map_lookup_and_delete_elem(from, NULL, &key))
		err = bpf_map_update_elem(to, NULL, &key, BPF_ANY);
	return err && err != -E2BIG ? kernel_error(err, map_info(to).name, "fill it") : 0;
}
