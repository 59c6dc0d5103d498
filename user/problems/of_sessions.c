// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The problems between a router and a server. */
#include "output/naming.h"
#include "problems/kinds.h"
#include "registry/outages.h"

#define FLAPPING_SECONDS 600
#define GIVEN_UP_SECONDS 86400 /* A session that has been down for so long is meant to be. */
#define LARGE_SEGMENT 1200     /* No path has a smaller MTU than this and its headers. */

#define for_each_peering(p, q)                                         \
	for (const struct peering *(p) = (q)->facts->peerings.list.at; \
	     (p) && (p) < (q)->facts->peerings.list.at + (q)->facts->peerings.list.count; (p)++)

static struct finding *report_peering(struct inquiry *q, const struct peering *p, __u64 since_ns)
{
	return report_finding(q, since_ns, &p->pair.server, &p->pair.router);
}

bool is_in_outage(const struct inquiry *q, const struct peering *p)
{
	return (p->server && p->server->down_ns) ||
	       was_problem(q, PROBLEM_SERVER_DOWN, &p->pair.server, NULL, NEXT_REFRESH_SECONDS);
}

/* A problem that was there before an outage goes on through it, and no new one is blamed on a
 * router. */
static bool is_excused(const struct inquiry *q, const struct peering *p, enum problem_kind kind)
{
	return is_in_outage(q, p) && !was_problem(q, kind, &p->pair.server, &p->pair.router, 0);
}

void find_server_down(struct inquiry *q)
{
	for_each_peering(p, q)
		if (p->server && p->server->down_ns && peering_forsaken_ns(&q->facts->servers, p))
			report_peering(q, p, p->server->down_ns);
}

void tell_server_down(struct problem *p)
{
	summarize(p, "%s has stopped answering anybody; %zu router%s waiting.", text_server(p).s,
		  p->routers.count, p->routers.count == 1 ? " is" : "s are");
	advise(p, "Check that it is up and reachable%s: show lisp session.",
	       p->routers.count == 1 ? ", and that router's key" : "");
}

enum unanswered_variant {
	IS_IGNORED,
	IS_REJECTED,
};

/* Whether the server has been away, and is seen back only after the router has last asked. */
static bool was_away(const struct inquiry *q, const struct peering *p, __u64 since_ns,
		     __u64 asked_ns)
{
	bool is_back = false;

	for_each_peering(other, q) {
		const __u64 resumed_ns = other->pair.resumed_ns;

		if (other->server != p->server || other == p || resumed_ns < since_ns ||
		    !loss_of(&other->pair).lost ||
		    was_problem(q, PROBLEM_ROUTER_UNANSWERED, &other->pair.server,
				&other->pair.router, NEXT_REFRESH_SECONDS))
			continue;
		if (resumed_ns < asked_ns)
			return false;
		is_back = true;
	}
	return is_back;
}

static bool is_ignored(const struct inquiry *q, const struct peering *p,
		       const struct lcaf_exchanges *x)
{
	const struct facts *f = q->facts;
	/* The first that waits may be for a single EID that the server ignores. */
	const __u64 since_ns = max_u64(x->waiting_ns, intake_of(f, p)->lapsed_ns);

	if (!x->waiting || x->waiting_ns < pair_registered_ns(&p->pair))
		return false;
	if (was_problem(q, PROBLEM_ROUTER_UNANSWERED, &p->pair.server, &p->pair.router, 0))
		return true;
	if (!peering_is_waiting(&f->servers, p, x) ||
	    x->waiting < (may_be_chance(q, p) ? LOSSY_PROOF : 2))
		return false;
	/* What an outage has swallowed proves nothing, where the next may be lost by chance. */
	if (may_be_chance(q, p) &&
	    was_problem(q, PROBLEM_SERVER_DOWN, &p->pair.server, NULL, LIFETIME_SECONDS))
		return false;
	if (x->waiting == 2 && !is_overdue(x->asked_ns, f->clock.now_ns))
		return false;
	if (p->server->seen.last_answer_ns < since_ns)
		return !is_within_last(f, since_ns, NEXT_REFRESH_SECONDS);
	/* An outage that has just ended has left it waiting too, until it asks again. */
	return p->server->seen.last_answer_ns > since_ns + ANSWER_DUE_NS &&
	       (p->server->seen.last_answer_ns + ANSWER_DUE_NS < x->asked_ns ||
		!was_away(q, p, since_ns, x->asked_ns));
}

