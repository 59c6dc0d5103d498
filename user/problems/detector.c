// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "problems/detector.h"

#include <string.h>

#include "maps/annotations.h"

#define OUTAGE_SHOWS_US (45 * USEC_PER_SEC)
#define LINES_MAX 20 /* More problems of one kind at one server are merged into one. */

/* A finding, behind what makes it part of a problem. */
struct placed {
	struct finding subject, finding;
	bool is_hidden, is_of_stranger;
};

typedef VECTOR(struct placed) placed_list;

static bool matches(const struct ignored *entry, const struct finding *f)
{
	struct lisp_ip eid = { .afi = f->eid.eid.afi };

	memcpy(eid.bytes, f->eid.eid.bytes, sizeof(eid.bytes));
	return entry->kind == f->kind && address_choice_has(&entry->server, &f->server) &&
	       (address_choice_has(&entry->router, &f->router) ||
		address_choice_has(&entry->router, &f->other_router)) &&
	       (!entry->instances.is_given ||
		(eid.afi && instance_choice_has(&entry->instances, f->eid.iid, 32))) &&
	       (!entry->text[IGNORE_EID] ||
		(prefix_contains(&entry->eid, &eid) &&
		 (eid.afi == AFI_MAC || f->eid.mask_len >= entry->eid.len))) &&
	       (!entry->text[IGNORE_TCP_TYPE] || entry->tcp_type == finding_tcp_type(f));
}

static struct placed place(const struct inquiry *q, const struct finding *f)
{
	const ignore_list *ignore = &annotations()->ignore;
	const enum scope scope = problem_kinds[f->kind].scope;
	struct placed placed = { { f->kind, f->variant, .server = f->server }, *f };

	if (scope == BY_ROUTER)
		placed.subject.router = f->router;
	if (scope == BY_EID)
		memcpy(&placed.subject.eid, &f->eid, offsetof(struct lcaf_registry_key, sender));
	for (size_t i = 0; i < ignore->count; i++)
		placed.is_hidden |= matches(&ignore->at[i], f);
	placed.is_of_stranger = f->router.afi && f->kind != PROBLEM_SERVER_DOWN &&
				f->kind != PROBLEM_BLIND_SPOT && !is_known_router(q, &f->router) &&
				!(f->other_router.afi && is_known_router(q, &f->other_router));
	placed.finding.is_critical &= !placed.is_of_stranger;
	return placed;
}

static size_t keep_distinct(struct lisp_ip *at, size_t count)
{
	size_t kept = 0;

	if (count)
		qsort(at, count, sizeof(*at), ip_order);
	for (size_t i = 0; i < count; i++)
		if (!kept || !ip_equals(&at[kept - 1], &at[i]))
			at[kept++] = at[i];
	return kept;
}

/*
 * The findings of too many strangers are one flood, and so are those that it leaves behind. Where
 * no server is seen to answer, every router is a stranger, so their silence is never left unsaid.
 */
static void drop_strangers(const struct inquiry *q, placed_list *all)
{
	VECTOR(struct lisp_ip) strangers = { NULL, 0 };
	size_t kept = 0;
	bool are_many, is_flooded = was_problem(q, PROBLEM_FLOOD, NULL, NULL, LIFETIME_SECONDS);

	for (size_t i = 0; i < all->count; i++) {
		is_flooded |= all->at[i].finding.kind == PROBLEM_FLOOD;
		if (all->at[i].is_of_stranger)
			*vector_add(&strangers) = all->at[i].finding.router;
	}
	are_many = keep_distinct(strangers.at, strangers.count) > STRANGERS_MAX;
	for (size_t i = 0; i < all->count; i++)
		if (!all->at[i].is_of_stranger ||
		    !(is_flooded || (are_many && all->at[i].finding.kind != PROBLEM_ROUTER_SILENT)))
			all->at[kept++] = all->at[i];
	all->count = kept;
	free(strangers.at);
}

