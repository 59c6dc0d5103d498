// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The problems of a sender as a whole, and those of the classifier itself. */
#include "message/meanings.h"
#include "output/naming.h"
#include "problems/kinds.h"

#define FLOOD_SECONDS 55
#define BULK 1000 /* So many drops of one stranger are a flood. */
#define QUIET_SECONDS (NEXT_REFRESH_SECONDS + 5)
#define REORDERED_SECONDS 2 /* What has not come by then is lost. */
#define ALL_QUIET_ROUTERS 3

enum blind_variant {
	BLIND_SERVER,
	BLIND_QUIET,
	BLIND_LINK,
	BLIND_HISTORY,
	BLIND_SNAPPED,
	BLIND_EVICTED,
	BLIND_UNPLACED,
	BLIND_JOINED,
	BLIND_MISSED,
	BLIND_TYPE, /* It has the type's number added. */
};

static bool is_dropped(const struct inquiry *q, const struct router *router, __u64 seconds)
{
	return is_within_last(q->facts, router->seen.last_drop_s * NSEC_PER_SEC, seconds);
}

/* When several routers fall silent at once and nothing else arrives, it is rather the mirror. */
static bool is_all_quiet(const struct facts *f)
{
	size_t silent = 0;

	if (is_within_last(f, f->last_ns, QUIET_SECONDS))
		return false;
	for (size_t i = 0; i < f->routers.list.count; i++) {
		const struct router *r = &f->routers.list.at[i];
		size_t sessions;

		sessions_of(&f->sessions, &r->sender, &sessions);
		silent += r->rows[STATE_EXPIRED] || (r->rows[STATE_LIVE] && !sessions);
	}
	return silent >= ALL_QUIET_ROUTERS;
}

bool is_blinded(const struct inquiry *q)
{
	return q->facts->seen.is_link_down || is_all_quiet(q->facts) ||
	       was_variant(q, PROBLEM_BLIND_SPOT, BLIND_QUIET, NEXT_REFRESH_SECONDS) ||
	       was_variant(q, PROBLEM_BLIND_SPOT, BLIND_LINK, NEXT_REFRESH_SECONDS);
}

/* Nothing is lost with a stranger that was seen to get no answer. */
static bool was_never_taken(const struct inquiry *q, const struct router *router)
{
	size_t count;

	for (const struct peering *p = peerings_of(&q->facts->peerings, &router->sender, &count);
	     count; count--, p++)
		if (peering_is_waiting(&q->facts->servers, p, &p->pair.registers))
			return !is_known_router(q, &router->sender);
	return false;
}

static bool is_explained(struct inquiry *q, const struct router *router)
{
	size_t count;

	/* Its Registers may be among the frames that are cut. */
	if (has_risen(q, GAUGE_SNAPPED, q->facts->activity.snapped) &&
	    is_within_last(q->facts, router->seen.last_ns, LIFETIME_SECONDS))
		return true;
	for (const struct peering *p = peerings_of(&q->facts->peerings, &router->sender, &count);
	     count; count--, p++)
		if (p->session ||
		    (explains_rows(q, p) &&
		     (p->transport == TRANSPORT_TCP ||
		      is_within_last(q->facts, p->pair.registers.asked_ns, LIFETIME_SECONDS))))
			return true;
	return is_dropped(q, router, RECURS_SECONDS);
}

static bool has_been_heard(const struct facts *f, const struct lisp_ip *address)
{
	size_t count;

	return routers_find(&f->routers, address) || server_by_address(&f->servers, address) ||
	       peerings_of(&f->peerings, address, &count);
}

static void find_unheard(struct inquiry *q)
{
	const struct naming *naming = naming_in_use();
	const struct given_name *at;
	size_t count;

	for (size_t i = 0; i < naming->by_name.count && naming->by_name.at[i].address.afi;
	     i += count) {
		bool is_heard = false;
		struct finding *finding;

		at = name_lookup(naming->by_name.at[i].text, false, &count);
		for (size_t k = 0; k < count; k++)
			is_heard |= has_been_heard(q->facts, &at[k].address);
		if (is_heard)
			continue;
		finding = report_finding(q, q->facts->first_ns, NULL, &at->address);
		finding->variant = true;
		finding->is_critical = false;
	}
}

