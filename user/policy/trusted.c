// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "policy/trusted.h"

#include "judge/trust.h"

#define BITS_PER_BLOCK 64 /* so that one stranger in as many gets through the sieve */
#define SPARE_BLOCKS 4096 /* for a short prefix among long ones */

/* Sorted, and none inside another. Call site_prefixes_free(). */
static struct site_prefixes collect(const struct policy_spec *spec)
{
	struct site_spec all = { .iids = { &(struct instances){ 0, 0 }, 1 } };
	struct site_prefixes prefixes = { .apart = false };

	for (size_t i = 0; i < spec->flood.trusted.count; i++)
		*vector_add(&all.from) = spec->flood.trusted.at[i];
	for (size_t i = 0; i < spec->sites.count; i++)
		for (size_t k = 0; k < spec->sites.at[i].from.count; k++)
			*vector_add(&all.from) = spec->sites.at[i].from.at[k];
	site_prefixes_collect(&prefixes, &all);
	free(all.from.at);
	return prefixes;
}

/* How many blocks of length @len the prefix @key has a part of. Too many are just many. */
static __u64 blocks_in(const struct site_key *key, __u32 len)
{
	return len > key->len ? BIT(min_u32(len - key->len, 32)) : 1;
}

/* Makes the blocks of @afi as small as their number allows. Returns that number. */
static __u64 choose_blocks(struct flood_policy *flood, const struct site_node *nodes,
			   enum lisp_afi afi)
{
	for (__u32 len = 8 * ip_size(afi);; len--) {
		__u64 blocks = 0, prefixes = 0;

		for (const struct site_node *n = nodes; n < nodes + flood->count; n++)
			if (n->key.family == afi) {
				blocks += blocks_in(&n->key, len);
				prefixes++;
			}
		if (blocks <= 2 * prefixes + SPARE_BLOCKS) {
			flood->block_masks[afi - AFI_IPV4][0] = mask64(len);
			flood->block_masks[afi - AFI_IPV4][1] = mask64(len > 64 ? len - 64 : 0);
			return blocks;
		}
	}
}

void trusted_compile(struct flood_policy *flood, struct site_tree *tree,
		     const struct policy_spec *spec)
{
	struct site_prefixes prefixes = collect(spec);
	__u64 blocks = 0;

	flood->first = (__u32)tree->nodes.count;
	flood->count = (__u32)prefixes.level[LEVEL_SENDER].count;
	for (__u32 i = 0; i < flood->count; i++)
		vector_add(&tree->nodes)->key = prefixes.level[LEVEL_SENDER].at[i];
	site_prefixes_free(&prefixes);
	/* The index has no room for the numbers of later nodes. */
	if (flood->count >= INDEXED_RUN_MIN && tree->nodes.count <= SITE_NODES_MAX)
		*vector_add(&tree->long_runs) = (struct site_run){ flood->first, flood->count };
	for (enum lisp_afi afi = AFI_IPV4; flood->count && afi <= AFI_IPV6; afi++)
		blocks += choose_blocks(flood, tree->nodes.at + flood->first, afi);
	flood->sieve.buckets =
		(__u32)(blocks * BITS_PER_BLOCK / SIEVE_BITS_PER_PAGE + 1) * SIEVE_BITS_PER_PAGE;
}

/* Moves @key on by the lowest bit of @mask. */
static void next_block(struct site_key *key, const __u64 mask[2])
{
	if (mask[1])
		key->high += __builtin_add_overflow(key->low, -mask[1], &key->low);
	else
		key->high += -mask[0];
}

void trusted_fill_sieve(const struct flood_policy *flood, const struct site_tree *tree,
			__u64 *sieve)
{
	for (__u32 i = 0; i < flood->count; i++) {
		struct site_key key = tree->nodes.at[flood->first + i].key;
		const __u64 *mask = flood->block_masks[key.family - AFI_IPV4];
		const int len = __builtin_popcountll(mask[0]) + __builtin_popcountll(mask[1]);

		for (__u64 left = blocks_in(&key, (__u32)len); left; left--) {
			const __u32 bit = sieve_bit(flood, &key);

			sieve[bit / 64] |= BIT(bit % 64);
			next_block(&key, mask);
		}
	}
}

void warn_of_trust(const struct policy_spec *spec, const char *name)
{
	struct site_prefixes prefixes;
	const struct site_key *keys;

	if (!spec->flood.others.count)
		return;
	prefixes = collect(spec);
	keys = prefixes.level[LEVEL_SENDER].at;
	if (!prefixes.level[LEVEL_SENDER].count)
		log_warning(
			"%s: \"flood\" trusts nobody, so a flood would push out your own routers too; list them under \"trusted\"",
			name);
	for (size_t i = 0; i < prefixes.level[LEVEL_SENDER].count; i++)
		if (!keys[i].len)
			log_warning(
				"%s: \"flood\" trusts every IPv%d address, and so sheds none; narrow that prefix, or in a site write \"from: any\"",
				name, keys[i].family == AFI_IPV4 ? 4 : 6);
	site_prefixes_free(&prefixes);
}
