// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "incidents/causes.h"

#include <string.h>

#define UNKNOWN_TYPE 42
#define STRANGERS 100

static struct expected *expect(struct incident *x, const char *kind, __u32 server, __u32 router)
{
	struct expected *line = &x->lines[x->line_count++];

	*line = (struct expected){ kind,   server, router,
				   NOBODY, NOBODY, router != NOBODY && is_on_ipv6(router) };
	return line;
}

static struct tie *tie_of(struct network *n, const struct incident *x)
{
	return &n->routers[x->router].ties[x->server];
}

static const struct tie *tie_in(const struct network *n, const struct expected *line)
{
	return &n->routers[line->router].ties[line->server];
}

/* Makes whole whatever is wrong with the router itself. One on TCP then registers again. */
static void mend_router(struct network *n, struct incident *x)
{
	struct edge *r = &n->routers[x->router];

	r->is_off = r->is_cut = false;
	for (__u32 server = 0; server < SERVERS; server++) {
		struct tie *tie = &r->ties[server];

		if (is_on_tcp(x->router) && (tie->has_wrong_key || tie->refusal))
			router_announce_all(n, x->router, server);
		tie->has_wrong_key = tie->is_narrow = false;
		tie->refusal = TAKES;
		tie->syns = PASSES;
		tie->connects_at = min_u32(tie->connects_at, n->now + 20);
	}
}

static void mend_nothing(struct network *n, struct incident *x)
{
}

static void start_outage(struct network *n, struct incident *x)
{
	for (__u32 router = 0; x->variant && router < ROUTERS; router++)
		session_reset(n, router, x->server, true);
	n->servers[x->server].back_at[0] = n->servers[x->server].back_at[1] = ~0U;
	n->servers[x->server].outage = x->variant ? RESETS : SWALLOWS;
	expect(x, "server-down", x->server, NOBODY);
	expect(x, "server-down", x->server, NOBODY)->on_ipv6 = true;
}

static void mend_outage(struct network *n, struct incident *x)
{
	server_restart(n, x->server);
}

static bool shows_outage(const struct network *n, const struct incident *x,
			 const struct expected *line)
{
	__u32 forsaken = 0;

	for (__u32 router = 0; router < ROUTERS; router++) {
		const __u32 at = n->routers[router].ties[x->server].wire.forsaken_at;

		forsaken += is_on_ipv6(router) == line->on_ipv6 && at && n->now >= at + DUE;
	}
	return forsaken >= 2;
}

/* Over TCP both servers have it, since it is otherwise a disagreement. */
static void start_wrong_key(struct network *n, struct incident *x)
{
	for (__u32 server = 0; server < SERVERS; server++)
		if (server == x->server || x->variant || is_on_tcp(x->router)) {
			n->routers[x->router].ties[server].has_wrong_key = true;
			session_reset(n, x->router, server, false);
			expect(x, "router-unanswered", server, x->router);
		}
}

static bool shows_wrong_key(const struct network *n, const struct incident *x,
			    const struct expected *line)
{
	const struct wire_notes *wire = &tie_in(n, line)->wire;
	const struct tie *other = &n->routers[x->router].ties[!line->server];

	if (is_on_tcp(x->router))
		return wire->is_rejected && other->wire.is_rejected;
	return wire->ignored >= 2 && n->now >= wire->second_ignored_at + DUE &&
	       n->servers[line->server].answered_at[line->on_ipv6] > wire->first_ignored_at + DUE;
}

static void refuse(struct network *n, struct incident *x, __u32 server, const char *kind)
{
	n->routers[x->router].refused = x->host;
	n->routers[x->router].ties[server].refusal =
		x->variant && !is_on_tcp(x->router) ? IGNORES : REJECTS;
	expect(x, kind, server, x->router)->host = x->host;
}

/* A Register of the new host alone would get no answer, so the host comes with the refresh. */
static void bring_refused(struct network *n, struct incident *x)
{
	n->routers[x->router].has[x->host] = true;
	if (x->variant || is_on_tcp(x->router))
		router_gain(n, x->router, x->host);
}