void find_router_silent(struct inquiry *q)
{
	const struct facts *f = q->facts;
	const bool cannot_see = is_blinded(q);

	for (const struct router *r = f->routers.list.at;
	     r && r < f->routers.list.at + f->routers.list.count; r++)
		if (router_is_silent(r) && !is_explained(q, r) && !was_never_taken(q, r) &&
		    (!cannot_see || was_problem(q, q->kind, NULL, &r->sender, 0)))
			report_finding(q, r->seen.last_ns, NULL, &r->sender)->amount =
				r->rows[STATE_EXPIRED];
	if (f->first_ns && !is_within_last(f, f->first_ns, LIFETIME_SECONDS) &&
	    (!cannot_see || was_variant(q, q->kind, true, 0)))
		find_unheard(q);
}

void tell_router_silent(struct problem *p)
{
	if (p->first.variant) {
		summarize(p, "Nothing has been heard from %s, which the policy names.",
			  text_routers(p).s);
		advise(p,
		       "It is down, its traffic does not come by here, or its TCP session is idle and older than the classifier: show lisp session.");
		return;
	}
	summarize(p, "No more Registers come from %s, and all that was registered has expired.",
		  text_routers(p).s);
	advise(p,
	       "Check that it is up and reaches the server: show lisp session. If it is gone for good, run `xdp-lcaf clear --sender`.");
}

/* A monitor's drops harm nobody yet. */
void find_dropping(struct inquiry *q)
{
	for (size_t i = 0; i < q->facts->routers.list.count; i++) {
		const struct router *r = &q->facts->routers.list.at[i];
		struct finding *finding;

		if (!is_dropped(q, r, RECURS_SECONDS) || !is_accepted_router(q->facts, &r->sender))
			continue;
		finding = report_finding(q, r->seen.last_drop_s * NSEC_PER_SEC, NULL, &r->sender);
		finding->amount = r->seen.last_reason;
		finding->is_critical = q->facts->enforces && r->seen.dropped;
	}
}

void tell_dropping(struct problem *p)
{
	summarize(
		p,
		"The policy %s messages of %s, which a server has accepted; the last for the reason %s.",
		p->is_critical ? "drops" : "would drop", text_routers(p).s,
		text_reason((enum lcaf_reason)p->first.amount).s);
	advise(p,
	       "Mend the policy if they are the router's own, and not forged: `xdp-lcaf events` or the daemon's log shows each.");
}

/* One that sends only with each refresh has not stopped while it pauses. */
static __u64 flood_seconds(const struct router *r)
{
	const __u64 span_ns = r->seen.last_ns - r->seen.first_ns;

	return span_ns > REFRESH_NS / 2 && router_messages(r) <= 3 * (span_ns / REFRESH_NS + 1) ?
		       RECURS_SECONDS :
		       FLOOD_SECONDS;
}

/* Sets *@is_excused if that may only be for an outage. */
static bool is_refused_stranger(const struct inquiry *q, const struct router *r, bool is_open,
				bool *is_excused)
{
	const __u64 seconds = is_open ? flood_seconds(r) : FLOOD_SECONDS;
	size_t count;

	if (is_dropped(q, r, seconds))
		return !is_known_router(q, &r->sender);
	for (const struct peering *p = peerings_of(&q->facts->peerings, &r->sender, &count); count;
	     count--, p++)
		if (p->state == PEERING_UNANSWERED &&
		    is_within_last(q->facts, peering_last_ns(p), seconds)) {
			*is_excused = is_in_outage(q, p);
			return !is_known_router(q, &r->sender);
		}
	return false;
}

