/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Rate limits, shared by all CPUs. A bucket is one number, the time at which it will be full
 * again (the generic cell rate algorithm), so atomics suffice: no lock and no retry loop.
 */
#ifndef LCAF_BPF_LIB_RATE_H
#define LCAF_BPF_LIB_RATE_H

#include "lib/maps.h"

static __always_inline void bucket_refund(__u64 *full_at, const struct rate_limit *limit)
{
	__sync_fetch_and_add(full_at, -limit->interval_ns);
}

static __always_inline bool bucket_is_empty(__u64 full_at, const struct rate_limit *limit,
					    __u64 now)
{
	return full_at > now + limit->tolerance_ns;
}

static __always_inline bool bucket_take(__u64 *full_at, const struct rate_limit *limit, __u64 now)
{
	const __u64 seen = *(volatile __u64 *)full_at;

	/* A flood is refused here, without a write that would pull the line from other CPUs. */
	if (bucket_is_empty(seen, limit, now))
		return false;
	/*
	 * Idle time earns no more than a full bucket. If this fails, another CPU has just done it.
	 */
	if (seen < now)
		__sync_val_compare_and_swap(full_at, seen, now);
	if (__sync_fetch_and_add(full_at, limit->interval_ns) <= now + limit->tolerance_ns)
		return true;
	bucket_refund(full_at, limit);
	return false;
}

#endif
