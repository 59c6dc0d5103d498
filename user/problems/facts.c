// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "problems/facts.h"

#include <string.h>

#include "maps/policy_view.h"
#include "maps/work.h"
#include "registry/outages.h"

#define EID_BYTES offsetof(struct lcaf_registry_key, sender)

static __u64 hash_eid(const struct lcaf_registry_key *key)
{
	__u64 hash = 0;

	for (size_t i = 0; i < EID_BYTES / sizeof(__u64); i++)
		hash = hash_word(hash, ((const wire64 *)key)[i]);
	return hash;
}

static void count_answers(struct facts *f, const struct known_row *row)
{
	for (const struct server_answer *a = row->answers.at;
	     a < row->answers.at + row->answers.count; a++) {
		struct intake *intake = a->peering ? intake_of(f, a->peering) : NULL;

		if (!intake)
			continue;
		intake->accepted +=
			a->answer == ANSWER_ACCEPTED && row->entry.row.state == STATE_LIVE;
		intake->rejected += a->answer == ANSWER_REJECTED;
		intake->ignored += a->answer == ANSWER_NONE || a->answer == ANSWER_LAPSED;
		if (a->answer == ANSWER_LAPSED)
			intake->lapsed_ns = max_u64(intake->lapsed_ns,
						    state_asked_ns(&a->state, f->clock.now_ns));
	}
}

/* What one server has rejected is expired once the other, which is down, has let go of it. */
static void count_standing_rejections(struct facts *f, const struct table_entry *entry)
{
	struct server_states states;

	states_load(&states, &entry->row, states_capacity(&entry->registration.eid));
	for (const struct server_state *ss = states.at; ss < states.at + SERVER_STATES_MAX; ss++) {
		const struct peering *p =
			ss->status == STATUS_REJECTED ?
				peering_find(&f->peerings, &entry->registration.sender,
					     ss->server) :
				NULL;

		if (p && p->session && p->session->key.port == ss->port)
			intake_of(f, p)->rejected++;
	}
}

/* A router has no session over which to tell a server that is down of a withdrawal. */
static bool is_withdrawn_where_possible(const struct facts *f, const struct table_entry *entry)
{
	struct server_states states;
	bool is_withdrawn = false;

	states_load(&states, &entry->row, states_capacity(&entry->registration.eid));
	for (const struct server_state *ss = states.at; ss < states.at + SERVER_STATES_MAX; ss++) {
		const struct server *server = server_by_id(&f->servers, ss->server);

		if ((ss->status == STATUS_UDP || ss->status == STATUS_TCP) &&
		    !(server && server->down_ns))
			return false;
		is_withdrawn |= ss->status == STATUS_WITHDRAWN;
	}
	return is_withdrawn;
}

static int take_row(const struct table_entry *entry, void *context)
{
	struct facts *f = context;
	struct router *router = routers_find(&f->routers, &entry->registration.sender);
	struct known_row *row;

	if (entry->row.state == STATE_NEW || entry->row.state >= STATE_COUNT)
		return 0;
	row = vector_add(&f->rows);
	row->entry = row_at(&f->sessions, entry, f->clock.now_ns);
	if (f->has_outage && row->entry.row.state == STATE_LIVE &&
	    is_withdrawn_where_possible(f, entry))
		row->entry.row.state = STATE_WITHDRAWN;
	row->eid_hash = hash_eid(&entry->registration);
	if (router)
		router->rows[row->entry.row.state]++;
	if (row->entry.row.state == STATE_WITHDRAWN || row->entry.row.state == STATE_EXPIRED) {
		row->ended_ns = row->entry.row.state == STATE_EXPIRED ?
					row_deadline(&f->sessions, entry) :
					0;
		row->ended_ns = row->ended_ns ?: entry->row.last_ns;
		if (row->entry.row.state == STATE_EXPIRED)
			count_standing_rejections(f, entry);
		return 0;
	}
	row_answers(&row->answers, &f->servers, &f->sessions, &f->peerings, entry);
	count_answers(f, row);
	return 0;
}

/* The sort has the hash at hand, since the rows are too many for a cache. */
struct hashed_row {
	__u64 hash;
	const struct known_row *row;
};

