/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The EIDs that were asked for, and what came of it. */
#ifndef LCAF_REGISTRY_LOOKUPS_H
#define LCAF_REGISTRY_LOOKUPS_H

#include "registry/query.h"
#include "registry/servers.h"
#include "track/details.h"

struct lookup {
	struct lcaf_lookup row;
	struct lookup_details details; /* If they are not known, they have NO_SERVER and no flag. */
};

/* Zeroed to start with. The caller frees list.at, which is sorted by instance and EID. */
struct lookups {
	VECTOR(struct lookup) list;
	__u64 evicted;
	__u64 undetailed; /* So many have an answer whose details are no longer kept. */
};

/* Each with the result that it has at servers->now_ns. */
int lookups_read(struct lookups *lookups, const struct maps *maps, const struct servers *servers);

/* These give an address of its details, which has AFI_NONE if there is none. */
struct lcaf_addr lookup_prefix(const struct lookup *lookup);
struct lcaf_addr lookup_group(const struct lookup *lookup);
struct lcaf_addr lookup_locator(const struct lookup *lookup);

/* Whether its EID, or the group or destination in that, is what @query asks for. */
bool lookup_meets(const struct lookup *lookup, const struct eid_query *query);

/* NULL for RESULT_UNKNOWN. */
const char *result_name(enum lookup_result result);

#endif
