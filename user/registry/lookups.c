// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "registry/lookups.h"

#include <string.h>

#include "maps/table.h"

struct reading {
	struct lookups *lookups;
	const struct servers *servers;
};

static int take_lookup(const void *key, const void *value, void *context)
{
	const struct reading *r = context;
	struct lcaf_lookup row = *(const struct lcaf_lookup *)value;

	r->lookups->evicted -= r->lookups->evicted > 0;
	if (!row.asked)
		return 0; /* it is being filled in */
	if (row.waiting_ns && is_overdue(row.waiting_ns, r->servers->now_ns))
		row.result =
			server_left_unanswered(r->servers, server_in_slot(r->servers, row.server),
					       row.waiting_ns) ?
				RESULT_NONE :
				RESULT_UNKNOWN;
	*vector_add(&r->lookups->list) = row;
	return 0;
}

static int compare_lookups(const void *left, const void *right)
{
	const struct lcaf_lookup *a = left, *b = right;
	const int orders[] = {
		ORDER(a->iid, b->iid),
		ORDER(a->eid.afi, b->eid.afi),
		memcmp(a->eid.bytes, b->eid.bytes, sizeof(a->eid.bytes)),
		ORDER(a->mask_len, b->mask_len),
	};

	for (size_t i = 0; i < ARRAY_SIZE(orders); i++)
		if (orders[i])
			return orders[i];
	return ORDER(a->eid.hash, b->eid.hash);
}

/* The count first, so that a row that is made meanwhile cannot look evicted. */
int lookups_read(struct lookups *lookups, const struct maps *maps, const struct servers *servers)
{
	struct lcaf_activity activity;
	int err = maps_read_activity(maps, &activity);
	__u64 cleared;

	if (err)
		return err;
	lookups->list.count = 0;
	lookups->evicted = activity.lookups;
	err = map_each(maps, MAP_LOOKUPS, take_lookup, &(struct reading){ lookups, servers });
	cleared = maps_cleared(maps, CLEARED_LOOKUPS);
	lookups->evicted = lookups->evicted > cleared ? lookups->evicted - cleared : 0;
	vector_sort(&lookups->list, compare_lookups);
	return err;
}

const char *result_name(enum lookup_result result)
{
	static const char *const names[] = { [RESULT_FOUND] = "found",
					     [RESULT_NEGATIVE] = "negative",
					     [RESULT_FORWARDED] = "forwarded",
					     [RESULT_NONE] = "none" };

	return result < ARRAY_SIZE(names) ? names[result] : NULL;
}
