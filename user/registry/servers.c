// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "registry/servers.h"

#include <string.h>

#include "maps/egress_state.h"
#include "maps/policy_view.h"
#include "maps/questions.h"

static int compare_servers(const void *a, const void *b)
{
	return ip_compare(&((const struct server *)a)->seen.address,
			  &((const struct server *)b)->seen.address);
}

int servers_read(struct servers *servers, const struct maps *maps, __u64 now_ns)
{
	struct policy_view view;
	const int err = policy_view_open(&view, maps);

	if (err)
		return err;
	policy_view_close(&view);
	servers->list.count = 0;
	servers->has_outages = false;
	servers->now_ns = now_ns;
	servers->watched_ns = view.head.mirror ? 0 : egress_word(maps, EGRESS_SINCE);
	for (__u32 slot = 0; slot < SERVERS_MAX; slot++) {
		struct server server = { .slot = slot };

		maps_read_element(maps, MAP_SERVERS, slot, &server.seen);
		if (server.seen.address.afi)
			*vector_add(&servers->list) = server;
	}
	vector_sort(&servers->list, compare_servers);
	return 0;
}

struct overdue_count {
	const struct servers *servers;
	struct lcaf_server *in_slot[NO_SERVER + 1];
};

static void count_if_overdue(const struct uncounted_question *question, void *context)
{
	const struct overdue_count *c = context;
	struct lcaf_server *server = c->in_slot[question->server];

	if (server && server->first_ns <= question->asked_ns &&
	    is_overdue(question->asked_ns, c->servers->now_ns))
		server->questions[question->kind]
			.ends[overdue_end(server, c->servers->watched_ns, question->asked_ns)]++;
}

/* The counts were read first, so what the program counts meanwhile is missed, and never doubled. */
int servers_count_overdue(struct servers *servers, const struct maps *maps)
{
	struct overdue_count count = { servers };

	for (size_t i = 0; i < servers->list.count; i++)
		count.in_slot[servers->list.at[i].slot] = &servers->list.at[i].seen;
	return servers->list.count ? questions_each(maps, count_if_overdue, &count) : 0;
}

const struct server *server_in_slot(const struct servers *servers, __u32 slot)
{
	for (size_t i = 0; i < servers->list.count; i++)
		if (servers->list.at[i].slot == slot)
			return &servers->list.at[i];
	return NULL;
}

const struct server *server_by_id(const struct servers *servers, __u32 id)
{
	const struct server *former = NULL;

	for (size_t i = 0; i < servers->list.count; i++) {
		const struct server *s = &servers->list.at[i];
		const struct lisp_ip *address = &s->seen.address;

		if (server_id(address->afi, address->bytes) == id)
			return s;
		if (former_server_id(address->afi, address->bytes) == id)
			former = s;
	}
	return former;
}

const struct server *server_by_address(const struct servers *servers, const struct lisp_ip *address)
{
	return servers->list.count ?
		       bsearch(&(struct server){ { *address } }, servers->list.at,
			       servers->list.count, sizeof(struct server), compare_servers) :
		       NULL;
}

struct lisp_ip server_address_of(const struct servers *servers, const struct lisp_ip *router,
				 __u32 id)
{
	const struct server *server = router->afi == AFI_IPV4 ? NULL : server_by_id(servers, id);
	struct lisp_ip address = { .afi = router->afi == AFI_IPV4 && id ? AFI_IPV4 : AFI_NONE };

	if (address.afi)
		memcpy(address.bytes, &id, sizeof(id));
	return server ? server->seen.address : address;
}

bool server_is_visible(const struct servers *servers, const struct server *server)
{
	return server->seen.heard || servers->watched_ns;
}

bool server_left_unanswered(const struct servers *servers, const struct server *server,
			    __u64 asked_ns)
{
	return server && is_overdue(asked_ns, servers->now_ns) &&
	       overdue_end(&server->seen, servers->watched_ns, asked_ns) == END_UNANSWERED;
}

bool server_is_silent(const struct servers *servers, const struct server *server)
{
	/* A program before release 1.3.0 does not tell how many routers are waiting. */
	if (servers->has_outages)
		return server->down_ns;
	return server->seen.waiting_ns &&
	       server_left_unanswered(servers, server, server->seen.waiting_ns);
}

__u64 server_count(const struct server *server, enum question_kind kind, enum question_end end)
{
	const __u64 *ends = server->seen.questions[kind].ends;

	return ends[end] + (end == END_UNANSWERED && server->seen.heard ? ends[END_UNSEEN] : 0);
}

bool server_latency_us(const struct server *server, __u32 percentile, __u64 *us)
{
	__u64 total = 0, below = 0;

	for (__u32 i = 0; i < LATENCY_BUCKETS; i++)
		total += server->seen.latency[i];
	for (__u32 i = 0; total && i < LATENCY_BUCKETS; i++) {
		below += server->seen.latency[i];
		if (100 * below >= percentile * total) {
			*us = (latency_floor(i) + latency_floor(i + 1)) / 2;
			return true;
		}
	}
	return false;
}
