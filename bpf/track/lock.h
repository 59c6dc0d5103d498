/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * A router tells two servers the same at the same time, and that can arrive on two CPUs; so can the
 * two directions of a session. Whoever changes a row's state or locators, or starts or ends a
 * session, therefore holds one of a set of locks, chosen by hash. A bpf_spin_lock would allow no
 * lookup meanwhile. The wait is bounded: a holder that has been preempted is overtaken.
 */
#ifndef LCAF_BPF_TRACK_LOCK_H
#define LCAF_BPF_TRACK_LOCK_H

#include "path/scratch.h"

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

GLOBAL(int lock_await(__u32 index))
{
	__u64 *lock = &AT(tracker_work->locks, index);

	bounded_loop(LOCK_TRIES, lock_wait, &lock);
	return 0;
}

/* These are taken while one of the others is held, and never the other way round. */
enum inner_lock {
	LOCK_OF_MEMBERS,
	INNER_LOCKS,
};

/* It waits without a call of its own, for which its callers have no frame left. */
static __always_inline void inner_lock_take(enum inner_lock index)
{
	__u64 *lock = &tracker_work->locks[index];

	if (unlikely(!lock_try(lock)))
		bounded_loop(LOCK_TRIES, lock_wait, &lock);
}

static __always_inline void unlock(__u32 index)
{
	__sync_lock_test_and_set(&AT(tracker_work->locks, index), 0);
}

/* Takes the lock that @hash picks. A frame holds one of these at a time. */
static __always_inline void lock_take(struct scratch *s, __u64 hash)
{
	const __u32 index =
		INNER_LOCKS + (__u32)((hash * GOLDEN_RATIO >> 32) * (LOCKS - INNER_LOCKS) >> 32);

	s->lock = index;
	if (unlikely(!lock_try(&AT(tracker_work->locks, index))))
		lock_await(s->lock);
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
	if (s->lock)
		unlock(s->lock);
	s->lock = 0;
}

#endif
