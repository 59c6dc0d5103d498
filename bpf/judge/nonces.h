/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The nonces of this host's requests, for `replies: asked` and `flood`. They are kept under any
 * policy, so that an apply costs no reply, and apart from the questions, so that no flood pushes
 * them out. An LRU map would forget a nonce without telling. Here a nonce stays until it expires,
 * and a full bucket records its overflow.
 */
#ifndef LCAF_BPF_JUDGE_NONCES_H
#define LCAF_BPF_JUDGE_NONCES_H

#include "lib/judged.h"

/* The last two words of a bucket say until when a nonce that found no room there is valid. */
enum nonce_way {
	WAYS_FOR_FOREIGN = 8,
	WAY_OF_FOREIGN_OVERFLOW = NONCE_WAYS - 2,
	WAY_OF_OWN_OVERFLOW,
	NO_WAY,
};

/* Who has chosen a nonce. Whoever can choose it can also fill a bucket on purpose. */
enum nonce_origin {
	NONCE_OWN,
	NONCE_FOREIGN,
	NONCE_OF_DDT, /* foreign too, and of no concern to Map-Replies */
};

static __always_inline __u64 hash_of_nonce(__u64 nonce)
{
	const __u64 hash = nonce * GOLDEN_RATIO;

	return hash ^ hash >> 32;
}

static __always_inline __u64 nonce_hash(const struct walk *w)
{
	return hash_of_nonce(message_nonce(w));
}

/*
 * A Map-Resolver asks a DDT node with the ITR's nonce, which is good for that node's answer alone.
 */
static __always_inline __u64 referral_hash(__u64 nonce, const struct lisp_ip *node)
{
	return hash_of_nonce(nonce ^ hash_address(node->bytes));
}

static __always_inline __u64 nonce_word(__u64 hash, __u64 end_ns)
{
	return (hash & ~NONCE_END_MASK) | (((end_ns >> NONCE_TICK_SHIFT) + 1) & NONCE_END_MASK);
}

static __always_inline bool word_has(__u64 word, __u64 hash, __u64 now)
{
	return !((word ^ hash) >> NONCE_HASH_SHIFT) && word_is_in_use(word, now);
}

/* Returns the way that has this nonce or stands for it, or NO_WAY. */
static __always_inline enum nonce_way nonce_find(__u64 hash, __u64 now)
{
	const __u64 *bucket = AT(classifier_work->nonces.sent, hash);

	/* The ways are taken in order, and none becomes 0 again. */
	__no_unroll
	for (__u32 way = 0; way < WAY_OF_FOREIGN_OVERFLOW && bucket[way]; way++)
		if (word_has(bucket[way], hash, now))
			return (enum nonce_way)way;
	if (!bucket[WAYS_FOR_FOREIGN - 1])
		return NO_WAY;
	if (word_is_in_use(bucket[WAY_OF_OWN_OVERFLOW], now))
		return WAY_OF_OWN_OVERFLOW;
	return word_is_in_use(bucket[WAY_OF_FOREIGN_OVERFLOW], now) ? WAY_OF_FOREIGN_OVERFLOW :
								      NO_WAY;
}

GLOBAL(bool nonce_is_kept(__u64 hash, __u64 now))
{
	return nonce_find(hash, now) < WAY_OF_FOREIGN_OVERFLOW;
}

/*
 * Whether `flood` is to spare an answer with this nonce. Whoever was asked knows the nonce, so each
 * request is good for only a few answers. With @count, this is one of them.
 */
GLOBAL(bool nonce_spares(__u64 hash, __u64 now, bool count))
{
	const enum nonce_way way = nonce_find(hash, now);
	__u64 *slot, word, spared;

	if (way >= WAY_OF_FOREIGN_OVERFLOW)
		return way == WAY_OF_OWN_OVERFLOW;
	slot = &AT(AT(classifier_work->nonces.sent, hash), way);
	word = RELOAD(*slot);
	spared = (word ^ hash) >> NONCE_SPARED_SHIFT;
	if (spared >= NONCE_SPARED_MAX)
		return false;
	/* If this fails, two CPUs have spared an answer each, and one of them is not counted. */
	if (count)
		__sync_val_compare_and_swap(slot, word,
					    word ^ (spared ^ (spared + 1)) << NONCE_SPARED_SHIFT);
	return true;
}

GLOBAL(int nonce_remember(__u64 hash, __u64 now, enum nonce_origin origin))
{
	const __u64 fresh = nonce_word(hash, now + NONCE_KEPT_NS);
	const __u32 ways = origin == NONCE_OWN ? WAY_OF_FOREIGN_OVERFLOW : WAYS_FOR_FOREIGN;
	__u64 *bucket = AT(classifier_work->nonces.sent, hash);

	__no_unroll
	for (__u32 way = 0; way < ways; way++) {
		const __u64 word = RELOAD(bucket[way]);

		if ((word_has(word, hash, now) || !nonce_word_is_live(word, now)) &&
		    __sync_val_compare_and_swap(&bucket[way], word, fresh) == word)
			return 0;
	}
	if (origin != NONCE_OF_DDT)
		bucket[origin == NONCE_OWN ? WAY_OF_OWN_OVERFLOW : WAY_OF_FOREIGN_OVERFLOW] = fresh;
	COUNT_ACTIVITY(requests_missed);
	return 0;
}

#endif
