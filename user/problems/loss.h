/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Tells whether questions go unanswered by chance, as on a mirror that loses frames. Those that a
 * problem explains are left out, so that one incident does not delay the alarm of the next.
 */
#ifndef LCAF_PROBLEMS_LOSS_H
#define LCAF_PROBLEMS_LOSS_H

#include "problems/facts.h"
#include "registry/outages.h"

struct pair_loss {
	struct lisp_ip router, server;
	struct loss explained; /* These were its counts when it last had a problem. */
	struct loss by_chance; /* These have come since. */
};

/* Zeroed to start with. The caller frees of_pairs.at. */
struct losses {
	VECTOR(struct pair_loss) of_pairs; /* They stand beside the peerings of the last look. */
	struct loss by_chance;
	size_t routers, losing_routers;
};

typedef bool has_problem_fn(const struct peering *peering, const void *context);

void losses_follow(struct losses *losses, const struct peerings *peerings,
		   has_problem_fn *has_problem, const void *context);

/*
 * Whether the silence that peering @index meets may be chance. It takes two other routers to show
 * that, where there are so many: one may have a problem of its own that is not yet proved.
 */
bool losses_may_explain(const struct losses *losses, size_t index);

#endif
