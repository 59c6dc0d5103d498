/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Finds the Map-Servers that are down, as opposed to those that ignore one router. */
#ifndef LCAF_REGISTRY_OUTAGES_H
#define LCAF_REGISTRY_OUTAGES_H

#include "registry/peerings.h"

#define SESSION_RETURNS_NS (60 * NSEC_PER_SEC) /* A router has opened its next session by then. */
#define LOSSY_PROOF \
	5 /* Where frames get lost, it takes so many questions in vain to prove anything. */

/* Calls peerings_read(), and then sets `down_ns` of each server, and `asked` and `lost` of all. */
int outages_read(struct peerings *peerings, const struct maps *maps,
		 const struct sessions *sessions, struct servers *servers);

/* Returns since when @p has waited for a server that used to answer it and has answered nobody
 * since, or 0. */
__u64 peering_forsaken_ns(const struct servers *servers, const struct peering *p);

/*
 * Whether questions now and then go unanswered by chance, as on a mirror that loses
 * frames. Those of @p itself count only if no other router asks.
 */
bool peering_is_lossy(const struct servers *servers, const struct peering *p);

#endif
