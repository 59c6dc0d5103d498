// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "registry/outages.h"

#define LOSSY_ONE_IN 1000
#define LOSSY_SAMPLE 50 /* Fewer questions say nothing of a rate. */
#define REFRESH_NS (65 * NSEC_PER_SEC)

static bool shows_loss(__u64 asked, __u64 lost)
{
	return asked >= LOSSY_SAMPLE && lost * LOSSY_ONE_IN >= asked;
}

static __u64 asked_by(const struct lcaf_pair *pair)
{
	return pair->requests.asked + pair->registers.asked + pair->tcp_registers.asked;
}

static __u64 waiting_of(const struct lcaf_pair *pair)
{
	return (__u64)pair->requests.waiting + pair->registers.waiting +
	       pair->tcp_registers.waiting;
}

static __u64 lost_by(const struct lcaf_pair *pair)
{
	const __u64 known = pair->requests.answered + pair->registers.answered +
			    pair->tcp_registers.answered + waiting_of(pair);

	return asked_by(pair) > known ? asked_by(pair) - known : 0;
}

bool peering_is_lossy(const struct servers *servers, const struct peering *p)
{
	const bool is_counted = pair_registered_ns(&p->pair) | p->pair.requests.answered_ns;
	__u64 asked = servers->asked, lost = servers->lost;

	if (is_counted && asked > asked_by(&p->pair)) {
		asked -= asked_by(&p->pair);
		lost -= lost_by(&p->pair);
	}
	return shows_loss(asked, lost);
}

static __u64 unanswered_since(const struct servers *servers, const struct peering *p,
			      const struct lcaf_exchanges *x)
{
	const __u64 answer_ns = p->server->seen.last_answer_ns;
	const __u64 first_ns = x->waiting_ns >= answer_ns ? x->waiting_ns : x->asked_ns;

	return x->waiting_ns && first_ns >= answer_ns && peering_is_waiting(servers, p, x) &&
			       is_overdue(first_ns, servers->now_ns) ?
		       first_ns :
		       0;
}

static __u64 unreached_since(const struct servers *servers, const struct peering *p)
{
	const struct lcaf_connection *c = &p->pair.tcp;
	const bool is_unreached = (p->state == PEERING_CONNECTING && !c->syn_acks &&
				   is_overdue(p->since_ns, servers->now_ns)) ||
				  (p->state == PEERING_STALLED && p->stuck == TO_SERVER) ||
				  (p->state == PEERING_DOWN && p->transport == TRANSPORT_TCP &&
				   c->ended_by[0] == SIDE_SERVER &&
				   servers->now_ns > p->since_ns + SESSION_RETURNS_NS);

	return is_unreached && p->since_ns >= p->server->seen.last_answer_ns ? p->since_ns : 0;
}

static __u64 earliest(__u64 a, __u64 b)
{
	return a && (!b || a < b) ? a : b;
}

__u64 peering_forsaken_ns(const struct servers *servers, const struct peering *p)
{
	const struct lcaf_pair *pair = &p->pair;
	__u64 since_ns;

	if (!p->server || !(pair_registered_ns(pair) | pair->requests.answered_ns))
		return 0;
	since_ns = unanswered_since(servers, p, &pair->requests);
	/* A server answers the requests of a router whose key is wrong. */
	if (!pair_registered_ns(pair))
		return since_ns;
	since_ns = earliest(since_ns, unanswered_since(servers, p, &pair->tcp_registers));
	/* A router that retries a refused EID is always waiting, and is answered once a minute all
	 * the same. */
	if (!lost_by(pair) || pair->resumed_ns != pair->registers.answered_ns ||
	    servers->now_ns > pair->resumed_ns + REFRESH_NS)
		since_ns = earliest(since_ns, unanswered_since(servers, p, &pair->registers));
	return earliest(since_ns, unreached_since(servers, p));
}

struct evidence {
	__u64 since_ns, questions;
	__u32 forsaken, others;
	bool has_question; /* Without that, one router's session says nothing of the server. */
};

static void add_evidence(struct evidence *e, const struct servers *servers, const struct peering *p)
{
	const __u64 since_ns = peering_forsaken_ns(servers, p);

	if (!since_ns) {
		e->others += (pair_registered_ns(&p->pair) | p->pair.requests.answered_ns) &&
			     (p->session || peering_last_ns(p) + REGISTRATION_LIFETIME_NS >=
						    p->server->seen.last_answer_ns);
		return;
	}
	e->forsaken++;
	e->since_ns = earliest(e->since_ns, since_ns);
	e->has_question |= since_ns != unreached_since(servers, p);
	e->questions += unreached_since(servers, p) ?
				1U + p->pair.tcp.syns + p->pair.tcp.repeats[TO_SERVER].count :
				0;
	e->questions += p->pair.registers.waiting_ns >= since_ns ||
					p->pair.requests.waiting_ns >= since_ns ||
					p->pair.tcp_registers.waiting_ns >= since_ns ?
				waiting_of(&p->pair) :
				1;
}

static void find_outages(struct servers *servers, const struct peerings *peerings)
{
	struct evidence of_each[SERVERS_MAX] = { { 0 } };

	for (size_t i = 0; i < peerings->list.count; i++) {
		const struct peering *p = &peerings->list.at[i];
		const size_t index = p->server ? (size_t)(p->server - servers->list.at) : 0;

		if (!p->server || !(pair_registered_ns(&p->pair) | p->pair.requests.answered_ns))
			continue;
		servers->asked += asked_by(&p->pair);
		servers->lost += lost_by(&p->pair);
		add_evidence(&of_each[index], servers, p);
	}
	for (size_t i = 0; i < servers->list.count; i++) {
		struct server *server = &servers->list.at[i];
		const struct evidence *e = &of_each[i];
		const bool is_lossy = shows_loss(servers->asked, servers->lost);

		if ((e->forsaken >= 2 || (e->has_question && !e->others)) &&
		    (!is_lossy || e->questions >= LOSSY_PROOF))
			server->down_ns = e->since_ns;
	}
	servers->has_outages = true;
}

int outages_read(struct peerings *peerings, const struct maps *maps,
		 const struct sessions *sessions, struct servers *servers)
{
	const int err = peerings_read(peerings, maps, sessions, servers);

	if (!err && maps_have(maps, MAP_PAIRS))
		find_outages(servers, peerings);
	return err;
}
