// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "registry/lookups.h"

#include <string.h>

#include "maps/table.h"
#include "maps/work.h"

struct reading {
	struct lookups *lookups;
	const struct servers *servers;
	const struct working_space *work; /* NULL before release 1.3.0. */
};

static struct lookup_details details_of(const struct reading *r, __u64 key,
					const struct lcaf_lookup *row)
{
	const struct details_ring *ring = r->work ? &r->work->tracker.details : NULL;

	if (ring && details_are_kept(ring, row->details) &&
	    ring->at[row->details % DETAILS_KEPT].tag == (__u16)key)
		return ring->at[row->details % DETAILS_KEPT];
	r->lookups->undetailed += ring && row->result;
	return (struct lookup_details){ .server = NO_SERVER };
}

static int take_lookup(const void *key, const void *value, void *context)
{
	const struct reading *r = context;
	struct lcaf_lookup row = *(const struct lcaf_lookup *)value;
	struct lookup_details details;

	r->lookups->evicted -= r->lookups->evicted > 0;
	if (!row.asked)
		return 0; /* it is being filled in */
	details = details_of(r, *(const __u64 *)key, &row);
	if (row.waiting_ns && is_overdue(row.waiting_ns, r->servers->now_ns)) {
		row.result =
			server_left_unanswered(r->servers, server_in_slot(r->servers, row.server),
					       row.waiting_ns) ?
				RESULT_NONE :
				RESULT_UNKNOWN;
		details.flags &= DETAIL_PREFIX_IS_GROUP;
	}
	if (row.waiting_ns && (!row.result || row.result == RESULT_NONE))
		details.server = row.server;
	*vector_add(&r->lookups->list) = (struct lookup){ row, details };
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
	struct working_space *work;
	__u64 cleared;

	if (err)
		return err;
	lookups->list.count = lookups->undetailed = 0;
	work = work_open(maps);
	lookups->evicted = activity.lookups;
	err = map_each(maps, MAP_LOOKUPS, take_lookup, &(struct reading){ lookups, servers, work });
	work_close(maps, work);
	cleared = maps_cleared(maps, CLEARED_LOOKUPS);
	lookups->evicted = lookups->evicted > cleared ? lookups->evicted - cleared : 0;
	vector_sort(&lookups->list, compare_lookups);
	return err;
}

static struct lcaf_addr address_of(__u8 afi, const __u8 *bytes)
{
	struct lcaf_addr address = { (enum lisp_afi)afi,
				     (__u16)(afi == AFI_MAC ? MAC_SIZE : ip_size(afi)) };

	memcpy(address.bytes, bytes, sizeof(address.bytes));
	return address;
}

struct lcaf_addr lookup_prefix(const struct lookup *lookup)
{
	const struct lookup_details *d = &lookup->details;
	const bool has_one =
		(d->flags & (DETAIL_HAS_RECORD | DETAIL_PREFIX_IS_GROUP)) == DETAIL_HAS_RECORD;

	return address_of(has_one ? d->prefix_afi : AFI_NONE, d->prefix);
}

struct lcaf_addr lookup_group(const struct lookup *lookup)
{
	const struct lookup_details *d = &lookup->details;

	return address_of(d->flags & DETAIL_PREFIX_IS_GROUP ? d->prefix_afi : AFI_NONE, d->prefix);
}

struct lcaf_addr lookup_locator(const struct lookup *lookup)
{
	const struct lookup_details *d = &lookup->details;

	return address_of(d->flags & DETAIL_HAS_RECORD ? d->locator_afi : AFI_NONE, d->locator);
}

bool lookup_meets(const struct lookup *lookup, const struct eid_query *query)
{
	const struct lcaf_addr group = lookup_group(lookup);

	return query_has_instance(query, lookup->row.iid) &&
	       (group.afi ? query_meets(query, &group, lookup->details.mask_len) :
			    query_meets(query, &lookup->row.eid, lookup->row.mask_len));
}

const char *result_name(enum lookup_result result)
{
	static const char *const names[] = { [RESULT_FOUND] = "found",
					     [RESULT_NEGATIVE] = "negative",
					     [RESULT_FORWARDED] = "forwarded",
					     [RESULT_NONE] = "none" };

	return result < ARRAY_SIZE(names) ? names[result] : NULL;
}
