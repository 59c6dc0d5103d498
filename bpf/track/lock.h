/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * A router tells two servers the same at the same time, and that can arrive on two CPUs; so can the
 * two directions of a session. Whoever changes a row's state or locators, or records a session's
 * start, end or repeats, therefore holds one of a set of locks, chosen by hash. A bpf_spin_lock
 * would allow no lookup meanwhile. The wait is bounded: a holder that has been preempted is
 * overtaken.
 */
#ifndef LCAF_BPF_TRACK_LOCK_H
#define LCAF_BPF_TRACK_LOCK_H

#include "track/tracker.h"

/* A millisecond or more, for a lock that is held for a microsecond. */
#define LOCK_TRIES (1U << 18)

static __always_inline bool lock_try(__u32 *lock)
{
	return !RELOAD(*lock) && !__sync_lock_test_and_set(lock, 1);
}

static long lock_wait(__u32 round, void *context)
{
	return lock_try(*(__u32 **)context) ? LOOP_BREAK : LOOP_CONTINUE;
}

GLOBAL(int lock_await(__u32 index))
{
	__u32 *lock = &AT(tracker_work->locks, index);

	bounded_loop(LOCK_TRIES, lock_wait, &lock);
	return 0;
}

/* These are taken while one of the others is held, and never the other way round. */
enum inner_lock {
	LOCK_OF_MEMBERS,
	LOCK_OF_PAIRS,
	INNER_LOCKS,
};

/* Waits without a call of its own, for which its callers have no frame left. */
static __always_inline void inner_lock_take(enum inner_lock index)
{
	__u32 *lock = &tracker_work->locks[index];

	if (unlikely(!lock_try(lock)))
		bounded_loop(LOCK_TRIES, lock_wait, &lock);
}

static __always_inline void unlock(__u32 index)
{
	__sync_lock_test_and_set(&AT(tracker_work->locks, index), 0);
}

/* Takes the lock that @hash picks. A frame holds one of these at a time. */
static __always_inline void lock_take(struct tracker *t, __u64 hash)
{
	t->lock = INNER_LOCKS + (__u32)((hash * GOLDEN_RATIO >> 32) * (LOCKS - INNER_LOCKS) >> 32);
	if (unlikely(!lock_try(&AT(tracker_work->locks, t->lock))))
		lock_await(t->lock);
}

/* Takes the lock of t->row.key. */
static __always_inline void row_lock(struct tracker *t)
{
	const struct lcaf_registry_key *key = &t->row.key;

	lock_take(t, fold_address(key->eid.bytes) ^ fold_address(key->sender.bytes) << 1);
}

static __always_inline void lock_release(struct tracker *t)
{
	if (t->lock)
		unlock(t->lock);
	t->lock = 0;
}

#endif