void find_flood(struct inquiry *q)
{
	const struct facts *f = q->facts;
	const bool is_open = was_problem(q, q->kind, NULL, NULL, 0);
	__u64 strangers = 0, excused = 0, drops = 0,
	      last_ns = is_within_last(f, f->shed_ns, FLOOD_SECONDS) ? f->shed_ns : 0;

	for (const struct router *r = f->routers.list.at;
	     r && r < f->routers.list.at + f->routers.list.count; r++) {
		bool is_excused = false;

		if (is_refused_stranger(q, r, is_open, &is_excused)) {
			excused += is_excused;
			strangers++;
			drops = max_u64(
				drops,
				(r->seen.dropped + r->seen.would_drop) * 60 * NSEC_PER_SEC /
					(r->seen.last_ns - r->seen.first_ns + 60 * NSEC_PER_SEC));
		}
	}
	/* In an outage nobody is answered, so that alone starts no flood. */
	if (excused == strangers && !is_open)
		strangers = 0;
	/* A flood of SYNs gets no row in lcaf_router. */
	for (const struct peering *p = f->peerings.list.at;
	     p && p < f->peerings.list.at + f->peerings.list.count; p++)
		strangers += p->state == PEERING_CONNECTING &&
			     is_within_last(f, p->pair.tcp.last_syn_ns, FLOOD_SECONDS) &&
			     is_overdue(p->since_ns, f->clock.now_ns) &&
			     !routers_find(&f->routers, &p->pair.router) &&
			     !is_known_router(q, &p->pair.router);
	if (last_ns || strangers > STRANGERS_MAX || drops >= BULK)
		report_finding(q, last_ns ?: f->clock.now_ns, NULL, NULL)->amount =
			last_ns ? 0 : strangers;
}

void tell_flood(struct problem *p)
{
	if (p->first.amount)
		summarize(
			p,
			"%llu sender%s that no server has accepted and the policy does not list %s being refused or ignored in bulk.",
			p->first.amount, plural(p->first.amount),
			p->first.amount == 1 ? "is" : "are");
	else
		summarize(p, "Strangers send more frames than the policy's `flood` allows.");
	advise(p,
	       "`xdp-lcaf stats -w` names the noisiest. List any that are yours, and filter the rest before they get here: show policy-map control-plane.");
}

static void report_blind(struct inquiry *q, bool holds, enum blind_variant variant, __u64 since_ns,
			 const struct lisp_ip *router)
{
	if (holds)
		report_finding(q, since_ns, NULL, router)->variant = variant;
}

static void find_unseen_servers(struct inquiry *q)
{
	const struct facts *f = q->facts;

	for (const struct peering *p = f->peerings.list.at;
	     p && p < f->peerings.list.at + f->peerings.list.count; p++) {
		if (p->server && !server_is_visible(&f->servers, p->server) &&
		    !p->pair.tcp.heard[TO_ROUTER] && !p->server->seen.last_answer_ns &&
		    !is_within_last(f, p->pair.first_ns, NEXT_REFRESH_SECONDS) &&
		    p->pair.registers.asked + p->pair.requests.asked + p->pair.tcp_registers.asked >
			    1 &&
		    (p->session || is_within_last(f, peering_last_ns(p), LIFETIME_SECONDS)))
			report_finding(q, p->server->seen.first_ns, &p->pair.server,
				       &p->pair.router);
		for (__u32 i = 0; i < PAIR_TYPES_KEPT; i++)
			report_blind(
				q, p->session && p->pair.tcp.long_types >> PAIR_TYPES_KEPT >> i & 1,
				BLIND_TYPE + p->pair.unread_types[i],
				p->session ? p->session->times.opened_ns : 0, &p->pair.router);
	}
}

static bool has_missed(const struct inquiry *q, const struct session *s)
{
	return s->times.missed ||
	       (s->has_gap && (!is_within_last(q->facts, s->times.last_ns, REORDERED_SECONDS) ||
			       was_problem(q, q->kind, NULL, &s->key.router, 0)));
}

