// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "history/remember.h"

#include <string.h>
#include <bpf/bpf.h>

#include "kernel/queues.h"
#include "maps/info.h"
#include "registry/rows.h"
#include "registry/servers.h"

#define COARSE_LAG_NS (NSEC_PER_SEC / 10) /* no record that comes next must seem older */

#define EID_KEY_SIZE offsetof(struct lcaf_registry_key, sender)

struct restoring {
	const struct maps *maps;
	struct table_eraser eraser;
	struct sessions seen; /* by the classifier itself */
	struct filling rows, sessions;
	struct servers servers;
	struct memory_map holders; /* the number of them, by EID_KEY_SIZE bytes of a key */
	__u64 now_ns;
	size_t room, left_out;
};

/*
 * An earlier release may have stored the server's former id. If the router has registered with that
 * server since, its session has the present one.
 */
static __u32 id_in_use(const struct restoring *r, const struct lisp_ip *router, __u32 stored)
{
	size_t count;
	const struct session *at = sessions_of(&r->seen, router, &count);

	for (size_t i = 0; i < count; i++) {
		const struct server *server = server_by_id(&r->servers, at[i].key.server);

		if (server && former_server_id(server->seen.address.afi,
					       server->seen.address.bytes) == stored)
			return at[i].key.server;
	}
	return stored;
}

/* Whether the router has ended the session since, or has opened one whose rows were all seen. */
static bool is_over(const struct restoring *r, const struct lcaf_session_key *key)
{
	size_t count;
	const struct session *at = sessions_of(&r->seen, &key->router, &count);

	for (size_t i = 0; i < count; i++)
		if (at[i].key.server == key->server &&
		    (at[i].key.port == key->port ?
			     !at[i].joined || at[i].times.state != SESSION_OPEN :
			     at[i].times.state == SESSION_OPEN))
			return true;
	return false;
}

static int put_session(struct restoring *r, const struct lcaf_session_key *key)
{
	const __u64 opened_ns = r->now_ns > COARSE_LAG_NS ? r->now_ns - COARSE_LAG_NS : 0;
	const struct lcaf_session session = {
		.times = { SESSION_OPEN, END_MAY_BE_MISSED, .opened_ns = opened_ns,
			   .last_ns = opened_ns, .previous_opened_ns = opened_ns },
		.registers = true,
		.joined = true,
		.served = true,
		.listed = true,
	};
	const int put = table_put_back(&r->eraser, MAP_SESSIONS, key, &session);

	return put > 0 ? queue_push_session(key, &session, &r->sessions) : put;
}

/* A count that the program changes at the same moment may come out one short. */
static void put_members(const struct restoring *r, const struct line *line)
{
	for (size_t i = 0; i < line->members.count; i++) {
		struct members_entry entry = line->members.at[i];

		entry.value.rows = 0;
		maps_find(r->maps, MAP_MEMBERS, &entry.key, &entry.value);
		entry.value.rows++;
		bpf_map_update_elem(r->maps->fd[MAP_MEMBERS], &entry.key, &entry.value, BPF_ANY);
	}
}

static int put_row(struct restoring *r, const struct line *line,
		   const struct server_states *holders)
{
	struct table_entry entry = line->entry;
	struct lcaf_registry_value *row = &entry.row;
	int put;

	row->accepted = true;
	row->state = STATE_LIVE;
	row->transport = TRANSPORT_TCP;
	row->server = holders->at[0].server;
	row->port = holders->at[0].port;
	row->first_ns = row->last_ns = state_time(&holders->at[0]);
	row->expires_ns = ~0ULL;
	row->arrivals = 1;
	row->locators[0].row_flags = ROW_DESCRIBED | ROW_REMEMBERED;
	if (*(const __u32 *)map_lookup(&r->holders, &entry.registration) > 1)
		row->locators[0].row_flags |= ROW_WAS_SHARED;
	states_store(holders, row, states_capacity(&entry.registration.eid));
	put = table_put_back(&r->eraser, TABLE_REGISTRY, &entry.registration, row);
	if (put <= 0)
		return put;
	put_members(r, line);
	return queue_push_row(&entry, &r->rows);
}

static int count_holder(const struct line *line, const struct row_sessions *open, void *holders)
{
	map_insert(holders, &line->entry.registration, &(__u32){ 0 });
	++*(__u32 *)map_lookup(holders, &line->entry.registration);
	return 0;
}

