// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The problems in what a server has said of single EIDs. */
#include <string.h>

#include "output/naming.h"
#include "problems/kinds.h"
#include "registry/outages.h"

#define SETTLED_SECONDS 2 /* The other server has answered by then. */
#define REFRESH_SECONDS 60
#define CACHED_SECONDS_MAX 900
#define FIRST_POLICY_ACTION 4 /* From this one on, a negative reply is meant: RFC 9301 5.4. */

static const struct lcaf_exchanges *registers_of(const struct server_answer *a)
{
	return a->state.status >= STATUS_TCP ? &a->peering->pair.tcp_registers :
					       &a->peering->pair.registers;
}

/* Returns since when it is certain that the server does not take the row, or 0. */
static __u64 untaken_since(const struct inquiry *q, const struct known_row *row,
			   const struct server_answer *a)
{
	const struct facts *f = q->facts;
	const __u64 asked_ns = state_asked_ns(&a->state, f->clock.now_ns);
	__u64 seconds;

	if (!a->peering || a->answer == ANSWER_ACCEPTED || !a->answer ||
	    a->state.status == STATUS_IDLE)
		return 0;
	if (a->answer == ANSWER_REJECTED) {
		const bool over_tcp = a->state.status == STATUS_REJECTED;
		const __u64 since_ns = over_tcp ? asked_ns : row->entry.row.first_ns;
		const bool stands =
			a->state.status == STATUS_OMITTED ?
				state_time(&a->state) >= f->clock.now_ns :
				a->peering->session && a->peering->session->times.opened_ns <=
							       row->entry.row.last_ns;

		return stands && !is_within_last(f, since_ns, SETTLED_SECONDS) &&
				       !explains_rows(q, a->peering) ?
			       since_ns :
			       0;
	}
	/* It has been asked again, and has answered the router's other Registers meanwhile. */
	seconds = (peering_is_lossy(&q->facts->servers, a->peering) ? LOSSY_PROOF - 1 : 1) *
			  REFRESH_SECONDS +
		  5;
	/* A row that has expired and come back still has the time of its old question. */
	if (f->seen.moves &&
	    moves_last_claim_us(f->seen.moves, &row->entry.registration) >
		    facts_time_us(f, f->clock.now_ns) - (__s64)seconds * USEC_PER_SEC &&
	    row->entry.row.arrivals > 1)
		return 0;
	return !is_within_last(f, asked_ns, seconds) && registers_of(a)->answered_ns > asked_ns &&
			       intake_of(f, a->peering)->accepted &&
			       (a->state.status == STATUS_TCP ||
				row->entry.row.last_ns + 15 * NSEC_PER_SEC >
					asked_ns + seconds * NSEC_PER_SEC) &&
			       !explains_rows(q, a->peering) ?
		       asked_ns :
		       0;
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

static struct text text_refusal(const struct problem *p)
{
	return p->first.amount ? text_format("rejects (%s)",
					     refusal_name((enum lcaf_reason)p->first.amount)) :
				 text_format("%s", "ignores");
}

void find_refused(struct inquiry *q)
{
	find_untaken(q, false);
}

void tell_refused(struct problem *p)
{
	summarize(p, "%s %s %s, of %s.", text_server(p).s, text_refusal(p).s, text_eids(p).s,
		  text_routers(p).s);
	advise(p,
	       "Check that a site covers it, with that key, and takes more specific prefixes: show lisp site, on the server.");
}

void find_disagreement(struct inquiry *q)
{
	find_untaken(q, true);
}

void tell_disagreement(struct problem *p)
{
	summarize(p, "%s %s %s, which another server has accepted from %s.", text_server(p).s,
		  text_refusal(p).s, text_eids(p).s, text_routers(p).s);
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

/* Whether the server of @a had accepted the row before the question. Its next Register cures that.
 */
static bool had_accepted(const struct inquiry *q, const struct known_row *row,
			 const struct server_answer *a, __u64 asked_ns)
{
	const struct lcaf_registry_value *value = &row->entry.row;

	if (a->answer != ANSWER_ACCEPTED || !a->peering || explains_rows(q, a->peering))
		return false;
	if (a->state.status == STATUS_TCP)
		return state_time(&a->state) + NSEC_PER_SEC < asked_ns && a->peering->session &&
		       !a->peering->session->times.missed && !a->peering->session->pending &&
		       is_within_last(q->facts, asked_ns, CACHED_SECONDS_MAX);
	/* A withdrawal that the mirror has lost looks the same, until the row is refreshed. */
	if (value->last_ns + NSEC_PER_SEC < asked_ns)
		return !peering_is_lossy(&q->facts->servers, a->peering) &&
		       asked_ns < value->last_ns + REFRESH_SECONDS * NSEC_PER_SEC;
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
