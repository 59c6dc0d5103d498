// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Looks up the entries that a frame has to update, writes to each, and does nothing else. */
#include "bench/feed.h"
#include "count/maps.h"
#include "track/maps.h"

DEFINE_SHARED(wanted, struct lookups, 1);

static __always_inline __u64 *find(const struct lookup *lookup)
{
	void *entry = NULL;

#define LOOKUP_CASE(which, map)                           \
	case which:                                       \
		entry = map_lookup(&(map), &lookup->key); \
		keep_apart(which);                        \
		break

	switch (lookup->map) {
		LOOKUP_CASE(IN_IID, lcaf_iid);
		LOOKUP_CASE(IN_REGISTRY, lcaf_registry);
		LOOKUP_CASE(IN_ROUTER, lcaf_router);
		LOOKUP_CASE(IN_LOOKUP, lcaf_lookup);
		LOOKUP_CASE(IN_SESSION, lcaf_session);
	}
	return entry;
}

int look_up(struct xdp_md *ctx);

SEC("xdp.frags")
int look_up(struct xdp_md *ctx)
{
	struct lookups *lookups = lookup_index(&wanted, 0);

	for (__u32 i = 0; lookups && i < LOOKUPS_MAX; i++) {
		const struct lookup *lookup = &AT(lookups->at, lookups->next++);
		volatile __u64 *entry = find(lookup);

		if (entry)
			entry[1] = entry[1];
		else
			lookups->missing++;
		if (lookup->ends_frame)
			break;
	}
	return XDP_PASS;
}

char _license[] SEC("license") = "Dual BSD/GPL";
