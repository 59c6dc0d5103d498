/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * A hash table from a prefix in a long run of nodes to its node. It only saves time: a prefix that
 * is not listed exactly so, or that has lost its slot to another, is found by bisection.
 */
#ifndef LCAF_POLICY_SITE_INDEX_H
#define LCAF_POLICY_SITE_INDEX_H

#include "site_key.h"

#define INDEXED_RUN_MIN 16 /* a shorter one is bisected as fast */
#define SLOTS_PER_NODE 4   /* one prefix in nine then loses its slot, if they fall at random */

/* The slot of @key in the run that starts at the node @first. */
static __always_inline __u32 index_slot(const struct site_index *index, __u32 first,
					const struct site_key *key)
{
	const __u64 mixed = key->high + key->low * GOLDEN_RATIO + ((__u64)first << 8 | key->len);

	return (__u32)(((mixed ^ mixed >> 32) * GOLDEN_RATIO >> 32) * index->slots >> 32);
}

#endif