static void start_refusal(struct network *n, struct incident *x)
{
	for (__u32 server = 0; server < SERVERS; server++)
		refuse(n, x, server, "registration-refused");
	bring_refused(n, x);
}

static void start_disagreement(struct network *n, struct incident *x)
{
	refuse(n, x, x->server, "servers-disagree");
	bring_refused(n, x);
}

static bool shows_refusal(const struct network *n, const struct incident *x,
			  const struct expected *line)
{
	const __u32 at = tie_in(n, line)->wire.refused_at;

	return at && n->now >= at;
}

static void start_session_down(struct network *n, struct incident *x)
{
	session_reset(n, x->router, x->server, x->variant == RESETS);
	tie_of(n, x)->syns = (enum blocking)x->variant;
	if (x->variant == PASSES)
		tie_of(n, x)->connects_at = ~0U;
	expect(x, "session-down", x->server, x->router);
}

static bool shows_session_down(const struct network *n, const struct incident *x,
			       const struct expected *line)
{
	const struct tie *tie = tie_in(n, line);

	return !tie->is_open &&
	       (n->now >= tie->wire.ended_at + 60 ||
		(tie->wire.syns >= 3 &&
		 n->now >= tie->wire.third_syn_at + (x->variant == RESETS ? 0 : DUE)));
}

static void start_session_flapping(struct network *n, struct incident *x)
{
	expect(x, "session-flapping", x->server, x->router);
}

static void step_session_flapping(struct network *n, struct incident *x)
{
	session_reset(n, x->router, x->server, x->variant && !n->servers[x->server].outage);
	x->next_at = n->now + 20 + roll(&n->dice, 130);
}

static bool shows_session_flapping(const struct network *n, const struct incident *x,
				   const struct expected *line)
{
	const __u32 at = tie_in(n, line)->wire.opened_at[2];

	return at && n->now <= at + 600;
}

/* Either a large segment does not fit the path, or the server writes to a router that hangs. */
static void start_stall(struct network *n, struct incident *x)
{
	__u8 message[WIRE_MESSAGE_MAX];

	expect(x, "session-stalled", x->server, x->router);
	tie_of(n, x)->is_narrow = x->variant;
	n->routers[x->router].is_off = !x->variant;
	for (__u32 i = HOME_HOSTS; x->variant && i < HOME_HOSTS + SEGMENT_RECORDS; i++)
		router_gain(n, x->router, own_host(x->router, i));
	if (!x->variant)
		session_send(n, x->router, x->server, true, message,
			     wire_answer(message, own_host(x->router, 0), false));
}

static bool shows_stall(const struct network *n, const struct incident *x,
			const struct expected *line)
{
	const struct unacked *u = &tie_in(n, line)->unacked;

	return u->size && u->repeats >= 3 && u->repeated_at >= u->sent_at + 20;
}

static void start_silence(struct network *n, struct incident *x)
{
	n->routers[x->router].is_off = true;
	expect(x, "router-silent", NOBODY, x->router);
}

static bool shows_silence(const struct network *n, const struct incident *x,
			  const struct expected *line)
{
	return n->now >= n->routers[x->router].ties[0].wire.registered_at + LIFETIME;
}

static void expect_of_host(struct incident *x, const char *kind)
{
	struct expected *line = expect(x, kind, NOBODY, x->router);

	line->other_router = x->other_router;
	line->host = x->host;
}

static void start_duplicate(struct network *n, struct incident *x)
{
	router_gain(n, x->router, x->host);
	x->next_at = n->now + roll(&n->dice, 100);
	expect_of_host(x, "duplicate-eid");
}

/* A Register long before its refresh is due may be a move back, so the minute starts anew. */
static void step_duplicate(struct network *n, struct incident *x)
{
	const __u32 both[] = { x->router, x->other_router };

	if (!x->steps++)
		router_gain(n, x->other_router, x->host);
	for (size_t i = 0; i < ARRAY_SIZE(both); i++) {
		const __u32 at = n->routers[both[i]].announced_at[x->host];

		if (x->steps == 1)
			x->marks[0] = n->now;
		else if (at != x->marks[1 + i] && at <= x->marks[1 + i] + 45 &&
			 !x->lines[0].proved_at)
			x->marks[0] = at;
		x->marks[1 + i] = at;
	}
}

