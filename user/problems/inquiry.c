// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What a kind of problem may ask of the detector while it looks at the facts: see kinds.h. */
#include <string.h>

#include "problems/detector.h"

struct finding *report_finding(struct inquiry *q, __u64 since_ns, const struct lisp_ip *server,
			       const struct lisp_ip *router)
{
	struct finding *finding = vector_add(&q->findings);

	*finding = (struct finding){ q->kind, .since_us = facts_time_us(q->facts, since_ns),
				     .is_critical = problem_kinds[q->kind].is_critical };
	if (server)
		finding->server = *server;
	if (router)
		finding->router = *router;
	return finding;
}

static bool strikes(const struct problem *p, const struct lisp_ip *server,
		    const struct lisp_ip *router)
{
	return (!server || ip_equals(&p->subject.server, server)) &&
	       (!router || (p->routers.count && bsearch(router, p->routers.at, p->routers.count,
							sizeof(*router), ip_order)));
}

static bool has_lasted(const struct inquiry *q, const struct problem *p, __u64 seconds)
{
	return !p->until_us || p->until_us > facts_time_us(q->facts, q->facts->clock.now_ns) -
						     (__s64)seconds * USEC_PER_SEC;
}

const struct problem *was_problem(const struct inquiry *q, enum problem_kind kind,
				  const struct lisp_ip *server, const struct lisp_ip *router,
				  __u64 seconds)
{
	const problem_list *list = &q->detector->list;

	for (size_t i = list->count; i-- > q->detector->settled;)
		if (list->at[i].subject.kind == kind && has_lasted(q, &list->at[i], seconds) &&
		    strikes(&list->at[i], server, router))
			return &list->at[i];
	return NULL;
}

bool was_variant(const struct inquiry *q, enum problem_kind kind, __u32 variant, __u64 seconds)
{
	const problem_list *list = &q->detector->list;

	for (size_t i = q->detector->settled; i < list->count; i++)
		if (list->at[i].subject.kind == kind && list->at[i].subject.variant == variant &&
		    has_lasted(q, &list->at[i], seconds))
			return true;
	return false;
}

bool has_lost_by_problem(const struct peering *peering, const void *inquiry)
{
	const struct inquiry *q = inquiry;
	const problem_list *list = &q->detector->list;

	for (size_t i = q->detector->settled; i < list->count; i++) {
		const struct problem *p = &list->at[i];

		if (problem_kinds[p->subject.kind].loses_answers &&
		    has_lasted(q, p, NEXT_REFRESH_SECONDS) &&
		    strikes(p, &peering->pair.server,
			    p->subject.kind == PROBLEM_SERVER_DOWN ? NULL : &peering->pair.router))
			return true;
	}
	return false;
}

bool may_be_chance(const struct inquiry *q, const struct peering *p)
{
	return losses_may_explain(&q->detector->losses, (size_t)(p - q->facts->peerings.list.at));
}

const struct problem *open_for_eid(const struct inquiry *q, const struct lcaf_registry_key *key)
{
	const problem_list *list = &q->detector->list;

	for (size_t i = q->detector->settled; i < list->count; i++)
		if (list->at[i].subject.kind == q->kind && !list->at[i].until_us &&
		    !memcmp(&list->at[i].subject.eid, key,
			    offsetof(struct lcaf_registry_key, sender)))
			return &list->at[i];
	return NULL;
}

bool has_risen(struct inquiry *q, enum gauge gauge, __u64 value)
{
	struct detector *d = q->detector;

	if (value > d->gauges[gauge].value) {
		d->gauges[gauge].value = value;
		d->gauges[gauge].risen_ns = q->facts->clock.now_ns;
	}
	return is_within_last(q->facts, d->gauges[gauge].risen_ns, RECURS_SECONDS);
}