static int compare_groups(const struct placed *a, const struct placed *b)
{
	return ORDER(a->is_hidden, b->is_hidden)		     ?:
		       ORDER(a->subject.kind, b->subject.kind)	     ?:
		       ORDER(a->subject.variant, b->subject.variant) ?:
		       ip_compare(&a->subject.server, &b->subject.server);
}

static int compare_subjects(const struct placed *a, const struct placed *b)
{
	return compare_groups(a, b) ?: memcmp(&a->subject, &b->subject, sizeof(a->subject));
}

static int compare_placed(const void *left, const void *right)
{
	const struct finding *a = &((const struct placed *)left)->finding,
			     *b = &((const struct placed *)right)->finding;

	return compare_subjects(left, right)						    ?:
		       ORDER(a->eid.iid, b->eid.iid)					    ?:
		       memcmp(a->eid.eid.bytes, b->eid.eid.bytes, sizeof(a->eid.eid.bytes)) ?:
		       ip_compare(&a->router, &b->router);
}

static void merge_crowds(placed_list *all)
{
	for (size_t first = 0, end; first < all->count; first = end) {
		size_t lines = 1;

		for (end = first + 1;
		     end < all->count && !compare_groups(&all->at[first], &all->at[end]); end++)
			lines += compare_subjects(&all->at[end - 1], &all->at[end]) != 0;
		for (size_t i = first; lines > LINES_MAX && i < end; i++)
			all->at[i].subject =
				(struct finding){ all->at[i].subject.kind,
						  all->at[i].subject.variant,
						  .server = all->at[i].subject.server };
	}
}

static struct problem problem_of(const struct placed *at, size_t count)
{
	struct problem p = { at->subject, at->finding, .count = count,
			     .since_us = at->finding.since_us, .is_unsaved = true };

	for (const struct placed *one = at; one < at + count; one++) {
		if (one->finding.router.afi)
			*vector_add(&p.routers) = one->finding.router;
		if (one->finding.other_router.afi)
			*vector_add(&p.routers) = one->finding.other_router;
		if (one->finding.since_us < p.since_us)
			p.since_us = one->finding.since_us;
		p.is_critical |= one->finding.is_critical;
	}
	p.routers.count = keep_distinct(p.routers.at, p.routers.count);
	problem_kinds[p.subject.kind].tell(&p);
	return p;
}

static bool is_left_to_daemon(const struct detector *d, const struct finding *subject)
{
	return d->keeps_observed &&
	       (problem_kinds[subject->kind].needs_moves || subject->kind == PROBLEM_BLIND_SPOT);
}

/* Takes over the routers of @now. Returns the index that it has in the list. */
static size_t open_or_update(struct detector *d, struct problem *now)
{
	size_t i = d->settled;

	while (i < d->list.count &&
	       (d->list.at[i].until_us ||
		memcmp(&d->list.at[i].subject, &now->subject, sizeof(now->subject)) != 0))
		i++;
	if (i == d->list.count) {
		*vector_add(&d->list) = *now;
		if (d->notify)
			d->notify(now, d->context);
		return i;
	}
	now->since_us = d->list.at[i].since_us;
	now->id = d->list.at[i].id;
	now->is_unsaved = d->list.at[i].is_unsaved ||
			  now->is_critical != d->list.at[i].is_critical ||
			  strcmp(now->summary, d->list.at[i].summary) != 0;
	free(d->list.at[i].routers.at);
	d->list.at[i] = *now;
	return i;
}

static bool lacks_session(const struct facts *facts, const struct finding *f)
{
	const struct peering *p = peering_find(&facts->peerings, &f->router,
					       server_id(f->server.afi, f->server.bytes));

	return p && p->transport == TRANSPORT_TCP && !p->session;
}

/*
 * A server that is down takes nothing, and so shows no cure either. Its sessions end
 * before it is known to be down, so a cure also waits a while for a session and some answer. Only
 * an answer ends the outage itself.
 */
