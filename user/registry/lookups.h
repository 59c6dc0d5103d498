/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The EIDs that were asked for, and what came of it. */
#ifndef LCAF_REGISTRY_LOOKUPS_H
#define LCAF_REGISTRY_LOOKUPS_H

#include "registry/servers.h"

/* Zeroed to start with. The caller frees list.at, which is sorted by instance and EID. */
struct lookups {
	VECTOR(struct lcaf_lookup) list;
	__u64 evicted;
};

/* Each with the result that it has at servers->now_ns. */
int lookups_read(struct lookups *lookups, const struct maps *maps, const struct servers *servers);

/* NULL for RESULT_UNKNOWN. */
const char *result_name(enum lookup_result result);

#endif