static int restore(const struct line *line, const struct row_sessions *open, void *context)
{
	struct server_states holders = { { { 0 } } };
	struct restoring *r = context;
	size_t count = 0;
	int err = 0;

	if (open->at[0].port && r->rows.length >= r->room) {
		r->left_out++;
		return 0;
	}
	for (size_t i = 0; !err && i < SERVER_STATES_MAX && open->at[i].port; i++) {
		const struct lisp_ip *router = &line->entry.registration.sender;
		const struct lcaf_session_key key = { *router,
						      id_in_use(r, router, open->at[i].server),
						      open->at[i].port };

		if (is_over(r, &key))
			continue;
		holders.at[count] = (struct server_state){ key.server, key.port, STATUS_TCP };
		state_set_time(&holders.at[count++], r->now_ns);
		err = put_session(r, &key);
	}
	return err || !count ? err : put_row(r, line, &holders);
}

int remembered_put_back(struct store *store, const struct maps *maps, __u64 now_ns)
{
	struct restoring *r = zalloc(1, sizeof(*r));
	const __u64 used = queue_word(maps, ROW_QUEUE, QUEUE_LENGTH);
	__u64 usable = queue_word(maps, ROW_QUEUE, QUEUE_USABLE);
	int err;

	usable = usable ?:
			  usable_entries(map_info(maps->fd[TABLE_REGISTRY]).max_entries,
					 CPUS_WITHOUT_LOADER);
	*r = (struct restoring){ maps,
				 .rows = { maps },
				 .sessions = { maps },
				 .holders = { "holders", BPF_MAP_TYPE_HASH, EID_KEY_SIZE,
					      sizeof(__u32), MAP_UNBOUNDED },
				 now_ns,
				 usable > used ? usable - used : 0 };
	err = table_eraser_open(&r->eraser, maps) ?: sessions_read(&r->seen, maps);
	err = err ?: servers_read(&r->servers, maps, now_ns);
	err = err ?: live_rows_each(store, NULL, count_holder, &r->holders);
	err = err ?: live_rows_each(store, NULL, restore, r);
	err = queue_count_pushed(&r->rows, ROW_QUEUE)		      ?:
		      queue_count_pushed(&r->sessions, SESSION_QUEUE) ?:
									err;
	if (r->rows.length)
		log_info("remembered %llu registration%s of %llu TCP session%s", r->rows.length,
			 plural(r->rows.length), r->sessions.length, plural(r->sessions.length));
	if (r->left_out)
		log_warning("%zu more found no room; give --table-size registry=N as it was before",
			    r->left_out);
	table_eraser_close(&r->eraser);
	memory_map_empty(&r->holders);
	free(r->seen.list.at);
	free(r->servers.list.at);
	free(r);
	return err;
}

struct move {
	moved_rows *ended;
	const struct maps *maps;
	const struct lcaf_registry_key *arrived;
};

static int end_if_moved(const struct line *line, const struct row_sessions *holders, void *context)
{
	const struct lcaf_registry_key *key = &line->entry.registration;
	const struct move *move = context;
	struct lcaf_registry_value row;

	if (memcmp(key, move->arrived, EID_KEY_SIZE) != 0 ||
	    !maps_find(move->maps, TABLE_REGISTRY, key, &row) || !row_is_remembered(&row) ||
	    row.locators[0].row_flags & ROW_WAS_SHARED)
		return 0;
	row.state = STATE_WITHDRAWN;
	states_store(&(struct server_states){ { { 0 } } }, &row, states_capacity(&key->eid));
	if (!bpf_map_update_elem(move->maps->fd[TABLE_REGISTRY], key, &row, BPF_EXIST))
		*vector_add(move->ended) = *key;
	return 0;
}

/* A wider prefix is often behind two routers at once. */
static bool is_host(const struct lcaf_registry_key *key)
{
	return afi_is_ip(key->eid.afi) ? key->mask_len == 8 * ip_size(key->eid.afi) :
					 key->eid.afi == AFI_MAC && !key->mask_len;
}

void remembered_end_moved(moved_rows *ended, struct store *store, const struct maps *maps,
			  const struct lcaf_registry_key *arrived)
{
	const struct sort_key address = sort_key_of(arrived->eid.afi, arrived->eid.bytes);

	if (is_host(arrived))
		live_rows_each(store, &address, end_if_moved,
			       &(struct move){ ended, maps, arrived });
}
