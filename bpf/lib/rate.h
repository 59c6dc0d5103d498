/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Rate limits, shared by all CPUs. A bucket is one number, the time at which it will be full
 * again (the generic cell rate algorithm), so atomics suffice: no lock and no retry loop.
 */
#ifndef LCAF_BPF_LIB_RATE_H
#define LCAF_BPF_LIB_RATE_H

#include "path/scratch.h"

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

/* NULL if there is no limit, or if the map has no room just now: the message then passes. */
static __always_inline __u64 *bucket_find(void *map, struct lcaf_rate_key *key,
					  const struct rate_limit *limit)
{
	const __u64 full = 0;
	__u64 *bucket;

	if (!limit->interval_ns)
		return NULL;
	key->limit = *limit;
	bucket = map_lookup(map, key);
	if (bucket)
		return bucket;
	map_insert(map, key, &full);
	return map_lookup(map, key);
}

/* The source's own limit comes first, so that one flooding sender cannot drain the total. */
GLOBAL(int rate_admits(const struct walk *w, const struct rate_limit *per_source,
		       const struct rate_limit *total))
{
	/* The coarse clock would starve a limit whose burst is less than a tick's worth. */
	const __u64 now = precise_now();
	struct lcaf_rate_key key = { .message = MSG_UNKNOWN };
	__u64 *own, *shared;

	if (!w || !per_source || !total)
		return true;
	key.message = w->found.message;
	key.sender = w->sender;
	own = bucket_find(&lcaf_rate_src, &key, per_source);
	if (own && !bucket_take(own, per_source, now))
		return false;

	key.sender = (struct lisp_ip){ .afi = AFI_NONE };
	shared = bucket_find(&lcaf_rate_total, &key, total);
	if (!shared || bucket_take(shared, total, now))
		return true;
	if (own)
		bucket_refund(own, per_source);
	return false;
}

#endif
