/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The judge's maps. Its nonces are in the working space: see judge/work.h. */
#ifndef LCAF_BPF_JUDGE_MAPS_H
#define LCAF_BPF_JUDGE_MAPS_H

#include "lib/judged.h"

#define ENTRIES_RATE_SOURCES 16384
#define ENTRIES_RATE_TOTALS 4096 /* Few are used, but an LRU map hands 128 to each CPU. */
#define ENTRIES_SUBSCRIBED 16384

/* The pages of the policy in force, if one was applied. */
DEFINE_POINTER(lcaf_policy, UNTYPED(ARRAY, sizeof(__u32), POLICY_PAGE_SIZE, 1)
				    __uint(map_flags, BPF_F_INNER_MAP););

/* Rate buckets. The totals have their own map, where forged sources cannot evict them. */
DEFINE_MAP(lcaf_rate_src, LRU_HASH, struct lcaf_rate_key, __u64, ENTRIES_RATE_SOURCES);
DEFINE_MAP(lcaf_rate_total, LRU_HASH, struct lcaf_rate_key, __u64, ENTRIES_RATE_TOTALS);

/* This host's subscriptions, two entries for each: see judge/subscriptions.h. */
DEFINE_MAP(lcaf_subscribed, LRU_HASH, __u64, __u64, ENTRIES_SUBSCRIBED);

#endif