static int compare_eids(const void *left, const void *right)
{
	const struct hashed_row *a = left, *b = right;

	return ORDER(a->hash, b->hash) ?:
		       memcmp(&a->row->entry.registration, &b->row->entry.registration,
			      sizeof(a->row->entry.registration));
}

static void order_by_eid(struct facts *f)
{
	VECTOR(struct hashed_row) order = { NULL, 0 };

	for (size_t i = 0; i < f->rows.count; i++)
		*vector_add(&order) = (struct hashed_row){ f->rows.at[i].eid_hash, &f->rows.at[i] };
	vector_sort(&order, compare_eids);
	for (size_t i = 0; i < order.count; i++)
		*vector_add(&f->by_eid) = order.at[i].row;
	free(order.at);
}

static void find_period(struct facts *f)
{
	for (size_t i = 0; i < f->routers.list.count; i++) {
		const struct lcaf_router_value *seen = &f->routers.list.at[i].seen;

		if (seen->first_ns && (!f->first_ns || seen->first_ns < f->first_ns))
			f->first_ns = seen->first_ns;
		f->last_ns = max_u64(f->last_ns, seen->last_ns);
	}
	for (size_t i = 0; i < f->sessions.list.count; i++)
		f->last_ns = max_u64(f->last_ns, f->sessions.list.at[i].times.last_ns);
}

int facts_read(struct facts *f, const struct maps *maps, const struct clock *clock,
	       const struct observations *seen)
{
	struct working_space *work = work_open(maps);
	struct policy_view view;
	int err;

	*f = (struct facts){ maps, *clock, *seen, .shed_ns = work ? work->classifier.shed_ns : 0 };
	work_close(maps, work);
	err = policy_view_open(&view, maps);
	policy_view_close(&view);
	f->applied = view.head.applied;
	f->enforces = view.head.enforce;
	err = err						     ?:
		      servers_read(&f->servers, maps, clock->now_ns) ?:
		      sessions_read(&f->sessions, maps);
	err = err ?: outages_read(&f->peerings, maps, &f->sessions, &f->servers);
	for (size_t i = 0; i < f->servers.list.count; i++)
		f->has_outage |= f->servers.list.at[i].down_ns != 0;
	f->intakes = zalloc(f->peerings.list.count + 1, sizeof(*f->intakes));
	err = err				      ?:
		      routers_read(&f->routers, maps) ?:
							lookups_read(&f->lookups, maps, &f->servers);
	err = err ?: table_survey(maps, TABLE_REGISTRY, take_row, f, &f->usage);
	order_by_eid(f);
	find_period(f);
	return err ?: maps_read_activity(maps, &f->activity);
}

void facts_free(struct facts *f)
{
	free(f->servers.list.at);
	free(f->sessions.list.at);
	free(f->peerings.list.at);
	free(f->intakes);
	free(f->routers.list.at);
	free(f->lookups.list.at);
	free(f->rows.at);
	free(f->by_eid.at);
}

__u64 last_claim_ns(const struct facts *f, const struct lcaf_registry_key *key)
{
	const __s64 since_start_us =
		f->seen.moves ? moves_last_claim_us(f->seen.moves, key) - facts_time_us(f, 0) : 0;

	return since_start_us > 0 ? (__u64)since_start_us * NSEC_PER_USEC : 0;
}

size_t rows_of_eid(const struct facts *f, size_t first)
{
	size_t end = first + 1;

	while (end < f->by_eid.count &&
	       f->by_eid.at[end]->eid_hash == f->by_eid.at[first]->eid_hash &&
	       !memcmp(&f->by_eid.at[end]->entry.registration,
		       &f->by_eid.at[first]->entry.registration, EID_BYTES))
		end++;
	return end - first;
}

bool is_accepted_router(const struct facts *f, const struct lisp_ip *router)
{
	size_t count;

	for (const struct peering *p = peerings_of(&f->peerings, router, &count); count;
	     count--, p++)
		if (p->pair.registers.answered_ns ||
		    p->pair.tcp_registers.answered > p->pair.tcp_registers.rejected)
			return true;
	return false;
}
