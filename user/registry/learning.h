/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Gathers what `policy learn` makes sites of. */
#ifndef LCAF_USER_REGISTRY_LEARNING_H
#define LCAF_USER_REGISTRY_LEARNING_H

#include "registry/claims.h"

/* Zeroed to start with. The caller frees seen.at, which is sorted and has no repeats. */
struct learning {
	VECTOR(struct registration) seen;
	struct table_usage registrants;
	__u64 oldest_ns;
	__u64 rejected; /* rows that are left out, because the Map-Server has rejected them */
};

int learning_collect(struct learning *learning, const struct maps *maps);

#endif
