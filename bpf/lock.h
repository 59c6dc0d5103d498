/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * A router tells two servers the same at the same time, and that can arrive on two CPUs; so can the
 * two directions of a session. Whoever changes a row's state, or starts or ends a session,
 * therefore holds one of a set of locks, chosen by hash. A bpf_spin_lock would allow no lookup
 * meanwhile. The wait is bounded: a holder that has been preempted is overtaken.
 */
#ifndef LCAF_BPF_LOCK_H
#define LCAF_BPF_LOCK_H

#include "scratch.h"

/* A millisecond or more, for a lock that is held for a microsecond. */
#define LOCK_TRIES (1U << 18)

static __always_inline bool lock_try(__u64 *lock)
{
	return !RELOAD(*lock) && !__sync_lock_test_and_set(lock, 1);
}

static long lock_wait(__u32 round, void *context)
{
	return lock_try(*(__u64 **)context) ? LOOP_BREAK : LOOP_CONTINUE;
}

__global int lock_await(__u32 index);

__global int lock_await(__u32 index)
{
	__u64 *lock = lookup_index(&lcaf_locks, index);

	if (lock)
		bounded_loop(LOCK_TRIES, lock_wait, &lock);
	return 0;
}

/* One at a time. */
static __always_inline void lock_take(struct scratch *s, __u64 hash)
{
	const __u32 index = (__u32)(hash * GOLDEN_RATIO >> 32) % LOCKS;
	__u64 *lock = lookup_index(&lcaf_locks, index);

	s->lock = 1 + index;
	if (lock && unlikely(!lock_try(lock)))
		lock_await(s->lock - 1);
}

static __always_inline __u64 fold_address(const __u8 *bytes)
{
	return ((const wire64 *)bytes)[0] ^ ((const wire64 *)bytes)[1];
}

/* Of s->row.key. */
static __always_inline void row_lock(struct scratch *s)
{
	lock_take(s, fold_address(s->row.key.eid.bytes) ^ fold_address(s->row.key.sender.bytes)
								  << 1);
}

static __always_inline void lock_release(struct scratch *s)
{
	__u64 *lock = s->lock ? lookup_index(&lcaf_locks, s->lock - 1) : NULL;

	s->lock = 0;
	if (lock)
		__sync_lock_test_and_set(lock, 0);
}

#endif
