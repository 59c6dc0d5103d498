/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The counters that are an array with a name for each element, for `stats` and the metrics. */
#ifndef LCAF_USER_STATS_COUNTERS_H
#define LCAF_USER_STATS_COUNTERS_H

#include "abi/state.h"
#include "util/names.h"

struct counter_group {
	const char *key;   /* in JSON, and in the name of the metric */
	const char *label; /* what one element is */
	const char *help;
	const struct names *names;
	size_t offset;
};

/* Ends with a NULL key. */
extern const struct counter_group counter_groups[];

static inline const __u64 *group_counts(const struct counter_group *group,
					const struct lcaf_counters *counters)
{
	return (const __u64 *)counters + group->offset / sizeof(__u64);
}

/* Over all messages. */
__u64 type_count(const struct lcaf_counters *counters, __u32 kind, __u32 role);

#endif
