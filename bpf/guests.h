/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Rows for senders that the policy has not admitted. Anyone can forge those, so they must neither
 * push the others out of their table nor cost an insertion each. New guests are limited in rate,
 * and each takes the place of the oldest in a queue that is much shorter than the table.
 */
#ifndef LCAF_BPF_GUESTS_H
#define LCAF_BPF_GUESTS_H

#include "rate.h"

#define GUESTS_PER_SECOND 200
#define GUESTS_AT_ONCE 8192

/* The two queues take turns in lcaf_guests, each after its head. */
enum guest_table {
	GUESTS_OF_REGISTRY,
	GUESTS_OF_ROUTER,
	GUEST_TABLES,
};

_Static_assert(offsetof(struct lcaf_registry_value, accepted) == 0 &&
		       offsetof(struct lcaf_router_value, accepted) == 0,
	       "guest_place() reads either as a bool");

/* Returns where to note the key of a new guest of @map, or NULL if guests come too fast. */
static __always_inline union guest *guest_place(void *map, enum guest_table table, __u64 now)
{
	const struct rate_limit limit = { NSEC_PER_SEC / GUESTS_PER_SECOND,
					  NSEC_PER_SEC / GUESTS_PER_SECOND * GUESTS_AT_ONCE };
	union guest *head = lookup_index(&lcaf_guests, table), *oldest;
	const bool *accepted;

	if (!head || !bucket_take(&head->queue.full_at, &limit, now))
		return NULL;
	oldest = lookup_index(&lcaf_guests,
			      GUEST_TABLES * (__sync_fetch_and_add(&head->queue.next, 1) + 1) +
				      table);
	if (!oldest) {
		head->queue.next = 1;
		oldest = lookup_index(&lcaf_guests, GUEST_TABLES + table);
	}
	accepted = oldest ? bpf_map_lookup_elem(map, oldest) : NULL;
	if (accepted && !*accepted && !bpf_map_delete_elem(map, oldest))
		count_cleared(table == GUESTS_OF_ROUTER ? TABLE_ROUTER : TABLE_REGISTRY);
	return oldest;
}

#endif