static void mend_duplicate(struct network *n, struct incident *x)
{
	router_lose(n, x->other_router, x->host, x->variant);
}

static bool still_claims(const struct network *n, const struct incident *x, __u32 router)
{
	const struct edge *r = &n->routers[router];

	if (is_on_tcp(router) || (x->variant && !r->has[x->host]))
		return r->has[x->host];
	return r->announced_at[x->host] > x->marks[0] + DUE &&
	       n->now <= r->announced_at[x->host] + OVERDUE;
}

static bool shows_duplicate(const struct network *n, const struct incident *x,
			    const struct expected *line)
{
	return x->marks[0] && n->now >= x->marks[0] + 60 && still_claims(n, x, x->router) &&
	       still_claims(n, x, x->other_router);
}

static void start_flapping(struct network *n, struct incident *x)
{
	router_gain(n, x->router, x->host);
	x->next_at = n->now + 5;
	expect_of_host(x, "eid-flapping");
}

static void step_flapping(struct network *n, struct incident *x)
{
	const bool goes_back = x->steps++ % 2;

	router_gain(n, goes_back ? x->router : x->other_router, x->host);
	router_lose(n, goes_back ? x->other_router : x->router, x->host, x->variant);
	memmove(x->marks + 1, x->marks, 3 * sizeof(x->marks[0]));
	x->marks[0] = n->now;
	x->next_at = n->now + 2 + roll(&n->dice, x->variant ? 60 : 15);
}

static bool shows_flapping(const struct network *n, const struct incident *x,
			   const struct expected *line)
{
	return x->marks[3] && n->now <= x->marks[3] + 300;
}

/* A router of the same family asks for an IPv4 host of this one, every ten seconds. */
static void start_lie(struct network *n, struct incident *x)
{
	x->host = own_host(x->router, 0);
	x->other_router = is_on_ipv6(x->router) ? 6 : 2;
	expect(x, "wrong-answer", x->server, x->variant ? x->other_router : x->router)->host =
		x->host;
}

static void step_lie(struct network *n, struct incident *x)
{
	if (send_request(n, x->other_router, x->server, x->host,
			 x->variant ? OTHER_PREFIX : DENIAL))
		x->marks[0] = n->now;
	x->next_at = n->now + 10;
}

static void mend_lie(struct network *n, struct incident *x)
{
	send_request(n, x->other_router, x->server, x->host, TRUTH);
	x->marks[0] = 0;
}

static bool shows_mark(const struct network *n, const struct incident *x,
		       const struct expected *line)
{
	return x->marks[0] && n->now >= x->marks[0];
}

static void start_no_default(struct network *n, struct incident *x)
{
	router_lose(n, n->border, DEFAULT_ROUTE, x->variant);
	x->marks[0] = x->variant || is_on_tcp(n->border) ?
			      n->now :
			      n->routers[n->border].announced_at[DEFAULT_ROUTE] + LIFETIME;
	expect(x, "default-route-lost", NOBODY, n->border);
}

static void mend_no_default(struct network *n, struct incident *x)
{
	router_gain(n, n->border, DEFAULT_ROUTE);
	x->marks[0] = 0;
}

static void start_drops(struct network *n, struct incident *x)
{
	router_gain(n, x->router, FOREIGN);
	expect(x, "dropping", NOBODY, x->router);
}

static void mend_drops(struct network *n, struct incident *x)
{
	router_lose(n, x->router, FOREIGN, false);
}

static bool shows_drops(const struct network *n, const struct incident *x,
			const struct expected *line)
{
	return n->now <= n->routers[x->router].dropped_at + OVERDUE;
}

static void start_flood(struct network *n, struct incident *x)
{
	x->marks[0] = n->now + 2 + DUE;
	expect(x, "flood", NOBODY, NOBODY);
}

