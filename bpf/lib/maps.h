/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Every map of the classifier. Empty, they mean monitor mode under the profile `deployed`. */
#ifndef LCAF_BPF_LIB_MAPS_H
#define LCAF_BPF_LIB_MAPS_H

#include "judge/policy.h"
#include "judge/work.h"
#include "tcp/buffers.h"
#include "track/work.h"

#ifdef __bpf__
#include "lib/platform.h"
#else
#include "host/platform.h"
#endif

#define ENTRIES_RATE_SOURCES 16384
#define ENTRIES_RATE_TOTALS 4096 /* few are used, but an LRU map hands 128 to each CPU */
#define ENTRIES_SUBSCRIBED 16384
#define EVENT_RING_BYTES (2 << 20)

/* The two parts of the working space, which lie in one map in this order. */
DEFINE_WORK(classifier_work);
DEFINE_WORK(tracker_work);

/* One table for each kind of address; docs/maps.md says what makes an entry. */
#define TABLE_MAP(kind, name, map, key, value, entries) \
	DEFINE_MAP(map, LRU_HASH, struct lcaf_##key##_key, struct lcaf_##value##_value, entries);
LCAF_TABLES(TABLE_MAP)

/* Every sender of every prefix, for `policy learn`: the tables above know only the last. */
DEFINE_MAP(lcaf_registrant, LRU_HASH, struct lcaf_registrant_key, __u64, ENTRIES_REGISTRY);

/* Who holds which EID, and who has sent what. */
DEFINE_MAP(lcaf_registry, LRU_HASH, struct lcaf_registry_key, struct lcaf_registry_value,
	   ENTRIES_REGISTRY);
DEFINE_MAP(lcaf_router, LRU_HASH, struct lisp_ip, struct lcaf_router_value, ENTRIES_ROUTER);

/* What is inside the LCAFs of lcaf_registry's rows. */
DEFINE_MAP(lcaf_members, HASH, struct lcaf_members_key, struct lcaf_members,
	   MEMBERS_ENTRIES(ENTRIES_REGISTRY));

/* TCP sessions, and handshakes that nothing has followed yet: a flood of SYNs evicts only those. */
DEFINE_MAP(lcaf_session, LRU_HASH, struct lcaf_session_key, struct lcaf_session, ENTRIES_SESSION);
DEFINE_MAP(lcaf_passing, LRU_HASH, struct lcaf_session_key, struct lcaf_session,
	   ENTRIES_HANDSHAKES);

/* Which sessions a router's next one to the same server will end. */
DEFINE_MAP(lcaf_peer, LRU_HASH, struct lcaf_session_key, struct lcaf_peer, ENTRIES_SESSION);

/* The keys of lcaf_registry and lcaf_session, oldest first, and their counts: see track/eviction.h.
 */
DEFINE_QUEUE(lcaf_row_queue, struct lcaf_registry_key, ENTRIES_REGISTRY);
DEFINE_QUEUE(lcaf_tcp_queue, struct lcaf_session_key, ENTRIES_SESSION);

/* The Map-Servers, and the EIDs that they were asked for. */
DEFINE_MAP(lcaf_server, ARRAY, __u32, struct lcaf_server, SERVERS_MAX);
DEFINE_MAP(lcaf_lookup, LRU_HASH, __u64, struct lcaf_lookup, ENTRIES_LOOKUP);

/* By asker and server, BIT() of each kind of question that has had an answer. */
DEFINE_MAP(lcaf_answered, LRU_HASH, __u32, __u32, ENTRIES_ANSWERED);

/* This host's subscriptions, two entries for each: see judge/subscriptions.h. */
DEFINE_MAP(lcaf_subscribed, LRU_HASH, __u64, __u64, ENTRIES_SUBSCRIBED);

/* Those two tables as they were, while they are being grown: see previous.h. */
DEFINE_TABLE_POINTER(lcaf_old_rows, struct lcaf_registry_key, struct lcaf_registry_value);
DEFINE_TABLE_POINTER(lcaf_old_tcp, struct lcaf_session_key, struct lcaf_session);

DEFINE_BUFFERS(lcaf_spills, ARRAY, struct reassembly_buffer, 1 + REASSEMBLY_BUFFERS);

/* Rate buckets. The totals have their own map, where forged sources cannot evict them. */
DEFINE_MAP(lcaf_rate_src, LRU_HASH, struct lcaf_rate_key, __u64, ENTRIES_RATE_SOURCES);
DEFINE_MAP(lcaf_rate_total, LRU_HASH, struct lcaf_rate_key, __u64, ENTRIES_RATE_TOTALS);

/* Exact counts of everything; userspace adds up the CPUs. */
DEFINE_MAP(lcaf_counters, PERCPU_ARRAY, __u32, struct lcaf_counters, 1);

/* The same, of what happens in lcaf_registry and lcaf_router. */
DEFINE_MAP(lcaf_activity, PERCPU_ARRAY, __u32, struct lcaf_activity, 1);

/* The same, of TCP. */
DEFINE_MAP(lcaf_tcp, PERCPU_ARRAY, __u32, struct lcaf_tcp_counters, 1);

/* How many messages of each TCP type routers have sent that were not read. */
DEFINE_MAP(lcaf_tcp_unread, HASH, __u32, __u64, ENTRIES_UNREAD_TYPES);

/* The pages of the policy in force, if one was applied. */
DEFINE_PAGES_POINTER(lcaf_policy);

/* Whatever is logged, dropped or would be: a struct lcaf_event and the frame. */
DEFINE_RING(lcaf_events, EVENT_RING_BYTES);

/* The journal: a ring of struct lcaf_change, which a daemon that keeps history puts here. */
DEFINE_RING_POINTER(lcaf_journal);

/* A rate bucket for each reason, so that a flood of one does not silence the others. */
DEFINE_MAP(lcaf_event_rate, ARRAY, __u32, __u64, POLICY_FAULTS);

/* The keys of the rows that senders have got without being admitted: see track/unregistered.h. */
union unregistered_slot {
	struct lcaf_registry_key registry;
	struct lisp_ip router;
	struct queue_head {
		__u64 full_at; /* a rate bucket */
		__u32 next;
	} queue;
};

DEFINE_MAP(lcaf_guests, ARRAY, __u32, union unregistered_slot, UNREGISTERED_SLOTS(ENTRIES_ROUTER));

/* Entries that were removed on purpose, by table, to tell them from those that were evicted. */
DEFINE_SHARED_COUNTS(lcaf_cleared, TABLES_MAX);

static __always_inline __u64 precise_now(void)
{
	return dry_running ? classifier_work->dry_run.now_ns : kernel_now();
}

static __always_inline __u64 coarse_now(struct coarse_clock *clock)
{
	return dry_running ? classifier_work->dry_run.now_ns : kernel_coarse_now(clock);
}

#define COUNT_ACTIVITY(counter)                                                   \
	do {                                                                      \
		struct lcaf_activity *activity = lookup_index(&lcaf_activity, 0); \
                                                                                  \
		if (activity)                                                     \
			activity->counter++;                                      \
	} while (0)

static __always_inline void count_cleared(enum lcaf_table table)
{
	__u64 *cleared = lookup_index(&lcaf_cleared, table);

	if (cleared)
		__sync_fetch_and_add(cleared, 1);
}

#endif
