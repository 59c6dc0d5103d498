// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The problems in what a server has said of single EIDs. */
#include <string.h>

#include "message/meanings.h"
#include "output/naming.h"
#include "problems/kinds.h"
#include "registry/outages.h"

#define SETTLED_SECONDS 2      /* The other server has answered by then. */
#define ALL_SETTLED_SECONDS 15 /* The router has a new session with it too by then. */
#define CACHED_SECONDS_MAX 900
#define FIRST_POLICY_ACTION 4 /* From this one on, a negative reply is meant: RFC 9301 5.4. */

static const struct lcaf_exchanges *registers_of(const struct server_answer *a)
{
	return a->state.status >= STATUS_TCP ? &a->peering->pair.tcp_registers :
					       &a->peering->pair.registers;
}

static bool is_in_session(const struct server_answer *a)
{
	const struct session *session = a->peering->session;

	return session && session->key.port == a->state.port &&
	       session->times.opened_ns <= state_time(&a->state);
}

static bool is_open_for(const struct inquiry *q, const struct server_answer *a)
{
	return was_problem(q, q->kind, &a->server, &a->peering->pair.router, 0);
}

/* A server that rejects all may be the first of two, and the key may be wrong. */
static __u64 rejected_since(const struct inquiry *q, const struct known_row *row,
			    const struct server_answer *a)
{
	const struct facts *f = q->facts;
	const struct session *session = a->peering->session;
	const __u64 since_ns = a->state.status == STATUS_REJECTED ? state_time(&a->state) :
								    row->entry.row.first_ns;
	const bool stands = a->state.status == STATUS_OMITTED ?
				    state_time(&a->state) >= f->clock.now_ns :
			    session ? session->times.opened_ns <= row->entry.row.last_ns :
				      is_open_for(q, a);
	const bool takes_none =
		session && a->peering->pair.tcp.opens > 1 && !intake_of(f, a->peering)->accepted;

	return stands && !is_within_last(f, since_ns,
					 takes_none ? ALL_SETTLED_SECONDS : SETTLED_SECONDS) ?
		       since_ns :
		       0;
}

/* Of its Registers over UDP. With the T bit, that is their TTL. */
static __u64 lifetime_of(const struct lcaf_registry_value *row)
{
	return row->transport == TRANSPORT_UDP && row->expires_ns > row->last_ns ?
		       row->expires_ns - row->last_ns :
		       REGISTRATION_LIFETIME_NS;
}

/* It has been asked again, and has answered the router's other Registers meanwhile. */
static __u64 ignored_since(const struct inquiry *q, const struct known_row *row,
			   const struct server_answer *a)
{
	const struct facts *f = q->facts;
	const __u64 asked_ns = state_asked_ns(&a->state, f->clock.now_ns),
		    last_ns = state_time(&a->state) - lifetime_of(&row->entry.row);
	const bool is_open = is_open_for(q, a);
	const __u64 refreshes = !is_open && may_be_chance(q, a->peering) ? LOSSY_PROOF - 1 : 0;
	/* A row that has expired and come back still has the time of its old question. */
	const __u64 first_ns = max_u64(
		asked_ns,
		row->entry.row.arrivals > 1 ? last_claim_ns(f, &row->entry.registration) : 0);

	if (registers_of(a)->answered_ns <= asked_ns || !intake_of(f, a->peering)->accepted)
		return 0;
	if (a->state.status == STATUS_TCP)
		return is_in_session(a) && !is_within_last(f, first_ns,
							   (refreshes ?: 1) * REFRESH_SECONDS + 5) ?
			       asked_ns :
			       0;
	/* If it is no longer asked for, an outage may have swallowed the last Register. */
	if (!is_within_last(f, last_ns, is_open ? RECURS_SECONDS : NEXT_REFRESH_SECONDS))
		return 0;
	if (last_ns <
	    first_ns + (refreshes ? refreshes * (REFRESH_NS - ANSWER_DUE_NS) : ANSWER_DUE_NS))
		return 0;
	/* Of a router that keeps trying, the last Register is never overdue. */
	return is_open || is_overdue(last_ns, f->clock.now_ns) ||
			       registers_of(a)->waiting >= LOSSY_PROOF ?
		       asked_ns :
		       0;
}