void find_blind_spot(struct inquiry *q)
{
	const struct facts *f = q->facts;
	const bool is_flooded =
		q->findings.count && q->findings.at[q->findings.count - 1].kind == PROBLEM_FLOOD;
	const __u64 now_ns = f->clock.now_ns;

	find_unseen_servers(q);
	report_blind(q, f->seen.is_link_down, BLIND_LINK, now_ns, NULL);
	report_blind(q, !f->seen.is_link_down && is_all_quiet(f), BLIND_QUIET, f->last_ns, NULL);
	report_blind(q, f->seen.is_history_stopped, BLIND_HISTORY, now_ns, NULL);
	report_blind(q, has_risen(q, GAUGE_SNAPPED, f->activity.snapped), BLIND_SNAPPED, now_ns,
		     NULL);
	report_blind(q,
		     has_risen(q, GAUGE_EVICTED, f->usage.evicted + f->sessions.evicted) &&
			     !is_flooded,
		     BLIND_EVICTED, now_ns, NULL);
	report_blind(q,
		     has_risen(q, GAUGE_UNPLACED, f->activity.pairless + f->activity.serverless) &&
			     !is_flooded,
		     BLIND_UNPLACED, now_ns, NULL);
	for (const struct session *s = f->sessions.list.at;
	     s && s < f->sessions.list.at + f->sessions.list.count; s++)
		if (s->times.state == SESSION_OPEN &&
		    !is_within_last(f, s->times.opened_ns, NEXT_REFRESH_SECONDS) &&
		    is_known_router(q, &s->key.router))
			report_blind(q, s->joined || has_missed(q, s),
				     s->joined ? BLIND_JOINED : BLIND_MISSED,
				     s->joined ? s->times.opened_ns : s->times.last_ns,
				     &s->key.router);
}

__u32 finding_tcp_type(const struct finding *finding)
{
	return finding->kind == PROBLEM_BLIND_SPOT && finding->variant >= BLIND_TYPE ?
		       finding->variant - BLIND_TYPE :
		       0;
}

void tell_blind_spot(struct problem *p)
{
	static const char *const words[BLIND_TYPE][2] = {
		[BLIND_SERVER] = { "Nothing has been seen from the server",
				   "It is dead, or out of sight. Mirror both directions (show monitor session), or on its own host run `xdp-lcaf load --replace`." },
		[BLIND_QUIET] = { "No LISP message arrives any more",
				  "The mirror has stopped, or all routers are cut off: show monitor session." },
		[BLIND_LINK] = { "An interface of the daemon is down, or lacks the classifier",
				 "`xdp-lcaf status` and `ip link` show which." },
		[BLIND_HISTORY] = { "The history is not being recorded",
				    "The daemon's log names the cause, such as a full disk." },
		[BLIND_SNAPPED] = { "The mirror cuts frames short",
				    "Raise the MTU of its session, or turn its truncation off: show monitor session." },
		[BLIND_EVICTED] = { "A full table has evicted registrations or sessions",
				    "Grow it with `xdp-lcaf load --replace --table-size`." },
		[BLIND_UNPLACED] = { "There are more routers or servers than can be followed",
				     "`xdp-lcaf sessions` says how much is left out." },
		[BLIND_JOINED] = { "The start of a TCP session was not seen, so registrations may be missing, of",
				   "To see them all, reset it: clear lisp session." },
		[BLIND_MISSED] = { "Bytes of a TCP session were lost on the way here, so registrations may be wrong, of",
				   "Look for loss on the mirror, and then reset it: clear lisp session." },
	};
	const __u32 variant = p->first.variant;

	if (variant >= BLIND_TYPE) {
		summarize(
			p,
			"TCP messages of type %u are not read, and may hold registrations, of %s.",
			finding_tcp_type(&p->first), text_routers(p).s);
		advise(p,
		       "`xdp-lcaf decode --raw` shows them in a capture. If they hold none, list that tcp-type under `ignore`.");
		return;
	}
	summarize(p, "%s%s%s.", words[variant][0], p->routers.count ? " " : "",
		  variant == BLIND_SERVER ? text_server(p).s :
		  p->routers.count	  ? text_routers(p).s :
					    "");
	advise(p, "%s", words[variant][1]);
}
