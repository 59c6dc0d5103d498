/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The routes under /api/v1. None takes an option that names a file. */
#ifndef LCAF_WEB_ROUTES_H
#define LCAF_WEB_ROUTES_H

#include "cli/verb.h"
#include "daemon/metrics.h"
#include "daemon/recent.h"

/* What the daemon shows. */
struct api {
	const struct options *options;
	struct maps *maps;
	const struct metrics_source *daemon;
	struct recent *recent;
	atomic_bool has_events; /* it is their reader */
};

struct api_request {
	struct api *api;
	struct options options;
	char *operand; /* or NULL */
};

struct api_route {
	const char *name;
	int (*run)(const struct api_route *route, struct api_request *request);
	const struct verb *verb;
	__u64 options;	     /* BIT(enum option_id) */
	const char *operand; /* the name of that parameter, or NULL */
	bool is_paged, has_order;
};

/* NULL if there is none. */
const struct api_route *route_find(const char *name);

#endif