/* Ten a second come, from a hundred senders or from ever new ones. */
static void step_flood(struct network *n, struct incident *x)
{
	for (__u32 i = 0; i < 10; i++, x->steps++)
		send_forged_register(n, x->variant ? x->steps : x->steps % STRANGERS);
}

static void mend_flood(struct network *n, struct incident *x)
{
	x->marks[0] = 0;
}

/* The mirror loses a segment for good, or the router sends what no document lists. */
static void start_unread(struct network *n, struct incident *x)
{
	__u8 message[WIRE_MESSAGE_MAX];

	tie_of(n, x)->loses_next = x->variant;
	if (x->variant) {
		router_gain(n, x->router, x->host);
	} else {
		session_send(n, x->router, x->server, false, message,
			     wire_unknown(message, UNKNOWN_TYPE, 100));
		tie_of(n, x)->wire.has_blind_spot = true;
	}
	expect(x, "blind-spot", NOBODY, x->router);
}

static void mend_unread(struct network *n, struct incident *x)
{
	session_reset(n, x->router, x->server, false);
}

static bool shows_unread(const struct network *n, const struct incident *x,
			 const struct expected *line)
{
	return n->routers[x->router].ties[x->server].wire.has_blind_spot;
}

static void start_cutting(struct network *n, struct incident *x)
{
	x->router = 10;
	n->routers[x->router].is_cut = true;
	expect(x, "blind-spot", NOBODY, NOBODY);
}

static bool shows_cutting(const struct network *n, const struct incident *x,
			  const struct expected *line)
{
	return n->now <= n->routers[x->router].cut_at + OVERDUE;
}

static void switch_mirror(struct network *n, struct incident *x)
{
	n->is_mirror_off = !n->is_mirror_off;
	if (n->is_mirror_off)
		expect(x, "blind-spot", NOBODY, NOBODY);
}

/* It takes the time of a refresh that is missing. */
static bool shows_no_mirror(const struct network *n, const struct incident *x,
			    const struct expected *line)
{
	return n->now >= n->mirrored_at + OVERDUE;
}

const struct cause causes[] = {
	[OUTAGE] = { "a server dies or stops", ONLY_ONE, 2, start_outage, mend_outage,
		     shows_outage },
	{ "a wrong key", ANY_ROUTER, 2, start_wrong_key, mend_router, shows_wrong_key },
	{ "no site for a host", ANY_ROUTER, 2, start_refusal, mend_router, shows_refusal },
	{ "no site at one server", ANY_ROUTER, 2, start_disagreement, mend_router, shows_refusal },
	{ "no new session", TCP_ROUTER, 3, start_session_down, mend_router, shows_session_down },
	{ "a session that flaps", TCP_ROUTER, 2, start_session_flapping, mend_nothing,
	  shows_session_flapping, step_session_flapping },
	{ "a session that stalls", TCP_ROUTER, 2, start_stall, mend_router, shows_stall },
	{ "a router dies", UDP_ROUTER, 1, start_silence, mend_router, shows_silence },
	{ "a duplicate", ANY_ROUTER, 2, start_duplicate, mend_duplicate, shows_duplicate,
	  step_duplicate },
	{ "a host that flaps", ANY_ROUTER, 2, start_flapping, mend_nothing, shows_flapping,
	  step_flapping },
	{ "a wrong answer", ONLY_ONE, 2, start_lie, mend_lie, shows_mark, step_lie },
	{ "no default route", ONLY_ONE, 2, start_no_default, mend_no_default, shows_mark },
	{ "a policy that drops", UDP_ROUTER, 1, start_drops, mend_drops, shows_drops,
	  .needs_policy = true },
	{ "a flood", ONLY_ONE, 2, start_flood, mend_flood, shows_mark, step_flood },
	{ "unread bytes", TCP_ROUTER, 2, start_unread, mend_unread, shows_unread },
	{ "a mirror that cuts", ALONE, 1, start_cutting, mend_router, shows_cutting },
	{ "a mirror that stops", ALONE, 1, switch_mirror, switch_mirror, shows_no_mirror },
};
const size_t cause_count = ARRAY_SIZE(causes);
