// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "registry/routers.h"

#include "registry/incomplete.h"

struct counting {
	struct routers *routers;
	struct routers evicted; /* one for each row or session, unsorted */
	const struct sessions *sessions;
	const struct servers *servers;
	__u64 now_ns;
};

static int take_router(const struct table_entry *entry, void *context)
{
	*vector_add(&((struct routers *)context)->list) =
		(struct router){ entry->sender, entry->router };
	return 0;
}

int routers_read(struct routers *routers, const struct maps *maps)
{
	int err;

	routers->list.count = 0;
	err = table_survey(maps, TABLE_ROUTER, take_router, routers, &routers->usage);
	vector_sort(&routers->list, ip_order);
	return err;
}

struct router *routers_find(const struct routers *routers, const struct lisp_ip *sender)
{
	return routers->list.count ? bsearch(sender, routers->list.at, routers->list.count,
					     sizeof(struct router), ip_order) :
				     NULL;
}

static struct router *find_or_add(struct counting *c, const struct lisp_ip *sender, __u64 first_ns,
				  __u64 last_ns)
{
	struct router *router = routers_find(c->routers, sender);

	if (router)
		return router;
	router = vector_add(&c->evicted.list);
	*router = (struct router){ *sender, { .first_ns = first_ns, .last_ns = last_ns } };
	return router;
}

static int count_row(const struct table_entry *entry, void *context)
{
	struct counting *c = context;
	const enum lcaf_state state = row_state_at(c->sessions, entry, c->now_ns);
	struct router *router;

	if (state == STATE_NEW || state >= STATE_COUNT)
		return 0;
	router = find_or_add(c, &entry->registration.sender, entry->row.first_ns,
			     entry->row.last_ns);
	router->rows[state]++;
	router->answers |= 1U << row_answer(c->servers, c->sessions, entry);
	return 0;
}

static void count_session(struct counting *c, const struct session *session)
{
	const bool open = session->times.state == SESSION_OPEN,
		   incomplete = session_is_incomplete(c->sessions, session, c->now_ns);
	struct router *router;

	if (!open && !incomplete)
		return;
	router = find_or_add(c, &session->key.router, session->times.opened_ns,
			     session->times.last_ns);
	router->sessions += open;
	router->incomplete |= incomplete;
}

void router_add(struct router *into, const struct router *other)
{
	for (size_t i = 0; i < ARRAY_SIZE(into->seen.messages); i++)
		into->seen.messages[i] += other->seen.messages[i];
	into->seen.dropped += other->seen.dropped;
	into->seen.would_drop += other->seen.would_drop;
	if (other->seen.last_reason && other->seen.last_drop_s >= into->seen.last_drop_s) {
		into->seen.last_reason = other->seen.last_reason;
		into->seen.last_drop_s = other->seen.last_drop_s;
	}
	for (size_t state = 0; state < STATE_COUNT; state++)
		into->rows[state] += other->rows[state];
	into->answers |= other->answers;
	into->sessions += other->sessions;
	into->incomplete |= other->incomplete;
	if (other->seen.first_ns < into->seen.first_ns)
		into->seen.first_ns = other->seen.first_ns;
	if (other->seen.last_ns > into->seen.last_ns)
		into->seen.last_ns = other->seen.last_ns;
}

int routers_count_rows(struct routers *routers, const struct maps *maps,
		       const struct sessions *sessions, const struct servers *servers)
{
	struct counting c = { routers, .sessions = sessions, servers, servers->now_ns };
	const int err = table_survey(maps, TABLE_REGISTRY, count_row, &c, &routers->registry_usage);

	for (size_t i = 0; i < sessions->list.count; i++)
		count_session(&c, &sessions->list.at[i]);
	vector_sort(&c.evicted.list, ip_order);
	for (size_t i = 0; i < c.evicted.list.count; i++) {
		const struct router *one = &c.evicted.list.at[i];

		if (i && !ip_order(one - 1, one))
			router_add(&routers->list.at[routers->list.count - 1], one);
		else
			*vector_add(&routers->list) = *one;
	}
	vector_sort(&routers->list, ip_order);
	free(c.evicted.list.at);
	return err;
}

/* A Map-Resolver asks too, when it sends a request on. */
enum device_role router_role(const struct router *router, const struct servers *servers,
			     const struct peerings *peerings)
{
	const struct server *server = server_by_address(servers, &router->sender);
	const __u64 *messages = router->seen.messages;
	size_t asked;

	if (!(server && server->seen.last_answer_ns) && !messages[MSG_MAP_NOTIFY] &&
	    !messages[MSG_MAP_REFERRAL])
		return IS_ROUTER;
	peerings_of(peerings, &router->sender, &asked);
	return messages[MSG_MAP_REGISTER] || router->rows[STATE_LIVE] || router->sessions ||
			       (asked && !(server && server->seen.forwarded)) ?
		       IS_BOTH :
		       IS_SERVER;
}

__u64 router_messages(const struct router *router)
{
	__u64 sum = 0;

	for (size_t i = 0; i < ARRAY_SIZE(router->seen.messages); i++)
		sum += router->seen.messages[i];
	return sum;
}
