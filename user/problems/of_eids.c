// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The problems of one EID among its routers. */
#include <string.h>

#include "output/naming.h"
#include "problems/kinds.h"

#define DUPLICATE_SECONDS 60
#define FLAPPING_MOVES 4
#define FLAPPING_US (300 * USEC_PER_SEC)
#define HANDOVER_SECONDS 5 /* Another border may take a default route over within that. */

static bool is_host(const struct lcaf_registry_key *key)
{
	return afi_is_ip(key->eid.afi) ? key->mask_len == 8 * ip_size(key->eid.afi) :
					 key->eid.afi == AFI_MAC && !key->mask_len;
}

static struct finding *report_eid(struct inquiry *q, __u64 since_ns,
				  const struct lcaf_registry_key *key)
{
	struct finding *finding = report_finding(q, since_ns, NULL, &key->sender);

	finding->eid = *key;
	return finding;
}

/* Over TCP a row lasts by its session, so that must be sound, and must have been seen whole. */
static bool keeps_claiming(const struct inquiry *q, const struct known_row *row, __u64 since_ns,
			   bool is_open)
{
	const struct lcaf_registry_value *value = &row->entry.row;
	bool is_held = false;

	if (row->answers.overall == ANSWER_NONE || row_is_remembered(value))
		return false;
	if (value->transport == TRANSPORT_UDP)
		return value->last_ns > since_ns + ANSWER_DUE_NS &&
		       is_within_last(q->facts, value->last_ns,
				      is_open ? RECURS_SECONDS : NEXT_REFRESH_SECONDS);
	for (const struct server_answer *a = row->answers.at;
	     a < row->answers.at + row->answers.count; a++) {
		const struct peering *p = a->peering;

		if (a->state.status != STATUS_TCP || !p || !p->session ||
		    p->session->key.port != a->state.port)
			continue;
		if (p->state == PEERING_STALLED && !is_in_outage(q, p))
			return false;
		is_held |=
			p->state == PEERING_UP && !p->session->times.missed && !p->session->pending;
	}
	return is_held;
}

static void check_duplicate(struct inquiry *q, const struct known_row *const *rows, size_t count)
{
	const struct facts *f = q->facts;
	const struct known_row *live[2];
	struct locator_set locators[2];
	size_t lives = 0;
	__u64 since_ns;
	bool is_open;

	for (size_t i = 0; i < count; i++)
		if (rows[i]->entry.row.state == STATE_LIVE && lives++ < 2)
			live[lives - 1] = rows[i];
	if (lives != 2)
		return;
	/* Once it is open, a Register that comes late or again does not start the minute anew. */
	is_open = open_for_eid(q, &live[0]->entry.registration);
	since_ns = is_open || last_claim_ns(f, &live[0]->entry.registration) ?
			   max_u64(live[0]->entry.row.first_ns, live[1]->entry.row.first_ns) :
			   max_u64(known_row_arrival_ns(live[0]), known_row_arrival_ns(live[1]));
	/* A third router that has stayed beside them until lately makes it anycast. */
	for (size_t i = 0; i < count; i++)
		if (rows[i]->ended_ns &&
		    (rows[i]->entry.row.transport == TRANSPORT_TCP ? rows[i]->ended_ns :
								     rows[i]->entry.row.last_ns) >
			    max_u64(since_ns, rows[i]->entry.row.first_ns) +
				    DUPLICATE_SECONDS * NSEC_PER_SEC &&
		    rows[i]->entry.row.arrivals == 1)
			return;
	if (!is_open)
		since_ns = max_u64(since_ns, last_claim_ns(f, &rows[0]->entry.registration));
	locators[0] = locators_of(&live[0]->entry.row);
	locators[1] = locators_of(&live[1]->entry.row);
	if (!is_within_last(f, since_ns, DUPLICATE_SECONDS) &&
	    !locators_meet(&locators[0], &locators[1]) &&
	    keeps_claiming(q, live[0], since_ns, is_open) &&
	    keeps_claiming(q, live[1], since_ns, is_open))
		report_eid(q, since_ns, &live[0]->entry.registration)->other_router =
			live[1]->entry.registration.sender;
}

void find_duplicate(struct inquiry *q)
{
	for (size_t i = 0, count; i < q->facts->by_eid.count; i += count) {
		count = rows_of_eid(q->facts, i);
		if (count >= 2 && is_host(&q->facts->by_eid.at[i]->entry.registration))
			check_duplicate(q, q->facts->by_eid.at + i, count);
	}
}

