/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* `rate-limits`: a bucket for each sender and type of message, and one for all senders. */
#ifndef LCAF_BPF_JUDGE_RATES_H
#define LCAF_BPF_JUDGE_RATES_H

#include "judge/maps.h"
#include "lib/rate.h"

/* Returns NULL if there is no limit, or if the map is busy. The message then passes. */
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