/* Returns since when the server has ignored all of a router's Registers, or 0. */
static __u64 ignored_since(const struct inquiry *q, const struct peering *p)
{
	const struct lcaf_pair *pair = &p->pair;

	if (intake_of(q->facts, p)->accepted || p->state == PEERING_STALLED ||
	    is_excused(q, p, PROBLEM_ROUTER_UNANSWERED))
		return 0;
	if (is_within_last(q->facts, pair->registers.asked_ns,
			   REGISTRATION_LIFETIME_NS / NSEC_PER_SEC) &&
	    is_ignored(q, p, &pair->registers))
		return pair->registers.waiting_ns;
	/* If the start of the server's stream was lost, so may its answers have been. */
	return p->session && p->session->synced[TO_ROUTER] && !p->session->times.missed &&
			       intake_of(q->facts, p)->ignored &&
			       is_ignored(q, p, &pair->tcp_registers) ?
		       pair->tcp_registers.waiting_ns :
		       0;
}

/* If another server takes them, and is up, the two disagree. */
static bool is_rejected(const struct inquiry *q, const struct peering *p)
{
	size_t count;

	if (!p->session || p->session->joined || !intake_of(q->facts, p)->rejected ||
	    (!is_overdue(p->pair.tcp_registers.answered_ns, q->facts->clock.now_ns) &&
	     !was_problem(q, PROBLEM_ROUTER_UNANSWERED, &p->pair.server, &p->pair.router, 0)))
		return false;
	for (const struct peering *any = peerings_of(&q->facts->peerings, &p->pair.router, &count);
	     count; count--, any++)
		if (intake_of(q->facts, any)->accepted &&
		    (any->session || any->transport == TRANSPORT_UDP) &&
		    (any == p || !is_in_outage(q, any)))
			return false;
	return true;
}

void find_router_unanswered(struct inquiry *q)
{
	for_each_peering(p, q) {
		const __u64 since_ns = ignored_since(q, p);

		if (since_ns)
			report_peering(q, p, since_ns)->amount =
				p->server && p->server->seen.last_answer_ns < since_ns;
		else if (is_rejected(q, p))
			report_peering(q, p, p->pair.tcp_registers.answered_ns)->variant =
				IS_REJECTED;
	}
}

void tell_router_unanswered(struct problem *p)
{
	summarize(p, "%s %s the Registers of %s.", text_server(p).s,
		  p->first.variant == IS_REJECTED ? "rejects all" : "answers none of",
		  text_routers(p).s);
	advise(p,
	       "The key is wrong, or no site covers those EIDs%s: show lisp site detail, on the server.",
	       p->first.amount ?
		       "; or the server is down, as no other answer of it has been seen since" :
		       "");
}

static bool is_flapping(const struct inquiry *q, const struct peering *p)
{
	const struct lcaf_connection *c = &p->pair.tcp;

	return c->opens >= SPANS_KEPT && !(c->joined >> (SPANS_KEPT - 1) & 1) &&
	       is_within_last(q->facts, c->spans[SPANS_KEPT - 1].opened_ns, FLAPPING_SECONDS);
}

enum down_variant {
	HAS_ENDED,
	IS_REFUSED,
	IS_UNREACHED,
};

static bool is_down(const struct inquiry *q, const struct peering *p)
{
	const struct lcaf_connection *c = &p->pair.tcp;
	const bool has_ended = c->spans[0].ended_ns && p->pair.tcp_registers.asked &&
			       is_within_last(q->facts, c->spans[0].ended_ns, GIVEN_UP_SECONDS) &&
			       q->facts->clock.now_ns > c->spans[0].ended_ns + SESSION_RETURNS_NS;
	/* The last of three SYNs may be about to get its answer. */
	const bool has_tried =
		c->syns > CONNECTING_SYNS ||
		(c->syns == CONNECTING_SYNS &&
		 (c->resets == c->syns || is_overdue(c->last_syn_ns, q->facts->clock.now_ns)));

	if (p->state == PEERING_CONNECTING && has_tried)
		return true;
	return has_ended && !p->session;
}

