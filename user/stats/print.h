/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Prints a classifier's counters. */
#ifndef LCAF_USER_STATS_PRINT_H
#define LCAF_USER_STATS_PRINT_H

#include "judge/policy.h"
#include "output/emit.h"
#include "registry/routers.h"

struct stats {
	struct lcaf_counters counters;
	struct lcaf_activity activity;
	struct site *sites;
	__u32 site_count;
	__u64 time_ns;
	struct table_usage usage[TABLE_COUNT];
	struct sessions sessions;
	struct routers routers; /* only for rates */
};

/* With rates since @before, unless that is NULL. */
void stats_print_json(FILE *out, const struct stats *now, const struct stats *before);
void stats_print_tables(FILE *out, const struct stats *now, const struct stats *before);

/* How many entries the tables have evicted, with a warning in the name of @owner for each. */
void emit_evicted(struct emitter *e, const char *owner,
		  const struct table_usage usage[TABLE_COUNT]);

#endif
