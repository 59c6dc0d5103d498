/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The tracker's maps. Its locks and questions are in the working space: see track/work.h. */
#ifndef LCAF_BPF_TRACK_MAPS_H
#define LCAF_BPF_TRACK_MAPS_H

#include "lib/judged.h"
#include "tcp/buffers.h"
#include "track/work.h"

DEFINE_WORK(tracker_work);

/* Who holds which EID, and who has sent what. */
DEFINE_MAP(lcaf_registry, LRU_HASH, struct lcaf_registry_key, struct lcaf_registry_value,
	   ENTRIES_REGISTRY);
DEFINE_MAP(lcaf_router, LRU_HASH, struct lisp_ip, struct lcaf_router_value, ENTRIES_ROUTER);

/* What is inside the LCAFs of lcaf_registry's rows. */
DEFINE_MAP(lcaf_members, HASH, struct lcaf_members_key, struct lcaf_members,
	   MEMBERS_ENTRIES(ENTRIES_REGISTRY));

/* TCP sessions, and handshakes that nothing has followed yet. A flood of SYNs evicts only those. */
DEFINE_MAP(lcaf_session, LRU_HASH, struct lcaf_session_key, struct lcaf_session, ENTRIES_SESSION);
DEFINE_MAP(lcaf_passing, LRU_HASH, struct lcaf_session_key, struct lcaf_session,
	   ENTRIES_HANDSHAKES);

/* Which sessions a router's next one to the same server will end. */
DEFINE_MAP(lcaf_peer, LRU_HASH, struct lcaf_session_key, struct lcaf_peer, ENTRIES_SESSION);

/* Long messages that are split between segments, and the gaps of streams. */
DEFINE_UNTYPED(lcaf_spills, ARRAY, sizeof(__u32), sizeof(struct reassembly_buffer),
	       1 + REASSEMBLY_BUFFERS);

/* The counts of TCP, and how many messages of each type routers have sent that were not read. */
DEFINE_MAP(lcaf_tcp, PERCPU_ARRAY, __u32, struct lcaf_tcp_counters, 1);
DEFINE_MAP(lcaf_tcp_unread, HASH, __u32, __u64, ENTRIES_UNREAD_TYPES);

/* The keys of lcaf_registry and lcaf_session, the oldest first: see track/eviction.h. */
DEFINE_UNTYPED(lcaf_row_queue, QUEUE, 0, sizeof(struct lcaf_registry_key), ENTRIES_REGISTRY);
DEFINE_UNTYPED(lcaf_tcp_queue, QUEUE, 0, sizeof(struct lcaf_session_key), ENTRIES_SESSION);

/* Those two tables as they were, while they are being grown: see track/previous.h. */
DEFINE_POINTER(lcaf_old_rows, UNTYPED(LRU_HASH, sizeof(struct lcaf_registry_key),
				      sizeof(struct lcaf_registry_value), 1));
DEFINE_POINTER(lcaf_old_tcp,
	       UNTYPED(LRU_HASH, sizeof(struct lcaf_session_key), sizeof(struct lcaf_session), 1));

/* The Map-Servers, and the EIDs that they were asked for. */
DEFINE_MAP(lcaf_server, ARRAY, __u32, struct lcaf_server, SERVERS_MAX);
DEFINE_MAP(lcaf_lookup, LRU_HASH, __u64, struct lcaf_lookup, ENTRIES_LOOKUP);

/* What each router has asked of each server. */
DEFINE_SHARED(lcaf_pair, struct lcaf_pair, PAIRS_MAX);

/*
 * The journal: a ring of struct lcaf_change, which a daemon that keeps history puts here. The size
 * given need only be a multiple of any page size.
 */
DEFINE_POINTER(lcaf_journal, UNTYPED(RINGBUF, 0, 0, 1 << 16));

/* The keys of the rows that senders have got without being admitted: see track/unregistered.h. */
union unregistered_slot {
	struct lcaf_registry_key registry;
	struct lisp_ip router;
	struct queue_head {
		__u64 full_at; /* A rate bucket. */
		__u32 next;
	} queue;
};

DEFINE_MAP(lcaf_guests, ARRAY, __u32, union unregistered_slot, UNREGISTERED_SLOTS(ENTRIES_ROUTER));

static __always_inline void count_cleared(enum lcaf_table table)
{
	__u64 *cleared = lookup_index(&lcaf_cleared, table);

	if (cleared)
		__sync_fetch_and_add(cleared, 1);
}

#endif
