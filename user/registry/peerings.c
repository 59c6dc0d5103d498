// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "registry/peerings.h"

#include "maps/pairs.h"
#include "util/text.h"

static int compare_peerings(const void *left, const void *right)
{
	const struct lcaf_pair *a = left, *b = right;

	return ip_compare(&a->router, &b->router) ?: ip_compare(&a->server, &b->server);
}

static int take_pair(struct lcaf_pair *pair, void *context)
{
	vector_add(&((struct peerings *)context)->list)->pair = *pair;
	return 0;
}

static bool has_id(const struct lisp_ip *server, __u32 id)
{
	return server_id(server->afi, server->bytes) == id ||
	       former_server_id(server->afi, server->bytes) == id;
}

const struct peering *peerings_of(const struct peerings *peerings, const struct lisp_ip *router,
				  size_t *count)
{
	const struct peering *all = peerings->list.at;
	size_t first = 0;

	for (size_t end = peerings->list.count; first < end;) {
		const size_t middle = (first + end) / 2;

		if (ip_compare(&all[middle].pair.router, router) < 0)
			first = middle + 1;
		else
			end = middle;
	}
	for (*count = 0; first + *count < peerings->list.count &&
			 ip_equals(&all[first + *count].pair.router, router);)
		++*count;
	return *count ? &all[first] : NULL;
}

const struct peering *peering_find(const struct peerings *peerings, const struct lisp_ip *router,
				   __u32 id)
{
	const struct peering *former = NULL;
	size_t count;

	for (const struct peering *p = peerings_of(peerings, router, &count); count; count--, p++) {
		if (server_id(p->pair.server.afi, p->pair.server.bytes) == id)
			return p;
		if (has_id(&p->pair.server, id))
			former = p;
	}
	return former;
}

/* A session has no pair if an earlier release has seen it open, or a daemon has put it back. */
static void add_pairless(struct peerings *peerings, const struct sessions *sessions,
			 const struct servers *servers)
{
	struct peerings more = { { NULL, 0 } };

	for (size_t i = 0; i < sessions->list.count; i++) {
		const struct lcaf_session_key *key = &sessions->list.at[i].key;
		const struct lcaf_pair pair = {
			key->router, server_address_of(servers, &key->router, key->server)
		};

		if (sessions->list.at[i].times.state == SESSION_OPEN &&
		    !peering_find(peerings, &key->router, key->server) &&
		    (!more.list.count ||
		     compare_peerings(&more.list.at[more.list.count - 1], &pair)))
			vector_add(&more.list)->pair = pair;
	}
	for (size_t i = 0; i < more.list.count; i++)
		*vector_add(&peerings->list) = more.list.at[i];
	if (more.list.count)
		vector_sort(&peerings->list, compare_peerings);
	free(more.list.at);
}

static const struct session *open_session_of(const struct sessions *sessions,
					     const struct lcaf_pair *pair)
{
	const struct session *newest = NULL;
	size_t count;

	for (const struct session *s = sessions_of(sessions, &pair->router, &count); count;
	     count--, s++)
		if (s->times.state == SESSION_OPEN &&
		    (!pair->server.afi || has_id(&pair->server, s->key.server)) &&
		    (!newest || s->times.opened_ns > newest->times.opened_ns))
			newest = s;
	return newest;
}

bool peering_is_waiting(const struct servers *servers, const struct peering *peering,
			const struct lcaf_exchanges *exchanges)
{
	return exchanges->waiting_ns &&
	       (server_left_unanswered(servers, peering->server, exchanges->waiting_ns) ||
		server_left_unanswered(servers, peering->server, exchanges->asked_ns));
}

__u64 peering_last_ns(const struct peering *peering)
{
	const struct lcaf_pair *pair = &peering->pair;

	return max_u64(max_u64(max_u64(pair->requests.asked_ns, pair->registers.asked_ns),
			       max_u64(pair->tcp_registers.asked_ns, pair->tcp.last_syn_ns)),
		       peering->session ? peering->session->times.last_ns :
					  pair->tcp.spans[0].ended_ns);
}

static void set_state(struct peering *p, enum peering_state state, __u64 since_ns)
{
	p->state = state;
	p->since_ns = since_ns;
}

