/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Every sender, with what lcaf_router and lcaf_registry know of it. */
#ifndef LCAF_USER_REGISTRY_ROUTERS_H
#define LCAF_USER_REGISTRY_ROUTERS_H

#include "registry/answer.h"
#include "registry/rows.h"
#include "util/text.h"
#include "util/vector.h"

struct router {
	struct lisp_ip sender;
	struct lcaf_router_value seen; /* only the times, if lcaf_router has no row of it */
	__u32 rows[STATE_COUNT];
	__u32 answers;	 /* BIT() of each that one of its rows has */
	__u32 sessions;	 /* that are open */
	bool incomplete; /* some of what it has sent over TCP was not seen */
};

/* Zeroed to start with. The caller frees list.at, which is sorted by sender. */
struct routers {
	VECTOR(struct router) list;
	struct table_usage usage, registry_usage;
};

/* From lcaf_router alone. */
int routers_read(struct routers *routers, const struct maps *maps);
/* Then counts the sessions of each, and its rows as of servers->now_ns. */
int routers_count_rows(struct routers *routers, const struct maps *maps,
		       const struct sessions *sessions, const struct servers *servers);

/* NULL if it is not among them. */
struct router *routers_find(const struct routers *routers, const struct lisp_ip *sender);

/* Adds the counts of @other, and takes the wider of their times. */
void router_add(struct router *into, const struct router *other);

enum device_role {
	IS_ROUTER,
	IS_SERVER,
	IS_BOTH,
};

/* Comes after routers_count_rows(). */
enum device_role router_role(const struct router *router, const struct servers *servers,
			     const struct peerings *peerings);

__u64 router_messages(const struct router *router);

static inline bool router_is_silent(const struct router *router)
{
	return router->rows[STATE_EXPIRED] && !router->rows[STATE_LIVE];
}

/* Whether, of rows with these @answers, some were asked for in vain and none has had an answer. */
static inline bool is_never_answered(__u32 answers)
{
	return (answers & ~BIT(ANSWER_UNKNOWN)) == BIT(ANSWER_NONE);
}

#endif
