/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * For `replies: asked`. The nonces are kept under any policy, so that an apply costs no reply, and
 * apart from the questions, so that no flood pushes them out. A map that evicts would forget one
 * without telling; here a nonce keeps its word for its whole time, or is known to be missed.
 */
#ifndef LCAF_BPF_NONCES_H
#define LCAF_BPF_NONCES_H

#include "count.h"
#include "policy/judge.h"

/* A word has the top of a nonce's hash, and below that its end, in ticks of 67 ms that wrap. */
#define NONCE_END_MASK 0xffffffULL
#define NONCE_TICK_SHIFT 26
#define NONCE_ARRIVED_NS NSEC_PER_SEC

static __always_inline __u64 hash_of_nonce(__u64 nonce)
{
	const __u64 hash = nonce * GOLDEN_RATIO;

	return hash ^ hash >> 32;
}

static __always_inline __u64 nonce_hash(const struct walk *w)
{
	return hash_of_nonce(message_nonce(w));
}

static __always_inline __u64 nonce_word(__u64 hash, __u64 end_ns)
{
	return (hash & ~NONCE_END_MASK) | (((end_ns >> NONCE_TICK_SHIFT) + 1) & NONCE_END_MASK);
}

static __always_inline bool word_is_in_use(__u64 word, __u64 now)
{
	return word && ((word - (now >> NONCE_TICK_SHIFT) - 1) & NONCE_END_MASK) <=
			       (NONCE_KEPT_NS >> NONCE_TICK_SHIFT) + 2;
}

static __always_inline bool word_has(__u64 word, __u64 hash, __u64 now)
{
	return (word ^ hash) <= NONCE_END_MASK && word_is_in_use(word, now);
}

__global bool nonce_was_sent(__u64 hash, __u64 now);

__global bool nonce_was_sent(__u64 hash, __u64 now)
{
	const struct nonces *nonces = lookup_index(&lcaf_nonces, 0);

	__no_unroll
	for (__u32 way = 0; nonces && way < NONCE_WAYS; way++) {
		const __u64 word = AT(nonces->sent, hash)[way];

		/* The ways are taken in order, and none becomes 0 again. */
		if (!word || word_has(word, hash, now))
			return word != 0;
	}
	return false;
}

/* Any may have been, after a request was missed. */
static __always_inline bool nonce_may_have_been_sent(__u64 hash, __u64 now)
{
	const __u64 *since = lookup_index(&lcaf_egress, EGRESS_SINCE);
	const __u64 *missed = lookup_index(&lcaf_egress, EGRESS_MISSED_UNTIL);

	return since && missed && *since && (now <= *missed || nonce_was_sent(hash, now));
}

/* Lets all replies through for as long as that one could be answered. */
static __always_inline void request_missed(void)
{
	__u64 *lenient = lookup_index(&lcaf_egress, EGRESS_LENIENT_UNTIL);
	__u64 *missed = lookup_index(&lcaf_egress, EGRESS_MISSED_UNTIL);

	if (lenient && missed)
		*lenient = *missed = precise_now() + NONCE_KEPT_NS;
	COUNT_ACTIVITY(requests_missed);
}

__global int nonce_remember(const struct walk *w, bool routed);

/*
 * Of an outgoing Map-Request. One that has just come from outside is not this host's. Any other
 * that is @routed may be a container's; but its sender picks the nonce, and so gets only half the
 * ways.
 */
__global int nonce_remember(const struct walk *w, bool routed)
{
	struct nonces *nonces = lookup_index(&lcaf_nonces, 0);
	const __u64 now = precise_now();
	__u64 hash;

	if (!w || !nonces)
		return 0;
	hash = nonce_hash(w);
	if (word_has(AT(nonces->arrived, hash), hash, now) && !nonce_was_sent(hash, now))
		return 0;
	__no_unroll
	for (__u32 way = 0; way < NONCE_WAYS; way++) {
		__u64 *slot = &AT(nonces->sent, hash)[way];
		const __u64 word = RELOAD(*slot);

		if (way == NONCE_WAYS / 2 && routed)
			return 0;
		if ((!word_is_in_use(word, now) || word_has(word, hash, now)) &&
		    __sync_val_compare_and_swap(slot, word,
						nonce_word(hash, now + NONCE_KEPT_NS)) == word)
			return 0;
	}
	request_missed();
	return 0;
}

static __always_inline bool replies_are_checked(__u64 now)
{
	const __u64 *since = lookup_index(&lcaf_egress, EGRESS_SINCE);
	const __u64 *until = lookup_index(&lcaf_egress, EGRESS_LENIENT_UNTIL);

	return since && until && *since && now > *until;
}

__global bool is_unasked(const struct walk *w);

/* Of any datagram that arrives. One that hides its type or its nonce may be such a reply. */
__global bool is_unasked(const struct walk *w)
{
	struct nonces *nonces = lookup_index(&lcaf_nonces, 0);
	__u64 now;

	if (!w || !nonces || w->found.snapped ||
	    (w->found.message > MSG_MAP_REPLY || w->found.fault == FAULT_UNKNOWN_MESSAGE))
		return false;
	now = precise_now();
	if (w->found.message == MSG_MAP_REQUEST) {
		AT(nonces->arrived, nonce_hash(w)) =
			nonce_word(nonce_hash(w), now + NONCE_ARRIVED_NS);
		return false;
	}
	return replies_are_checked(now) &&
	       (type_hidden(&w->found) || !has_nonce(w) || !nonce_was_sent(nonce_hash(w), now));
}

#endif
