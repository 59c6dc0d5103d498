/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Rows for unregistered senders: those that the policy has not admitted. Anyone can forge them, so
 * they must neither push the others out nor cost an insertion each. New ones are limited in rate,
 * and each takes the place of the oldest in a queue that is much shorter than the table.
 */
#ifndef LCAF_BPF_TRACK_UNREGISTERED_H
#define LCAF_BPF_TRACK_UNREGISTERED_H

#include "track/maps.h"
#include "lib/rate.h"

#define UNREGISTERED_PER_SECOND 200
#define UNREGISTERED_AT_ONCE 8192

/* The two queues take turns in lcaf_guests, each after its head. */
enum unregistered_queue {
	QUEUE_OF_REGISTRY,
	QUEUE_OF_ROUTER,
	UNREGISTERED_QUEUES,
};

/*
 * Returns the slot with the key of the oldest such row, which the caller removes and replaces with
 * its own. Returns NULL if new rows come too fast.
 */
static __always_inline union unregistered_slot *
unregistered_slot_take(enum unregistered_queue queue, __u64 now)
{
	const struct rate_limit limit = { NSEC_PER_SEC / UNREGISTERED_PER_SECOND,
					  NSEC_PER_SEC / UNREGISTERED_PER_SECOND *
						  UNREGISTERED_AT_ONCE };
	union unregistered_slot *head = lookup_index(&lcaf_guests, queue), *oldest;
	__u32 turn;

	if (!head || !bucket_take(&head->queue.full_at, &limit, now))
		return NULL;
	turn = __sync_fetch_and_add(&head->queue.next, 1) + 1;
	oldest = lookup_index(&lcaf_guests, UNREGISTERED_QUEUES * turn + queue);
	/* Of two CPUs that have run past the end, only the later starts again at the first slot. */
	if (!oldest && __sync_val_compare_and_swap(&head->queue.next, turn, 1) == turn)
		return lookup_index(&lcaf_guests, UNREGISTERED_QUEUES + queue);
	return oldest;
}

/* What a new row of lcaf_registry or lcaf_router starts as. */
static const union {
	struct lcaf_registry_value registry;
	struct lcaf_router_value router;
} blank_row;

#endif
