/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The Map-Requests that have arrived within the last second. A Map-Server sends those on, and so
 * does any router, but their senders have chosen the nonces, and the replies are not for this host.
 */
#ifndef LCAF_BPF_ARRIVALS_H
#define LCAF_BPF_ARRIVALS_H

#include "nonces.h"

#define ARRIVAL_KEPT_NS NSEC_PER_SEC

/*
 * A later request takes the word of an earlier one. The time of loading picks the hash function, so
 * that a stranger does not know which two nonces share a word.
 */
static __always_inline __u64 *arrival_slot(__u64 hash)
{
	struct nonces *nonces = lookup_index(&lcaf_nonces, 0);
	const __u64 *since = lookup_index(&lcaf_egress, EGRESS_SINCE);

	if (!nonces || !since)
		return NULL;
	return &nonces->arrived[hash * (hash_word(0, *since) | 1) >> (64 - ARRIVAL_INDEX_BITS)];
}

static __always_inline void arrival_note(const struct walk *w, __u64 now)
{
	__u64 *slot = arrival_slot(nonce_hash(w));

	if (slot)
		*slot = nonce_word(nonce_hash(w), now + ARRIVAL_KEPT_NS);
}

/* Whether the outgoing request in @w has just arrived. */
static __always_inline bool has_arrived(const struct walk *w, __u64 now)
{
	const __u64 *slot = arrival_slot(nonce_hash(w));

	return slot && word_has(*slot, nonce_hash(w), now);
}

#endif
