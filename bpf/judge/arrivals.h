/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The Map-Requests that have arrived within the last second. A Map-Server sends those on, and so
 * does any router, but their senders have chosen the nonces, and the replies are not for this host.
 */
#ifndef LCAF_BPF_JUDGE_ARRIVALS_H
#define LCAF_BPF_JUDGE_ARRIVALS_H

#include "judge/nonces.h"

#define ARRIVAL_KEPT_NS NSEC_PER_SEC

/*
 * A word is as in nonces.h, but the lowest 16 bits of the hash give way to a fingerprint. That
 * tells a request from another with the same nonce, as far as it is known. If several have come
 * with one nonce, its word keeps the two flags that they all have, and each gets a word of its own.
 */
#define FINGERPRINT_SHIFT 24
#define FINGERPRINT_MASK (0xffffULL << FINGERPRINT_SHIFT)
#define FINGERPRINT_IS_WHOLE BIT(FINGERPRINT_SHIFT + 15)
#define FINGERPRINT_IS_SMR BIT(FINGERPRINT_SHIFT + 14)
#define FINGERPRINT_FLAGS (FINGERPRINT_IS_WHOLE | FINGERPRINT_IS_SMR)
#define ARRIVAL_HASH_SHIFT 40

/* What an outgoing request has to do with those that have arrived. */
enum arrival_match {
	ARRIVAL_NONE,
	ARRIVAL_SAME,	    /* it is one of them, and is being sent on */
	ARRIVAL_SAME_NONCE, /* it is another: an SMR has invoked it, or an RTR asks for a router */
};

/* The S bit, and a hash of the last ITR-RLOC if that has been read. */
GLOBAL(__u64 fingerprint(const struct walk *w))
{
	const __u64 smr = w && message_flags(w) & REQUEST_IS_SMR ? FINGERPRINT_IS_SMR : 0;
	__u32 ipv6_at;
	__u64 hash;

	if (!w || w->found.partial || w->request.at == STOP)
		return smr;
	/* A wrong guess only adds bytes of earlier addresses, which are sent on unchanged. */
	ipv6_at = w->request.at - ip_size(AFI_IPV6) - AFI_SIZE;
	if (ipv6_at > w->found.message_at + MESSAGE_HEADER &&
	    be16(frame_at(w, ipv6_at)) == AFI_IPV6)
		hash = hash_address(frame_at(w, ipv6_at) + AFI_SIZE);
	else
		hash = be32(frame_at(w, w->request.at - ip_size(AFI_IPV4)));
	return FINGERPRINT_IS_WHOLE | smr | hash * GOLDEN_RATIO >> 50 << FINGERPRINT_SHIFT;
}

static __always_inline bool arrival_has(__u64 word, __u64 hash, __u64 now)
{
	return !((word ^ hash) >> ARRIVAL_HASH_SHIFT) && word_is_in_use(word, now);
}

/*
 * A later request takes the word of an earlier one. The time of loading picks the hash function, so
 * that a stranger does not know which two nonces share a word.
 */
static __always_inline __u64 *arrival_slot(__u64 hash)
{
	const __u64 key = hash_word(0, classifier_work->egress[EGRESS_SINCE]) | 1;

	return &classifier_work->nonces.arrived[hash * key >> (64 - ARRIVAL_INDEX_BITS)];
}

static __always_inline void arrival_note(const struct walk *w, __u64 now)
{
	const __u64 hash = nonce_hash(w) & ~FINGERPRINT_MASK, print = fingerprint(w);
	__u64 *slot = arrival_slot(hash), word = nonce_word(hash | print, now + ARRIVAL_KEPT_NS);
	const __u64 earlier = RELOAD(*slot);

	if (arrival_has(earlier, hash, now) && (earlier & FINGERPRINT_MASK) != print) {
		*arrival_slot(hash | (earlier & FINGERPRINT_MASK)) = earlier;
		*arrival_slot(hash | print) = word;
		word &= ~FINGERPRINT_MASK | (earlier & FINGERPRINT_FLAGS);
	}
	*slot = word;
}

static __always_inline enum arrival_match arrival_find(const struct walk *w, __u64 now)
{
	const __u64 hash = nonce_hash(w) & ~FINGERPRINT_MASK, ours = fingerprint(w);
	const __u64 word = RELOAD(*arrival_slot(hash)), theirs = word & FINGERPRINT_MASK;
	__u64 own_word;

	if (!arrival_has(word, hash, now))
		return ARRIVAL_NONE;
	if (!(theirs & ours & FINGERPRINT_IS_WHOLE))
		return theirs & ~ours & FINGERPRINT_IS_SMR ? ARRIVAL_SAME_NONCE : ARRIVAL_SAME;
	own_word = theirs == ours ? word : RELOAD(*arrival_slot(hash | ours));
	return arrival_has(own_word, hash, now) && (own_word & FINGERPRINT_MASK) == ours ?
		       ARRIVAL_SAME :
		       ARRIVAL_SAME_NONCE;
}

#endif