static bool is_out_of_sight(const struct inquiry *q, const struct problem *p)
{
	const struct problem *outage =
		was_problem(q, PROBLEM_SERVER_DOWN, &p->subject.server, NULL, NEXT_REFRESH_SECONDS);
	const struct server *server = server_by_address(&q->facts->servers, &p->subject.server);
	const __s64 now_us = facts_time_us(q->facts, q->facts->clock.now_ns);

	if (place(q, &p->first).is_hidden)
		return false;
	if (p->subject.kind == PROBLEM_SERVER_DOWN)
		return server && server->seen.last_answer_ns &&
		       facts_time_us(q->facts, server->seen.last_answer_ns) < p->since_us;
	if (!problem_kinds[p->subject.kind].outlasts_outage)
		return false;
	return (outage && p->since_us < outage->since_us) ||
	       (server &&
		(facts_time_us(q->facts, server->seen.last_answer_ns) < p->found_us ||
		 lacks_session(q->facts, &p->first)) &&
		now_us < p->found_us + OUTAGE_SHOWS_US);
}

static void follow(const struct inquiry *q, const placed_list *all, __s64 now_us)
{
	struct detector *d = q->detector;
	const size_t before = d->list.count;
	bool *lasts = zalloc(before - d->settled + all->count + 1, sizeof(*lasts));

	d->hidden = 0;
	for (size_t first = 0, end; first < all->count; first = end) {
		struct problem now;

		for (end = first + 1;
		     end < all->count && !compare_subjects(&all->at[first], &all->at[end]);)
			end++;
		d->hidden += all->at[first].is_hidden;
		if (all->at[first].is_hidden || is_left_to_daemon(d, &all->at[first].subject))
			continue;
		now = problem_of(&all->at[first], end - first);
		now.found_us = now_us;
		lasts[open_or_update(d, &now) - d->settled] = true;
	}
	for (size_t i = d->settled; i < before; i++) {
		struct problem *p = &d->list.at[i];

		if (lasts[i - d->settled] || p->until_us || now_us < p->kept_until_us ||
		    is_left_to_daemon(d, &p->subject) || is_out_of_sight(q, p))
			continue;
		p->until_us = now_us > p->since_us ? now_us : p->since_us;
		p->is_unsaved = true;
		if (d->notify)
			d->notify(p, d->context);
	}
	free(lasts);
}

/* Moves those that have ended long ago to the front, where no search goes. */
static void settle(struct detector *d, __s64 now_us)
{
	for (size_t i = d->settled; i < d->list.count; i++)
		if (d->list.at[i].until_us && d->list.at[i].until_us < now_us - REMEMBERED_US) {
			const struct problem p = d->list.at[i];

			d->list.at[i] = d->list.at[d->settled];
			d->list.at[d->settled++] = p;
		}
}

void detector_judge(struct detector *d, const struct facts *facts)
{
	const __s64 now_us = facts_time_us(facts, facts->clock.now_ns);
	struct inquiry q = { facts, d };
	placed_list all = { NULL, 0 };

	settle(d, now_us);
	losses_follow(&d->losses, &facts->peerings, has_lost_by_problem, &q);
	for (q.kind = 0; q.kind < PROBLEM_KINDS; q.kind++)
		problem_kinds[q.kind].find(&q);
	for (size_t i = 0; i < q.findings.count; i++)
		*vector_add(&all) = place(&q, &q.findings.at[i]);
	drop_strangers(&q, &all);
	vector_sort(&all, compare_placed);
	merge_crowds(&all);
	follow(&q, &all, now_us);
	free(q.findings.at);
	free(all.at);
}

void detector_forget(struct detector *d, bool waits_for_history)
{
	size_t kept = 0;

	for (size_t i = 0; i < d->list.count; i++)
		if (i < d->settled && !(waits_for_history && d->list.at[i].is_unsaved))
			free(d->list.at[i].routers.at);
		else
			d->list.at[kept++] = d->list.at[i];
	d->list.count = kept;
	d->settled = 0;
}

void detector_free(struct detector *d)
{
	problem_list_free(&d->list);
	free(d->listed.at);
	free(d->losses.of_pairs.at);
}
