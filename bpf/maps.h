/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Every map of the classifier. Empty, they mean monitor mode under the profile `deployed`. */
#ifndef LCAF_BPF_MAPS_H
#define LCAF_BPF_MAPS_H

#include "policy/judge.h"
#include "state.h"
#include "tables.h"

/* Default sizes, which `load --table-size` overrides. Together they stay below 64 MiB. */
#define ENTRIES_IID 131072
#define ENTRIES_PLAIN 32768
#define ENTRIES_OTHER 2048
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
LRU_MAP(lcaf_null, struct lcaf_null_key, struct lcaf_bare_value, ENTRIES_OTHER);
LRU_MAP(lcaf_afi_list, struct lcaf_list_key, struct lcaf_list_value, ENTRIES_OTHER);
LRU_MAP(lcaf_iid, struct lcaf_prefix_key, struct lcaf_mapping_value, ENTRIES_IID);
LRU_MAP(lcaf_asn, struct lcaf_asn_key, struct lcaf_bare_value, ENTRIES_OTHER);
LRU_MAP(lcaf_app_data, struct lcaf_app_data_key, struct lcaf_bare_value, ENTRIES_OTHER);
LRU_MAP(lcaf_geo, struct lcaf_geo_key, struct lcaf_bare_value, ENTRIES_OTHER);
LRU_MAP(lcaf_opaque_key, struct lcaf_opaque_key_key, struct lcaf_blob_value, ENTRIES_OTHER);
LRU_MAP(lcaf_nat, struct lcaf_nat_key, struct lcaf_nat_value, ENTRIES_OTHER);
LRU_MAP(lcaf_nonce, struct lcaf_nonce_key, struct lcaf_nonce_value, ENTRIES_OTHER);
LRU_MAP(lcaf_multicast, struct lcaf_multicast_key, struct lcaf_bare_value, ENTRIES_OTHER);
LRU_MAP(lcaf_elp, struct lcaf_list_key, struct lcaf_list_value, ENTRIES_OTHER);
LRU_MAP(lcaf_sec_key, struct lcaf_sec_key_key, struct lcaf_sec_key_value, ENTRIES_OTHER);
LRU_MAP(lcaf_src_dst, struct lcaf_src_dst_key, struct lcaf_bare_value, ENTRIES_OTHER);
LRU_MAP(lcaf_rle, struct lcaf_list_key, struct lcaf_list_value, ENTRIES_OTHER);
LRU_MAP(lcaf_json, struct lcaf_json_key, struct lcaf_json_value, ENTRIES_OTHER);
LRU_MAP(lcaf_key_value, struct lcaf_key_value_key, struct lcaf_bare_value, ENTRIES_OTHER);
LRU_MAP(lcaf_encap, struct lcaf_encap_key, struct lcaf_bare_value, ENTRIES_OTHER);
LRU_MAP(lcaf_svc_path, struct lcaf_svc_path_key, struct lcaf_bare_value, ENTRIES_OTHER);
LRU_MAP(lcaf_vendor, struct lcaf_vendor_key, struct lcaf_blob_value, ENTRIES_OTHER);
LRU_MAP(lcaf_plain, struct lcaf_prefix_key, struct lcaf_mapping_value, ENTRIES_PLAIN);

/* Every sender of every prefix, for `policy learn`: the tables above know only the last. */
LRU_MAP(lcaf_registrant, struct lcaf_registrant_key, __u64, ENTRIES_IID);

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

/* Entries that `clear` has removed, by table, to tell them from those that were evicted. */
struct {
	__uint(type, BPF_MAP_TYPE_ARRAY);
	__uint(map_flags, BPF_F_MMAPABLE); /* for atomic additions */
	__uint(max_entries, TABLES_MAX);
	__type(key, __u32);
	__type(value, __u64);
} lcaf_cleared SEC(".maps");

/* Only userspace writes that map, and it finds a map through the program that refers to it. */
static __always_inline void refer_to_cleared(void)
{
	__asm__ volatile("" : : "r"(&lcaf_cleared));
}

/* A table entry under construction. */
struct entry {
	union lcaf_key key;
	union lcaf_value value;
};

/* All that one frame needs and the 512-byte stack cannot hold. */
struct scratch {
	__u32 in_use;
	__u32 slot; /* its own key */
	struct filing {
		struct lcaf_seen seen; /* this message, as a new entry would have it */
		__u64 hash;
		__u32 hash_at, hash_end;
		__u32 item;	  /* the index of the next to be counted */
		__u32 skip_until; /* the end of the last ignored LCAF */
		__u32 next;	  /* the offset of the next address to copy */
		__u32 child;	  /* the index of the last nested LCAF copied */
		__u32 address;	  /* the offset of the last address copied */
		__u32 wrappers;	  /* Instance IDs that were filed with their records */
		__u32 record;	  /* the index of the record being filed */
		__u32 described;  /* and of the record that these four describe: */
		struct lcaf_addr locator;
		__u32 ttl;
		__u8 mask_len;
		__u8 locators;
	} filing;
	__u64 jiffies, coarse_ns; /* the clock as last read, and when */
	__u32 frame_len; /* read back from here, it forgets which way the frame was copied */
	struct judgement judgement;
	struct entry entry;
	struct lcaf_registrant_key registrant;
	struct walk walk;
};

/*
 * One slot a CPU would do while softirqs are off. From Linux 6.18, PREEMPT_RT lets one receive
 * thread preempt another in the middle of a frame, so each takes a free slot. Not an interface.
 */
#define SCRATCH_SLOTS 4

struct {
	__uint(type, BPF_MAP_TYPE_PERCPU_ARRAY);
	__uint(max_entries, SCRATCH_SLOTS);
	__uint(key_size, sizeof(__u32));
	__uint(value_size, sizeof(struct scratch));
} lcaf_scratch SEC(".maps");

static __always_inline void *lookup_index(void *map, __u32 index)
{
	return bpf_map_lookup_elem(map, &index);
}

/* Linux 6.1 takes no map key from behind a global function's argument, but does from this. */
static __always_inline struct scratch *this_scratch(__u32 slot)
{
	return lookup_index(&lcaf_scratch, slot);
}

static __always_inline struct scratch *scratch_take(void)
{
	for (__u32 slot = 0; slot < SCRATCH_SLOTS; slot++) {
		struct scratch *s = this_scratch(slot);

		if (s && !__sync_lock_test_and_set(&s->in_use, 1)) {
			s->slot = slot;
			return s;
		}
	}
	return NULL;
}

static __always_inline void scratch_release(struct scratch *s)
{
	barrier();
	s->in_use = 0;
}

/* The coarse clock moves only with the tick, and reading the tick count takes no call. */
static __always_inline __u64 coarse_now(struct scratch *s)
{
	const __u64 jiffies = bpf_jiffies64();

	if (s->jiffies != jiffies) {
		s->jiffies = jiffies;
		s->coarse_ns = bpf_ktime_get_coarse_ns();
	}
	return s->coarse_ns;
}

static __always_inline union policy_page *policy_page(void *pages, __u32 index)
{
	return lookup_index(pages, index);
}

#endif
