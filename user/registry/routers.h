/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Every sender, with what lcaf_router and lcaf_registry know of it. */
#ifndef LCAF_USER_REGISTRY_ROUTERS_H
#define LCAF_USER_REGISTRY_ROUTERS_H

#include "kernel/table.h"
#include "util/text.h"
#include "util/vector.h"

struct router {
	struct lisp_ip sender;
	struct lcaf_router_value seen; /* only the times, if lcaf_router has evicted it */
	__u32 rows[STATE_COUNT];
};

/* Zeroed to start with. The caller frees list.at, which is sorted by sender. */
struct routers {
	VECTOR(struct router) list;
	struct table_usage usage, registry_usage;
};

/* From lcaf_router alone. */
int routers_read(struct routers *routers, const struct maps *maps);
/* Then counts the rows of each, by their state at @now_ns. */
int routers_count_rows(struct routers *routers, const struct maps *maps, __u64 now_ns);

/* NULL if it is not among them. */
struct router *routers_find(const struct routers *routers, const struct lisp_ip *sender);
__u64 router_messages(const struct router *router);

static inline bool router_is_silent(const struct router *router)
{
	return router->rows[STATE_EXPIRED] && !router->rows[STATE_LIVE];
}

#endif
