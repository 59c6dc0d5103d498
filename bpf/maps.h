/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Every map of the classifier. Empty, they mean monitor mode under the profile `deployed`. */
#ifndef LCAF_BPF_MAPS_H
#define LCAF_BPF_MAPS_H

#include "registry.h"

#define ENTRIES_RATE_SOURCES 32768
#define ENTRIES_RATE_TOTALS 4096 /* few are used, but an LRU map hands 128 to each CPU */
#define EVENT_RING_BYTES (2 << 20)

/* In a map of its own, so that any release can read it without knowing the rest. */
const volatile __u32 layout_version SEC(".rodata.layout") = LCAF_LAYOUT_VERSION;

/* Set by `replay`. Otherwise the verifier removes what it guards. */
const volatile bool dry_running;
struct lcaf_dry_run dry_run;

#define LRU_MAP(name, key_type, value_type, entries) \
	struct {                                     \
		__uint(type, BPF_MAP_TYPE_LRU_HASH); \
		__uint(max_entries, entries);        \
		__type(key, key_type);               \
		__type(value, value_type);           \
	} name SEC(".maps")

/* One table for each kind of address; docs/maps.md says what makes an entry. */
#define TABLE_MAP(kind, name, map, key, value, entries) \
	LRU_MAP(map, struct lcaf_##key##_key, struct lcaf_##value##_value, entries);
LCAF_TABLES(TABLE_MAP)

/* Every sender of every prefix, for `policy learn`: the tables above know only the last. */
LRU_MAP(lcaf_registrant, struct lcaf_registrant_key, __u64, ENTRIES_IID);

/* Who holds which EID, and who has sent what. */
LRU_MAP(lcaf_registry, struct lcaf_registry_key, struct lcaf_registry_value, ENTRIES_REGISTRY);
LRU_MAP(lcaf_router, struct lisp_ip, struct lcaf_router_value, ENTRIES_ROUTER);

/*
 * TCP sessions: those that are open and have registered, and all others. Only an admitted
 * Registration leads into the first, so that no flood of SYNs can evict from it.
 */
LRU_MAP(lcaf_session, struct lcaf_session_key, struct lcaf_session, ENTRIES_SESSION);
LRU_MAP(lcaf_passing, struct lcaf_session_key, struct lcaf_session, ENTRIES_SESSION);

struct {
	__uint(type, BPF_MAP_TYPE_ARRAY);
	__uint(max_entries, 1 + SPILL_SLOTS);
	__uint(key_size, sizeof(__u32));
	__uint(value_size, sizeof(struct stream_spill));
} lcaf_spills SEC(".maps");

/* Rate buckets. The totals have their own map, where forged sources cannot evict them. */
LRU_MAP(lcaf_rate_src, struct lcaf_rate_key, __u64, ENTRIES_RATE_SOURCES);
LRU_MAP(lcaf_rate_total, struct lcaf_rate_key, __u64, ENTRIES_RATE_TOTALS);

/* Exact counts of everything; userspace adds up the CPUs. */
struct {
	__uint(type, BPF_MAP_TYPE_PERCPU_ARRAY);
	__uint(max_entries, 1);
	__type(key, __u32);
	__type(value, struct lcaf_counters);
} lcaf_counters SEC(".maps");

/* The same, of what happens in lcaf_registry and lcaf_router. */
struct {
	__uint(type, BPF_MAP_TYPE_PERCPU_ARRAY);
	__uint(max_entries, 1);
	__type(key, __u32);
	__type(value, struct lcaf_activity);
} lcaf_activity SEC(".maps");

/* The same, of TCP. */
struct {
	__uint(type, BPF_MAP_TYPE_PERCPU_ARRAY);
	__uint(max_entries, 1);
	__type(key, __u32);
	__type(value, struct lcaf_tcp_counters);
} lcaf_tcp SEC(".maps");

/* The pages of the policy in force, if one was applied. */
struct {
	__uint(type, BPF_MAP_TYPE_ARRAY_OF_MAPS);
	__uint(max_entries, 1);
	__type(key, __u32);
	__array(
		values, struct {
			__uint(type, BPF_MAP_TYPE_ARRAY);
			__uint(map_flags, BPF_F_INNER_MAP); /* of any number of pages */
			__uint(max_entries, 1);
			__uint(key_size, sizeof(__u32));
			__uint(value_size, POLICY_PAGE_SIZE);
		});
} lcaf_policy SEC(".maps");

/* Whatever is logged, dropped or would be: a struct lcaf_event and the frame. */
struct {
	__uint(type, BPF_MAP_TYPE_RINGBUF);
	__uint(max_entries, EVENT_RING_BYTES);
} lcaf_events SEC(".maps");

/* A rate bucket for each reason, so that a flood of one does not silence the others. */
struct {
	__uint(type, BPF_MAP_TYPE_ARRAY);
	__uint(max_entries, POLICY_FAULTS);
	__type(key, __u32);
	__type(value, __u64);
} lcaf_event_rate SEC(".maps");

/* What each reason has written into the second half of the ring: see events.h. */
struct ring_share {
	__u64 bytes;
	__u64 until; /* the ring's position after the last of them */
};

struct {
	__uint(type, BPF_MAP_TYPE_ARRAY);
	__uint(max_entries, POLICY_FAULTS);
	__type(key, __u32);
	__type(value, struct ring_share);
} lcaf_shares SEC(".maps");

/* The keys of the rows that senders have got without being admitted: see guests.h. */
union guest {
	struct lcaf_registry_key registry;
	struct lisp_ip router;
	struct guest_queue {
		__u64 full_at; /* a rate bucket */
		__u32 next;
	} queue;
};

struct {
	__uint(type, BPF_MAP_TYPE_ARRAY);
	__uint(max_entries, GUEST_ENTRIES(ENTRIES_ROUTER));
	__type(key, __u32);
	__type(value, union guest);
} lcaf_guests SEC(".maps");

/* Entries that were removed on purpose, by table, to tell them from those that were evicted. */
struct {
	__uint(type, BPF_MAP_TYPE_ARRAY);
	__uint(map_flags, BPF_F_MMAPABLE); /* for atomic additions */
	__uint(max_entries, TABLES_MAX);
	__type(key, __u32);
	__type(value, __u64);
} lcaf_cleared SEC(".maps");

static __always_inline void *lookup_index(void *map, __u32 index)
{
	return bpf_map_lookup_elem(map, &index);
}

static __always_inline struct lcaf_session *session_find(const struct lcaf_session_key *key)
{
	struct lcaf_session *session = bpf_map_lookup_elem(&lcaf_session, key);

	return session ? session : bpf_map_lookup_elem(&lcaf_passing, key);
}

static __always_inline void count_cleared(enum lcaf_table table)
{
	__u64 *cleared = lookup_index(&lcaf_cleared, table);

	if (cleared)
		__sync_fetch_and_add(cleared, 1);
}

#endif