void tell_duplicate(struct problem *p)
{
	summarize(p, "%s is registered by both %s and %s, with no locator in common.",
		  text_eids(p).s, text_device(&p->first.router).s,
		  text_device(&p->first.other_router).s);
	advise(p,
	       "Two hosts have one address, or one router has a stale entry: show device-tracking database, on both. If it is anycast, list it under `ignore`.");
}

static int compare_moves(const void *left, const void *right)
{
	const struct move *a = left, *b = right;

	return memcmp(&a->key, &b->key, offsetof(struct lcaf_registry_key, sender)) ?:
		       ORDER(a->time_us, b->time_us);
}

/* A second router's first Register may be a duplicate or anycast, so only one may lack proof. */
void find_flapping(struct inquiry *q)
{
	const struct moves *moves = q->facts->seen.moves;
	const __s64 now_us = facts_time_us(q->facts, q->facts->clock.now_ns);
	VECTOR(struct move) recent = { NULL, 0 };

	for (size_t i = 0; moves && i < moves->list.count; i++) {
		const struct move *move = &moves->list.at[i];

		if (move->time_us + FLAPPING_US >= now_us && move_stands(move, now_us))
			*vector_add(&recent) = *move;
	}
	vector_sort(&recent, compare_moves);
	for (size_t first = 0, end; first < recent.count; first = end) {
		size_t proved = 0;

		for (end = first;
		     end < recent.count && !memcmp(&recent.at[first].key, &recent.at[end].key,
						   offsetof(struct lcaf_registry_key, sender));
		     end++)
			proved += recent.at[end].proof == MOVE_PROVED || recent.at[end].is_comeback;
		if (end - first >= FLAPPING_MOVES && proved >= FLAPPING_MOVES - 1) {
			struct finding *finding = report_eid(q, 0, &recent.at[end - 1].key);

			finding->other_router = recent.at[end - 1].from;
			finding->since_us = recent.at[first].time_us;
			finding->amount = end - first;
		}
	}
	free(recent.at);
}

void tell_flapping(struct problem *p)
{
	summarize(p, "%s has moved %llu times in five minutes, last from %s to %s.", text_eids(p).s,
		  p->first.amount, text_device(&p->first.other_router).s,
		  text_device(&p->first.router).s);
	advise(p,
	       "Look for a loop, a host with two links, or two hosts with one address: show device-tracking database, on both.");
}

/* A server that is back seems to hold what was withdrawn without it, so a cure takes a Register. */
static void check_default_route(struct inquiry *q, const struct known_row *const *rows,
				size_t count)
{
	const struct problem *open = open_for_eid(q, &rows[0]->entry.registration);
	const struct known_row *last = NULL;

	for (size_t i = 0; i < count; i++) {
		const struct lcaf_registry_value *row = &rows[i]->entry.row;

		if (row->state == STATE_LIVE &&
		    (!open || open->first.amount != STATE_WITHDRAWN ||
		     facts_time_us(q->facts, row->last_ns) > open->since_us))
			return;
		if (row->arrivals && rows[i]->ended_ns > (last ? last->ended_ns : 0))
			last = rows[i];
	}
	if (open)
		*report_finding(q, 0, NULL, NULL) = open->first;
	else if (last && !is_within_last(q->facts, last->ended_ns, HANDOVER_SECONDS) &&
		 (last->entry.row.state == STATE_WITHDRAWN || !is_blinded(q)))
		report_eid(q, last->ended_ns, &last->entry.registration)->amount =
			last->entry.row.state;
}

void find_default_route_lost(struct inquiry *q)
{
	for (size_t i = 0, count; i < q->facts->by_eid.count; i += count) {
		const struct lcaf_registry_key *key = &q->facts->by_eid.at[i]->entry.registration;

		count = rows_of_eid(q->facts, i);
		if (!key->mask_len && afi_is_ip(key->eid.afi))
			check_default_route(q, q->facts->by_eid.at + i, count);
	}
}

void tell_default_route_lost(struct problem *p)
{
	summarize(p, "No router has %s any more; that of %s %s.", text_eids(p).s,
		  text_device(&p->first.router).s,
		  p->first.amount == STATE_WITHDRAWN ? "was withdrawn" : "has expired");
	advise(p,
	       "Traffic that leaves the fabric has no way out. Check that border's own default route: show ip route vrf NAME 0.0.0.0.");
}
