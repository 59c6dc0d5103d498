// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Looks a message's entries up in the classifier's tables and counts them, and does nothing else.
 */
#include "bench/lookups.h"
#include "maps.h"

struct {
	__uint(type, BPF_MAP_TYPE_ARRAY);
	__uint(max_entries, 1);
	__type(key, __u32);
	__type(value, struct lookups);
} wanted SEC(".maps");

static __always_inline struct lcaf_seen *find(const struct lookup *lookup)
{
	void *entry = NULL;

#define LOOKUP_CASE(kind, name, map, key_name, value, entries)     \
	case kind:                                                 \
		entry = bpf_map_lookup_elem(&(map), &lookup->key); \
		__asm__ volatile("" : : "i"(kind));                \
		break;

	switch (lookup->kind) {
		LCAF_TABLES(LOOKUP_CASE)
	default:
		break;
	}
	return entry;
}

int look_up(struct xdp_md *ctx);

SEC("xdp.frags")
int look_up(struct xdp_md *ctx)
{
	const struct lookups *lookups = lookup_index(&wanted, 0);

	for (__u32 i = 0; lookups && i < LOOKUPS_MAX && i < lookups->count; i++) {
		struct lcaf_seen *seen = find(&lookups->at[i]);

		if (!seen)
			return XDP_ABORTED;
		__sync_fetch_and_add(&seen->count, 1);
	}
	return XDP_PASS;
}

char _license[] SEC("license") = "Dual BSD/GPL";
