/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Finds the Map-Servers that are down, as opposed to those that ignore one router. */
#ifndef LCAF_REGISTRY_OUTAGES_H
#define LCAF_REGISTRY_OUTAGES_H

#include "registry/peerings.h"

#define SESSION_RETURNS_NS (60 * NSEC_PER_SEC) /* A router has opened its next session by then. */
/* Where frames get lost, it takes so many questions in vain to prove anything. */
#define LOSSY_PROOF 5

/* Calls peerings_read(), and then sets `down_ns` of each server. */
int outages_read(struct peerings *peerings, const struct maps *maps,
		 const struct sessions *sessions, struct servers *servers);

/* Returns since when @p has waited for a server that used to answer it and has answered nobody
 * since, or 0. */
__u64 peering_forsaken_ns(const struct servers *servers, const struct peering *p);

/* Questions, and those of them that had no answer before a later one had. */
struct loss {
	__u64 asked, lost;
	__u64 waiting; /* These will count as lost if a later one is answered. */
};

/* Gives none for a router that has never been answered. */
struct loss loss_of(const struct lcaf_pair *pair);

/* Whether that is a rate at which two questions in a row may be lost by chance. */
bool shows_loss(struct loss loss);

#endif
