/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Rows for unregistered senders: those that the policy has not admitted. Anyone can forge them, so
 * they must neither push the others out nor cost an insertion each. New ones are limited in rate,
 * and each takes the place of the oldest in a queue that is much shorter than the table.
 */
#ifndef LCAF_BPF_UNREGISTERED_H
#define LCAF_BPF_UNREGISTERED_H

#include "members.h"
#include "rate.h"

#define UNREGISTERED_PER_SECOND 200
#define UNREGISTERED_AT_ONCE 8192

/* The two queues take turns in lcaf_guests, each after its head. */
enum unregistered_queue {
	QUEUE_OF_REGISTRY,
	QUEUE_OF_ROUTER,
	UNREGISTERED_QUEUES,
};

_Static_assert(offsetof(struct lcaf_registry_value, accepted) == 0 &&
		       offsetof(struct lcaf_router_value, accepted) == 0,
	       "unregistered_slot_take() reads either as a bool");

/* Returns where to note the key of a new such row of @map, or NULL if they come too fast. */
static __always_inline union unregistered_slot *
unregistered_slot_take(void *map, enum unregistered_queue queue, __u64 now)
{
	const struct rate_limit limit = { NSEC_PER_SEC / UNREGISTERED_PER_SECOND,
					  NSEC_PER_SEC / UNREGISTERED_PER_SECOND *
						  UNREGISTERED_AT_ONCE };
	union unregistered_slot *head = lookup_index(&lcaf_guests, queue), *oldest;
	const bool *accepted;

	if (!head || !bucket_take(&head->queue.full_at, &limit, now))
		return NULL;
	oldest = lookup_index(
		&lcaf_guests,
		UNREGISTERED_QUEUES * (__sync_fetch_and_add(&head->queue.next, 1) + 1) + queue);
	if (!oldest) {
		head->queue.next = 1;
		oldest = lookup_index(&lcaf_guests, UNREGISTERED_QUEUES + queue);
	}
	accepted = oldest ? map_lookup(map, oldest) : NULL;
	if (!accepted || *accepted)
		return oldest;
	if (queue == QUEUE_OF_REGISTRY)
		members_release((const void *)accepted, &oldest->registry, true);
	if (map_delete(map, oldest))
		count_cleared(queue == QUEUE_OF_ROUTER ? TABLE_ROUTER : TABLE_REGISTRY);
	return oldest;
}

#endif
