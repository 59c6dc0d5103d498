/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Finds whether `flood` trusts a sender. The trusted prefixes are one more run of nodes, but a
 * search of it takes up to a dozen calls. So a sieve comes first: a bit for the hash of each block
 * of addresses that has a trusted one. The blocks are as small as the prefixes allow.
 */
#ifndef LCAF_JUDGE_TRUST_H
#define LCAF_JUDGE_TRUST_H

#include "judge/sites.h"

#define SIEVE_BITS_PER_PAGE (8 * POLICY_PAGE_SIZE)
#define NARROWINGS_MAX 12
_Static_assert(NODES_PER_PAGE << (NARROWINGS_MAX - 1) >= POLICY_PREFIXES_MAX,
	       "they must bring the longest run down to one page");

static __always_inline bool has_flood(const union policy_page *head)
{
	return head && head->first.flood.others.interval_ns;
}

/* That of the block around the address in @key. */
static __always_inline __u32 sieve_bit(const struct flood_policy *flood, const struct site_key *key)
{
	const __u64 *mask = AT(flood->block_masks, key->family - (__u32)AFI_IPV4);
	const struct site_key block = { key->high & mask[0], key->low & mask[1] };

	return index_place(&flood->sieve, key->family, &block).bucket;
}

static __always_inline bool may_be_trusted(const struct judge_context *c)
{
	const struct flood_policy *flood = &c->head->first.flood;
	const union policy_page *page;
	struct site_key key;
	__u32 bit;

	key_set(&key, c->w->sender.afi, c->w->sender.bytes, 0);
	bit = sieve_bit(flood, &key);
	page = policy_page(c->pages, flood->sieve.page + bit / SIEVE_BITS_PER_PAGE);
	return page && AT(page->sieve, bit / 64) & BIT(bit % 64);
}

static __always_inline bool trusts_sender(const struct judge_context *c)
{
	struct site_search *s = &c->j->search;
	const struct site_key *key = &s->goals[LEVEL_SENDER].key;
	const union policy_page *page;
	__u32 node;

	sites_begin(&c->head->policy, s, &c->w->sender);
	s->first = c->head->first.flood.first;
	s->count = c->head->first.flood.count;
	if (!s->count)
		return false;
	if (s->count >= INDEXED_RUN_MIN && c->head->first.index.buckets)
		narrow_by_index(c, s, key);
	__no_unroll
	for (__u32 i = 0; i < NARROWINGS_MAX && spans_pages(s); i++) {
		narrow_run(c->pages, s, key);
		barrier();
	}
	page = node_page(c->pages, s->first / NODES_PER_PAGE);
	node = s->count == 1 ? s->first : bisect_page(page, key, s->first, s->count);
	return page && node != NO_NODE && key_contains(&node_in(page, node)->key, key);
}

#endif
