// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "registry/outages.h"

#include "registry/rows.h"

#define LOSSY_ONE_IN 1000
#define LOSSY_SAMPLE 50 /* Fewer questions say nothing of a rate. */

bool shows_loss(struct loss loss)
{
	return loss.asked >= LOSSY_SAMPLE && loss.lost * LOSSY_ONE_IN >= loss.asked;
}

static __u64 waiting_of(const struct lcaf_pair *pair)
{
	return (__u64)pair->requests.waiting + pair->registers.waiting +
	       pair->tcp_registers.waiting;
}

static bool has_been_answered(const struct lcaf_pair *pair)
{
	return pair_registered_ns(pair) || pair->requests.answered_ns;
}

struct loss loss_of(const struct lcaf_pair *pair)
{
	const __u64 asked =
		pair->requests.asked + pair->registers.asked + pair->tcp_registers.asked;
	const __u64 known = pair->requests.answered + pair->registers.answered +
			    pair->tcp_registers.answered + waiting_of(pair);

	return has_been_answered(pair) ?
		       (struct loss){ asked, asked > known ? asked - known : 0, waiting_of(pair) } :
		       (struct loss){ 0, 0 };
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

/* The server has left its Registers unanswered while it still answered others. */
static bool is_shunned(const struct peering *p)
{
	const struct lcaf_exchanges *registers = &p->pair.registers;

	return registers->waiting >= 2 &&
	       is_overdue(registers->waiting_ns, p->server->seen.last_answer_ns) &&
	       registers->answered_ns + REFRESH_NS < p->server->seen.last_answer_ns;
}

__u64 peering_forsaken_ns(const struct servers *servers, const struct peering *p)
{
	const struct lcaf_pair *pair = &p->pair;
	__u64 since_ns;

	if (!p->server || !has_been_answered(pair))
		return 0;
	since_ns = unanswered_since(servers, p, &pair->requests);
	/* A server answers the requests of a router whose key is wrong. */
	if (!pair_registered_ns(pair) || is_shunned(p))
		return since_ns;
	since_ns = earliest(since_ns, unanswered_since(servers, p, &pair->tcp_registers));
	/* A router that retries a refused EID always waits, yet is answered once a minute. */
	if (!loss_of(pair).lost || pair->resumed_ns != pair->registers.answered_ns ||
	    servers->now_ns > pair->resumed_ns + REFRESH_NS + ANSWER_DUE_NS)
		since_ns = earliest(since_ns, unanswered_since(servers, p, &pair->registers));
	return earliest(since_ns, unreached_since(servers, p));
}

struct evidence {
	__u64 since_ns, questions;
	__u32 forsaken, others;
	bool has_question; /* Without that, one router's session says nothing of the server. */
};

/* Returns how many of them are certain to have been asked in vain after @answer_ns. */
static __u64 questions_since(const struct lcaf_exchanges *x, __u64 answer_ns)
{
	return x->waiting_ns >= answer_ns ? x->waiting : x->waiting && x->asked_ns >= answer_ns;
}

static void add_evidence(struct evidence *e, const struct servers *servers, const struct peering *p)
{
	const __u64 answer_ns = p->server->seen.last_answer_ns,
		    since_ns = peering_forsaken_ns(servers, p),
		    unreached_ns = unreached_since(servers, p);

	if (!since_ns) {
		e->others += !is_shunned(p) &&
			     (p->session || peering_last_ns(p) + REGISTRATION_LIFETIME_NS >=
						    p->server->seen.last_answer_ns);
		return;
	}
	e->forsaken++;
	e->since_ns = earliest(e->since_ns, since_ns);
	e->has_question |= since_ns != unreached_ns;
	e->questions +=
		unreached_ns ? 1U + p->pair.tcp.syns + p->pair.tcp.repeats[TO_SERVER].count : 0;
	e->questions += questions_since(&p->pair.registers, answer_ns) +
			questions_since(&p->pair.requests, answer_ns);
	/* One segment that is lost can hold many Acks. */
	e->questions += unreached_ns || questions_since(&p->pair.tcp_registers, answer_ns);
}

static void find_outages(struct servers *servers, const struct peerings *peerings)
{
	struct evidence of_each[SERVERS_MAX] = { { 0 } };
	struct loss loss = { 0, 0 };

	for (size_t i = 0; i < peerings->list.count; i++) {
		const struct peering *p = &peerings->list.at[i];
		const size_t index = p->server ? (size_t)(p->server - servers->list.at) : 0;

		if (!p->server || !has_been_answered(&p->pair))
			continue;
		loss.asked += loss_of(&p->pair).asked;
		loss.lost += loss_of(&p->pair).lost;
		add_evidence(&of_each[index], servers, p);
	}
	for (size_t i = 0; i < servers->list.count; i++) {
		struct server *server = &servers->list.at[i];
		const struct evidence *e = &of_each[i];

		if ((e->forsaken >= 2 || (e->has_question && !e->others)) &&
		    (!shows_loss(loss) || e->questions >= LOSSY_PROOF))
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