/* Returns since when it is certain that the server does not take the row, or 0. */
static __u64 untaken_since(const struct inquiry *q, const struct known_row *row,
			   const struct server_answer *a)
{
	__u64 since_ns;

	if (!a->peering || a->answer == ANSWER_ACCEPTED || !a->answer ||
	    a->state.status == STATUS_IDLE)
		return 0;
	since_ns =
		a->answer == ANSWER_REJECTED ? rejected_since(q, row, a) : ignored_since(q, row, a);
	return since_ns && !explains_rows(q, a->peering) ? since_ns : 0;
}

static void find_untaken(struct inquiry *q, bool taken_elsewhere)
{
	for (size_t i = 0; i < q->facts->rows.count; i++) {
		const struct known_row *row = &q->facts->rows.at[i];

		if ((row->answers.overall == ANSWER_ACCEPTED) != taken_elsewhere)
			continue;
		for (const struct server_answer *a = row->answers.at;
		     a < row->answers.at + row->answers.count; a++) {
			const __u64 since_ns = untaken_since(q, row, a);
			struct finding *finding =
				since_ns ? report_finding(q, since_ns, &a->server,
							  &row->entry.registration.sender) :
					   NULL;

			if (!finding)
				continue;
			finding->eid = row->entry.registration;
			finding->amount =
				a->answer == ANSWER_REJECTED ? a->state.rejection : REASON_NONE;
			finding->variant = taken_elsewhere ? 0 : (__u32)finding->amount;
		}
	}
}

static const char *refusal_of(const struct problem *p)
{
	return p->first.amount ? "rejects" : "ignores";
}

static struct text text_why(const struct problem *p)
{
	return p->first.amount ? text_format(" The reason is %s.",
					     text_reason((enum lcaf_reason)p->first.amount).s) :
				 text_format("%s", "");
}

void find_refused(struct inquiry *q)
{
	find_untaken(q, false);
}

void tell_refused(struct problem *p)
{
	summarize(p, "%s %s %s, of %s.%s", text_server(p).s, refusal_of(p), text_eids(p).s,
		  text_routers(p).s, text_why(p).s);
	advise(p,
	       "Check that a site covers it, with that key, and takes more specific prefixes: show lisp site, on the server.");
}

void find_disagreement(struct inquiry *q)
{
	find_untaken(q, true);
}

void tell_disagreement(struct problem *p)
{
	summarize(p, "%s %s %s, which another server has accepted from %s.%s", text_server(p).s,
		  refusal_of(p), text_eids(p).s, text_routers(p).s, text_why(p).s);
	advise(p,
	       "A lookup then depends on which server is asked. Compare their sites: show lisp site, on both.");
}

enum wrong_variant {
	DENIES_ACCEPTED,
	MISSES_QUESTION,
};

static struct lcaf_registry_key key_of(const struct lcaf_lookup *row)
{
	return (struct lcaf_registry_key){ row->iid, row->iid_mask_len, row->mask_len,
					   .eid = row->eid };
}

static bool contains(const struct lcaf_addr *outer, __u8 len, const struct lcaf_addr *inner)
{
	const struct lisp_ip address = ip_of(inner);

	return prefix_contains(&(struct prefix){ ip_of(outer), len }, &address);
}

static struct finding *report_lookup(struct inquiry *q, const struct lookup *lookup,
				     const struct lisp_ip *router)
{
	const struct server *server = server_in_slot(&q->facts->servers, lookup->details.server);
	struct finding *finding = report_finding(q, lookup->row.last_ns,
						 server ? &server->seen.address : NULL, router);

	finding->eid = key_of(&lookup->row);
	return finding;
}

/* The asker keeps such a reply for its TTL. */
static void check_coverage(struct inquiry *q, const struct lookup *lookup)
{
	const struct lookup_details *d = &lookup->details;
	const struct lcaf_addr prefix = lookup_prefix(lookup);
	const __u64 seconds =
		d->ttl < CACHED_SECONDS_MAX / 60 ? 60ULL * (d->ttl ?: 1) : CACHED_SECONDS_MAX;

	if (d->flags == DETAIL_HAS_RECORD && afi_is_ip(prefix.afi) &&
	    afi_is_ip(lookup->row.eid.afi) &&
	    is_within_last(q->facts, lookup->row.last_ns, seconds) &&
	    !contains(&prefix, d->mask_len, &lookup->row.eid) &&
	    !contains(&lookup->row.eid, lookup->row.mask_len, &prefix))
		report_lookup(q, lookup, &lookup->row.asker)->variant = MISSES_QUESTION;
}

