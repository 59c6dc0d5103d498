/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * A hash table from a prefix in a long run of nodes to its node. It only saves time: a prefix that
 * is not listed exactly so, or that has lost its slot to another, is found by bisection. With a
 * bucket for each node, about one in 200 loses it.
 */
#ifndef LCAF_JUDGE_SITE_INDEX_H
#define LCAF_JUDGE_SITE_INDEX_H

#include "judge/site_key.h"

#define INDEXED_RUN_MIN 16 /* a shorter one is bisected as fast */
#define NODE_MASK (SITE_NODES_MAX - 1)

/* A slot is 0, or a node's number under a tag, which is other bits of the hash and never 0. */
struct index_place {
	__u32 bucket;
	__u32 tag;
};

/* Of @key in the run that starts at the node @first. */
static __always_inline struct index_place index_place(const struct site_index *index, __u32 first,
						      const struct site_key *key)
{
	const __u64 mixed = key->high + key->low * GOLDEN_RATIO + ((__u64)first << 8 | key->len);
	const __u64 hash = (mixed ^ mixed >> 32) * GOLDEN_RATIO;

	return (struct index_place){ (__u32)((hash >> 32) * index->buckets >> 32),
				     ((__u32)hash & ~NODE_MASK) | SITE_NODES_MAX };
}

/* The slot that has @tag, or else the first free one. Of a full bucket without it, the last. */
static __always_inline __u32 index_slot(const struct index_bucket *bucket, __u32 tag)
{
	__u32 i = 0;

	while (i < BUCKET_SLOTS - 1 && bucket->slots[i] && (bucket->slots[i] & ~NODE_MASK) != tag)
		i++;
	return i;
}

#endif
