/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What the classifier keeps between frames, beside its tables. It is no interface. */
#ifndef LCAF_JUDGE_WORK_H
#define LCAF_JUDGE_WORK_H

#include "abi/state.h"

#define NONCE_WAYS 16
#define NONCE_KEPT_NS (30 * NSEC_PER_SEC)
#define ARRIVAL_INDEX_BITS 12

/*
 * A word of struct nonces has the top of a nonce's hash, and below that the time at which it ends,
 * in ticks of 67 ms that wrap. The number of answers that `flood` has spared is XORed into the
 * hash's lowest bits.
 */
#define NONCE_END_MASK 0xffffffULL
#define NONCE_TICK_SHIFT 26
#define NONCE_SPARED_SHIFT 24
#define NONCE_SPARED_MAX 15ULL /* an answer may be repeated, and may come from several routers */
#define NONCE_HASH_SHIFT 28

/* What is known of the egress program. */
enum egress_word {
	EGRESS_SINCE,	      /* When it began to run on every interface, or 0 if it does not. */
	EGRESS_LENIENT_UNTIL, /* Until then, a request that was not seen or kept may be answered. */
	EGRESS_MISSED_UNTIL,  /* The same, but not for the requests before the program began. */
	EGRESS_WORDS = 8,
};

/* What one reason has written into the second half of the event ring: see lib/events.h. */
struct ring_quota {
	__u64 bytes;
	__u64 until; /* The ring's position after the last of those bytes. */
};

/* The nonces of this host's requests, and of those that have just arrived. */
struct nonces {
	__u64 sent[16384][NONCE_WAYS];
	__u64 arrived[1 << ARRIVAL_INDEX_BITS];
};

struct classifier_work {
	__u64 egress[EGRESS_WORDS];
	struct ring_quota quotas[POLICY_FAULTS];
	struct nonces nonces;
	struct lcaf_dry_run dry_run;
	__u64 shed_ns; /* When `flood` last refused a frame, to a second. */
	__u8 pad[40];  /* The next part starts a cache line. */
};

/*
 * The words of NONCE_OF_DDT are kept and looked for by a clock that is half a wrap ahead. A sender
 * can choose a nonce that gives any hash, but no Map-Reply can match those words.
 */
static __always_inline __u64 ddt_clock(__u64 now)
{
	return now + ((NONCE_END_MASK + 1) / 2 << NONCE_TICK_SHIFT);
}

static __always_inline bool word_is_in_use(__u64 word, __u64 now)
{
	return word && ((word - (now >> NONCE_TICK_SHIFT) - 1) & NONCE_END_MASK) <=
			       (NONCE_KEPT_NS >> NONCE_TICK_SHIFT) + 2;
}

static __always_inline bool nonce_word_is_live(__u64 word, __u64 now)
{
	return word_is_in_use(word, now) || word_is_in_use(word, ddt_clock(now));
}

#endif