/* Whether the server of @a had accepted the row before the question, and since its last refresh. */
static bool had_accepted(const struct inquiry *q, const struct known_row *row,
			 const struct server_answer *a, __u64 asked_ns)
{
	const struct lcaf_registry_value *value = &row->entry.row;

	/* A server that has just restarted does not have everything back. */
	if (a->answer != ANSWER_ACCEPTED || !a->peering || explains_rows(q, a->peering) ||
	    was_problem(q, PROBLEM_SERVER_DOWN, &a->server, NULL,
			NEXT_REFRESH_SECONDS +
				clock_age(&q->facts->clock, asked_ns) / NSEC_PER_SEC))
		return false;
	if (a->state.status == STATUS_TCP)
		return state_time(&a->state) + NSEC_PER_SEC < asked_ns && a->peering->session &&
		       !a->peering->session->times.missed && !a->peering->session->pending &&
		       is_within_last(q->facts, asked_ns, CACHED_SECONDS_MAX);
	/* A withdrawal that the mirror has lost looks the same, until the row is refreshed. */
	if (value->last_ns + NSEC_PER_SEC < asked_ns)
		return !may_be_chance(q, a->peering) && asked_ns < value->last_ns + REFRESH_NS;
	return value->arrivals == 1 && value->first_ns + NSEC_PER_SEC < asked_ns &&
	       a->peering->pair.resumed_ns < asked_ns &&
	       is_within_last(q->facts, asked_ns, REFRESH_SECONDS);
}

/* Returns the index of the first lookup that is not before @key. */
static size_t first_lookup(const struct lookups *lookups, const struct lcaf_registry_key *key)
{
	size_t first = 0;

	for (size_t end = lookups->list.count; first < end;) {
		const size_t middle = (first + end) / 2;
		const struct lcaf_lookup *row = &lookups->list.at[middle].row;

		if ((ORDER(row->iid, key->iid)		       ?:
			     ORDER(row->eid.afi, key->eid.afi) ?:
			     memcmp(row->eid.bytes, key->eid.bytes, sizeof(key->eid.bytes))) < 0)
			first = middle + 1;
		else
			end = middle;
	}
	return first;
}

/* A default route is left out, since a server may answer for that with a negative reply. */
static void check_denials(struct inquiry *q, const struct known_row *row)
{
	const struct lcaf_registry_key *key = &row->entry.registration;
	const struct lookups *lookups = &q->facts->lookups;

	for (size_t i = first_lookup(lookups, key); i < lookups->list.count; i++) {
		const struct lookup *l = &lookups->list.at[i];
		const bool is_covered =
			afi_is_ip(key->eid.afi) ?
				key->mask_len && contains(&key->eid, key->mask_len, &l->row.eid) :
				!memcmp(&key->eid, &l->row.eid, sizeof(key->eid));

		if (l->row.iid != key->iid || !is_covered)
			break;
		if (l->row.result != RESULT_NEGATIVE || l->row.mask_len < key->mask_len ||
		    l->details.action >= FIRST_POLICY_ACTION)
			continue;
		for (const struct server_answer *a = row->answers.at;
		     a < row->answers.at + row->answers.count; a++)
			if (a->peering && a->peering->server &&
			    a->peering->server->slot == l->details.server &&
			    had_accepted(q, row, a, l->row.last_ns))
				report_lookup(q, l, &key->sender);
	}
}

void find_wrong_answer(struct inquiry *q)
{
	const struct facts *f = q->facts;

	for (size_t i = 0; i < f->lookups.list.count; i++)
		check_coverage(q, &f->lookups.list.at[i]);
	for (size_t i = 0; f->lookups.list.count && i < f->rows.count; i++)
		if (f->rows.at[i].entry.row.state == STATE_LIVE &&
		    f->rows.at[i].entry.row.locator_count)
			check_denials(q, &f->rows.at[i]);
}

void tell_wrong_answer(struct problem *p)
{
	if (p->first.variant == MISSES_QUESTION) {
		summarize(
			p,
			"Asked for %s by %s, %s has answered with a prefix that does not cover it.",
			text_eids(p).s, text_routers(p).s, text_server(p).s);
		advise(p,
		       "That is a fault of the server, or of the ETR that has replied. `xdp-lcaf lookups` has the prefix; on the asker, show lisp instance-id * ipv4 map-cache.");
		return;
	}
	summarize(p,
		  "%s has given a negative answer for %s, although it had accepted that from %s.",
		  text_server(p).s, text_eids(p).s, text_routers(p).s);
	advise(p,
	       "It has restarted or lost the registration, or a withdrawal was not seen: show lisp site, on the server.");
}
