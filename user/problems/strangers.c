// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Tells the operator's own routers from strangers, who must page nobody. */
#include "maps/policy_view.h"
#include "problems/detector.h"

static int compare_prefixes(const void *left, const void *right)
{
	const struct prefix *a = left, *b = right;

	return ip_compare(&a->ip, &b->ip) ?: ORDER(a->len, b->len);
}

/* A prefix that covers everything lists nobody. */
static void add_listed(struct detector *d, const struct prefix *at, size_t count)
{
	for (size_t i = 0; i < count; i++)
		if (at[i].len)
			*vector_add(&d->listed) = at[i];
}

/* They end up sorted, and with none inside another. */
static void read_listed(struct detector *d, const struct facts *facts)
{
	struct policy_spec spec;
	size_t kept = 0;

	d->listed.count = 0;
	d->has_listed = !policy_in_force(facts->maps, &spec);
	d->listed_of = facts->applied;
	for (size_t i = 0; i < spec.sites.count; i++)
		add_listed(d, spec.sites.at[i].from.at, spec.sites.at[i].from.count);
	add_listed(d, spec.flood.trusted.at, spec.flood.trusted.count);
	policy_free(&spec);
	vector_sort(&d->listed, compare_prefixes);
	for (size_t i = 0; i < d->listed.count; i++)
		if (!kept || !prefix_contains(&d->listed.at[kept - 1], &d->listed.at[i].ip))
			d->listed.at[kept++] = d->listed.at[i];
	d->listed.count = kept;
}

static int compare_to_prefix(const void *address, const void *prefix)
{
	return prefix_contains(prefix, address) ?
		       0 :
		       ip_compare(address, &((const struct prefix *)prefix)->ip);
}

bool is_known_router(const struct inquiry *q, const struct lisp_ip *router)
{
	struct detector *d = q->detector;

	if (device_name(router) || is_accepted_router(q->facts, router))
		return true;
	if (!d->has_listed || d->listed_of != q->facts->applied)
		read_listed(d, q->facts);
	return d->listed.count && bsearch(router, d->listed.at, d->listed.count,
					  sizeof(struct prefix), compare_to_prefix);
}