void find_session_down(struct inquiry *q)
{
	for_each_peering(p, q) {
		const struct lcaf_connection *c = &p->pair.tcp;

		/* A Cisco router opens no session until a Register over UDP has been answered. */
		if (is_down(q, p) && !is_flapping(q, p) &&
		    !is_excused(q, p, PROBLEM_SESSION_DOWN) && !ignored_since(q, p))
			report_peering(q, p, c->spans[0].ended_ns ?: c->first_syn_ns)->amount =
				p->state != PEERING_CONNECTING ? HAS_ENDED :
				c->resets		       ? IS_REFUSED :
								 IS_UNREACHED;
	}
}

void tell_session_down(struct problem *p)
{
	static const char *const evidence
		[] = { "the last one has ended, and none has followed", "the SYNs get a reset",
		       "the SYNs lead to nothing" },
	*const causes[] = {
		"Check that the router is up and reaches the server",
		"The server takes a session only after a good Register over UDP, so check the key and the site",
		"Check the path in both directions, and any filter on TCP port 4342"
	};

	summarize(p, "There is no session between %s and %s: %s.", text_server(p).s,
		  text_routers(p).s, evidence[p->first.amount]);
	advise(p, "%s: show lisp session.", causes[p->first.amount]);
}

void find_session_stalled(struct inquiry *q)
{
	for_each_peering(p, q) {
		struct finding *finding;

		if (p->state != PEERING_STALLED || is_excused(q, p, PROBLEM_SESSION_STALLED))
			continue;
		finding = report_peering(q, p, p->since_ns);
		finding->variant = p->stuck;
		finding->amount = p->pair.tcp.repeats[p->stuck].size;
	}
}

void tell_session_stalled(struct problem *p)
{
	const bool to_router = p->first.variant == TO_ROUTER;

	summarize(p, "%s keeps sending the same %llu bytes to %s, and they are not acknowledged.",
		  (to_router ? text_server(p) : text_routers(p)).s, p->first.amount,
		  (to_router ? text_routers(p) : text_server(p)).s);
	if (p->first.amount > LARGE_SEGMENT)
		advise(p,
		       "The path MTU is too small for that segment, or the receiver is dead: ping it with size %llu df-bit, and show tcp brief.",
		       p->first.amount + (p->first.server.afi == AFI_IPV6 ? 60 : 40));
	else
		advise(p, "The receiver is dead or cut off%s: show lisp session.",
		       to_router ? ", and the server still hands out its hosts" : "");
}

void find_session_flapping(struct inquiry *q)
{
	for_each_peering(p, q)
		if (is_flapping(q, p) && !is_excused(q, p, PROBLEM_SESSION_FLAPPING))
			report_peering(q, p, p->pair.tcp.spans[SPANS_KEPT - 1].opened_ns)->amount =
				p->pair.tcp.ended_by[1];
}

void tell_session_flapping(struct problem *p)
{
	summarize(
		p,
		"The session between %s and %s has opened three times in ten minutes; the %s ended the one before the last.",
		text_server(p).s, text_routers(p).s,
		p->first.amount == SIDE_SERVER ? "server" : "router");
	advise(p,
	       "Check the route between them, and the load and the log of that side: show lisp session, show logging.");
}

bool explains_rows(const struct inquiry *q, const struct peering *p)
{
	return is_in_outage(q, p) || p->state == PEERING_STALLED || is_down(q, p) ||
	       is_rejected(q, p) || ignored_since(q, p) ||
	       was_problem(q, PROBLEM_ROUTER_UNANSWERED, &p->pair.server, &p->pair.router,
			   NEXT_REFRESH_SECONDS);
}
