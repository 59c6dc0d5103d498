/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * This host's subscriptions (RFC 9437), for `flood`. A Map-Server publishes for as long as it
 * likes, each time with the next nonce. So a subscription is kept as the server and a range of
 * nonces, and the Map-Notify-Acks, which this host sends only for what it has authenticated, move
 * that range on.
 */
#ifndef LCAF_BPF_JUDGE_SUBSCRIPTIONS_H
#define LCAF_BPF_JUDGE_SUBSCRIPTIONS_H

#include "judge/maps.h"

#define NONCE_RANGE_BITS 16
/* The Map-Server that publishes need not be the Map-Resolver that was asked. */
#define ANY_PUBLISHER 0

static __always_inline __u64 subscription_key(__u64 publisher, __u64 range)
{
	return hash_word(publisher, range);
}

/* @publisher is the hash_address() of a server. @nonce is in host order. */
GLOBAL(bool is_subscribed(__u64 publisher, __u64 nonce))
{
	const __u64 same = subscription_key(publisher, nonce >> NONCE_RANGE_BITS),
		    previous = subscription_key(publisher, (nonce - BIT(NONCE_RANGE_BITS)) >>
								   NONCE_RANGE_BITS);
	const __u64 *first = map_lookup(&lcaf_subscribed, &same);

	return (first && nonce >= *first) || map_lookup(&lcaf_subscribed, &previous);
}

/* An entry has the lowest nonce that has been used in its range. */
static __always_inline void subscription_keep(__u64 publisher, __u64 nonce)
{
	const __u64 key = subscription_key(publisher, nonce >> NONCE_RANGE_BITS);
	__u64 *first = map_lookup(&lcaf_subscribed, &key);

	if (!first)
		map_insert(&lcaf_subscribed, &key, &nonce);
	else if (nonce < *first)
		*first = nonce;
}

#endif
