/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* All that one frame needs and the 512-byte stack cannot hold: the state of each stage. */
#ifndef LCAF_BPF_PATH_SCRATCH_H
#define LCAF_BPF_PATH_SCRATCH_H

#include "path/classify.h"
#include "track/tracker.h"

struct scratch {
	struct classifier classifier; /* It comes first, so that one register points to both. */
	__u32 in_use;
	__u32 slot; /* Its own key. */
	struct tracker tracker;
	__u32 next_datagram_at; /* An outgoing frame may hold several. */
};

/*
 * One slot a CPU would do while softirqs are off. From Linux 6.18, PREEMPT_RT lets one receive
 * thread preempt another in the middle of a frame, so each takes a free slot.
 */
#define SCRATCH_SLOTS 4

/* A value of a per-CPU map has at most 32 KiB, so each slot has a second one for its segment. */
DEFINE_UNTYPED(lcaf_scratch, PERCPU_ARRAY, sizeof(__u32), sizeof(struct scratch),
	       2 * SCRATCH_SLOTS);
_Static_assert(sizeof(struct segment) <= sizeof(struct scratch), "a segment must fit too");

/*
 * Linux 6.1 takes no map key from behind a global function's argument, and the stack has no room
 * for copies. So a function that looks up the row of a record is given the slot, and starts with
 * this.
 */
static __always_inline struct scratch *scratch_at(__u32 slot)
{
	return lookup_index(&lcaf_scratch, slot);
}

static __always_inline struct segment *segment_of(const struct scratch *s)
{
	return s ? lookup_index(&lcaf_scratch, SCRATCH_SLOTS + s->slot) : NULL;
}

/*
 * Takes a free slot, or returns NULL. Starting from @ifindex makes the key a variable. With a
 * constant, Linux 7.2 would verify all the rest twice, for two kinds of pointer.
 */
static __always_inline struct scratch *scratch_take(__u32 ifindex)
{
	__no_unroll
	for (__u32 i = 0; i < SCRATCH_SLOTS; i++) {
		const __u32 slot = (ifindex + i) % SCRATCH_SLOTS;
		struct scratch *s = scratch_at(slot);

		if (s && !__sync_lock_test_and_set(&s->in_use, 1)) {
			s->slot = slot;
			s->classifier.message.ifindex = ifindex;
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

#endif
