/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* /api/v1: runs a verb with the query's parameters as its options, and gives its lines as an array.
 */
#ifndef LCAF_WEB_API_H
#define LCAF_WEB_API_H

#include "daemon/metrics.h"
#include "daemon/recent.h"
#include "web/reply.h"

/* What the daemon shows. */
struct api {
	const struct options *options;
	struct maps *maps;
	const struct metrics_source *daemon;
	struct recent *recent;
	atomic_bool has_events; /* it is their reader */
};

/* @name is what follows /api/v1/. */
struct reply api_answer(struct api *api, struct MHD_Connection *connection, const char *name);

#endif