static void judge_udp(struct peering *p, const struct servers *servers)
{
	const struct lcaf_exchanges *registers = &p->pair.registers, *requests = &p->pair.requests;
	const __u64 answered_ns = max_u64(registers->answered_ns, requests->answered_ns);

	p->transport = TRANSPORT_UDP;
	if (registers->asked_ns &&
	    max_u64(registers->asked_ns, requests->asked_ns) + REGISTRATION_LIFETIME_NS <
		    servers->now_ns)
		set_state(p, PEERING_DOWN, registers->asked_ns + REGISTRATION_LIFETIME_NS);
	else if (peering_is_waiting(servers, p, registers))
		set_state(p, PEERING_UNANSWERED, registers->waiting_ns);
	else if (peering_is_waiting(servers, p, requests) && requests->waiting_ns > answered_ns)
		set_state(p, PEERING_UNANSWERED, requests->waiting_ns);
	else if (answered_ns)
		set_state(p, PEERING_UP, p->pair.resumed_ns);
}

/* Only where both directions are seen does the lack of an acknowledgement mean anything. */
static bool is_stalled(struct peering *p)
{
	const struct lcaf_connection *c = &p->pair.tcp;

	for (enum stream_direction d = 0; d < DIRECTIONS; d++) {
		const struct lcaf_repeats *repeats = &c->repeats[d];

		p->stuck = d;
		if (repeats->count >= STALLED_REPEATS && repeats->seconds >= STALLED_SECONDS &&
		    (c->heard[!d] || p->session->synced[!d]) && c->port == p->session->key.port &&
		    (__s32)(p->session->acked[d] - repeats->seq) <= 0)
			return true;
	}
	return false;
}

static bool sees_server(const struct peerings *peerings, const struct servers *servers,
			const struct peering *p)
{
	if (p->pair.tcp.heard[TO_ROUTER] || servers->watched_ns ||
	    (p->server && p->server->seen.heard))
		return true;
	/* A server that has been asked nothing may still have been heard in a handshake. */
	for (size_t i = 0; !p->server && p->pair.tcp.syns > 1 && i < peerings->list.count; i++)
		if (peerings->list.at[i].pair.tcp.heard[TO_ROUTER] &&
		    ip_equals(&peerings->list.at[i].pair.server, &p->pair.server))
			return true;
	return false;
}

static void judge_tcp(struct peering *p, const struct peerings *peerings,
		      const struct servers *servers)
{
	const struct lcaf_connection *c = &p->pair.tcp;
	const struct session *s = p->session;
	const bool is_trying = c->syns && servers->now_ns <= c->last_syn_ns + SYNS_APART_NS &&
			       c->last_syn_ns >= c->spans[0].ended_ns;
	const bool has_given_up =
		s && c->syns >= CONNECTING_SYNS && s->times.last_ns < c->first_syn_ns;

	p->transport = TRANSPORT_TCP;
	if (s && !has_given_up) {
		if (is_stalled(p))
			set_state(p, PEERING_STALLED, c->repeats[p->stuck].first_ns);
		else if (s->times.end != END_MAY_BE_MISSED || c->opens)
			set_state(p, PEERING_UP, s->joined ? 0 : s->times.opened_ns);
	} else if (is_trying && sees_server(peerings, servers, p)) {
		set_state(p, PEERING_CONNECTING, c->first_syn_ns);
	} else if (c->spans[0].ended_ns) {
		set_state(p, PEERING_DOWN, c->spans[0].ended_ns);
	} else if (c->syns && !is_trying) {
		set_state(p, PEERING_DOWN, c->first_syn_ns);
	}
}

/* A router that has not tried TCP for a while, and goes on over UDP, has changed its transport. */
static bool is_over_tcp(const struct peering *p)
{
	const struct lcaf_connection *c = &p->pair.tcp;
	const __u64 tcp_ns = max_u64(c->last_syn_ns, c->spans[0].ended_ns);

	return p->session || (c->opens && !c->spans[0].ended_ns) ||
	       (tcp_ns && p->pair.registers.asked_ns <= tcp_ns + SYNS_APART_NS) ||
	       !(p->pair.registers.asked_ns | p->pair.requests.asked_ns);
}

int peerings_read(struct peerings *peerings, const struct maps *maps,
		  const struct sessions *sessions, const struct servers *servers)
{
	int err;

	peerings->list.count = 0;
	if (!maps_have(maps, MAP_PAIRS))
		return 0;
	err = pairs_each(maps, take_pair, peerings);
	vector_sort(&peerings->list, compare_peerings);
	add_pairless(peerings, sessions, servers);
	for (size_t i = 0; i < peerings->list.count; i++) {
		struct peering *p = &peerings->list.at[i];

		p->server = server_by_address(servers, &p->pair.server);
		p->session = open_session_of(sessions, &p->pair);
		if (is_over_tcp(p))
			judge_tcp(p, peerings, servers);
		else
			judge_udp(p, servers);
	}
	return err;
}
