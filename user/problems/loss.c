// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "problems/loss.h"

#define WITNESSES 2

static int compare_pair(const struct pair_loss *known, const struct lcaf_pair *pair)
{
	return ip_compare(&known->router, &pair->router) ?:
							   ip_compare(&known->server, &pair->server);
}

static void count_routers(struct losses *l)
{
	bool has_lost = false;

	l->routers = l->losing_routers = 0;
	for (size_t i = 0; i < l->of_pairs.count; i++) {
		const struct pair_loss *p = &l->of_pairs.at[i];

		if (!i || !ip_equals(&p->router, &p[-1].router)) {
			has_lost = false;
			l->routers += p->by_chance.asked || p->explained.asked;
		}
		l->losing_routers += !has_lost && p->by_chance.lost;
		has_lost |= p->by_chance.lost != 0;
	}
}

void losses_follow(struct losses *l, const struct peerings *peerings, has_problem_fn *has_problem,
		   const void *context)
{
	const struct losses before = *l;
	size_t k = 0;

	*l = (struct losses){ .routers = 0 };
	for (size_t i = 0; i < peerings->list.count; i++) {
		const struct peering *p = &peerings->list.at[i];
		const struct loss all = loss_of(&p->pair);
		struct loss explained = { 0, 0 }, by_chance;

		while (k < before.of_pairs.count &&
		       compare_pair(&before.of_pairs.at[k], &p->pair) < 0)
			k++;
		if (k < before.of_pairs.count && !compare_pair(&before.of_pairs.at[k], &p->pair))
			explained = before.of_pairs.at[k].explained;
		/* The counts fall when a pair is cleared. */
		if (all.asked < explained.asked ||
		    (all.lost + all.waiting > explained.lost && has_problem(p, context)))
			explained = (struct loss){ all.asked, all.lost + all.waiting };
		by_chance =
			(struct loss){ all.asked - explained.asked,
				       all.lost > explained.lost ? all.lost - explained.lost : 0 };
		*vector_add(&l->of_pairs) =
			(struct pair_loss){ p->pair.router, p->pair.server, explained, by_chance };
		l->by_chance.asked += by_chance.asked;
		l->by_chance.lost += by_chance.lost;
	}
	free(before.of_pairs.at);
	count_routers(l);
}

bool losses_may_explain(const struct losses *l, size_t index)
{
	const struct pair_loss *all = l->of_pairs.at, *own = &all[index];
	struct loss of_others = l->by_chance;
	bool has_lost = false;

	while (index && ip_equals(&all[index - 1].router, &own->router))
		index--;
	for (; index < l->of_pairs.count && ip_equals(&all[index].router, &own->router); index++) {
		of_others.asked -= all[index].by_chance.asked;
		of_others.lost -= all[index].by_chance.lost;
		has_lost |= all[index].by_chance.lost != 0;
	}
	if (!of_others.asked)
		return shows_loss(l->by_chance);
	return shows_loss(of_others) &&
	       (l->losing_routers - has_lost >= WITNESSES || l->routers <= WITNESSES + 1);
}
