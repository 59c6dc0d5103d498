/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Keeps lcaf_pair. It is an array, so that a slot can be loaded ahead and a question can name it.
 * Anyone can forge a sender, so a new pair never takes the place of one that has lately registered.
 */
#ifndef LCAF_BPF_TRACK_ANSWERS_PAIRS_H
#define LCAF_BPF_TRACK_ANSWERS_PAIRS_H

#include "tcp/segment.h"
#include "track/lock.h"

#define PAIR_KEPT_NS (86400 * NSEC_PER_SEC)
#define HANDSHAKE_WEIGHT 256ULL /* An open session counts as so many questions. */

static __always_inline void exchange_set_ends(struct exchange *q, const struct walk *w,
					      bool from_server)
{
	q->router.afi = q->address.afi = w->sender.afi;
	ip_copy(q->router.bytes, frame_address(w, !from_server), w->sender.afi);
	ip_copy(q->address.bytes, frame_address(w, from_server), w->sender.afi);
}

/*
 * Returns the pair's eviction priority, or ~0 if it must stay. SYNs count as questions. A session
 * can be idle for months, and one whose handshake was seen is hard to forge.
 */
static __always_inline __u64 pair_priority(const struct lcaf_pair *pair, __u64 now_ns)
{
	const bool is_open = pair->tcp.opens && !pair->tcp.spans[0].ended_ns;
	const __u64 weight = pair->requests.asked + pair->registers.asked +
			     pair->tcp_registers.asked + pair->tcp.syns +
			     (is_open & ~pair->tcp.joined & 1U) * HANDSHAKE_WEIGHT;
	const __u64 registered_ns = pair_registered_ns(pair);

	if (registered_ns && (is_open || now_ns < registered_ns + PAIR_KEPT_NS))
		return ~0ULL;
	return pair->router.afi ? slot_priority(weight, pair->first_ns) : 0;
}

/* Looks at one slot, and notes it if it is the one to replace. Returns whether the search ends. */
GLOBAL(bool pair_probe(struct exchange *q, __u32 probe))
{
	const __u32 slot = q ? pair_slot(q->pair_hash, probe) : NO_PAIR;
	const struct lcaf_pair *pair = lookup_index(&lcaf_pair, slot);
	__u64 priority;

	if (!q || !pair)
		return true;
	if (pair_is(pair, &q->router, &q->address)) {
		q->pair = slot;
		return true;
	}
	priority = pair_priority(pair, q->now_ns);
	if (priority < q->victim_priority) {
		q->victim_priority = priority;
		q->victim = slot;
	}
	return !pair->first_ns;
}

/* Sets q->pair. Of two CPUs that have chosen one slot, the second finds that it has changed. */
GLOBAL(int pair_search(struct exchange *q, bool may_make))
{
	struct lcaf_pair *pair;

	if (!q)
		return 0;
	q->pair = q->victim = NO_PAIR;
	q->victim_priority = ~0ULL;
	q->pair_hash = pair_hash(&q->router, &q->address);
	__no_unroll
	for (__u32 probe = 0; probe < PAIR_PROBES && !pair_probe(q, probe); probe++)
		;
	if (!may_make || q->pair != NO_PAIR)
		return 0;
	inner_lock_take(LOCK_OF_PAIRS);
	pair = lookup_index(&lcaf_pair, q->victim);
	if (pair && pair_priority(pair, q->now_ns) == q->victim_priority)
		*pair = (struct lcaf_pair){ q->router, q->address, q->now_ns ?: 1 };
	unlock(LOCK_OF_PAIRS);
	if (pair && pair_is(pair, &q->router, &q->address))
		q->pair = q->victim;
	else
		COUNT_ACTIVITY(pairless);
	return 0;
}

/* Makes sure of q->pair, which was only the likeliest slot. Only a question makes a pair. */
static __always_inline void pair_take(struct exchange *q, bool asks)
{
	const struct lcaf_pair *pair = lookup_index(&lcaf_pair, q->pair);

	if (!asks && q->server == NO_SERVER)
		q->pair = NO_PAIR;
	else if (pair && unlikely(!pair_is(pair, &q->router, &q->address)))
		pair_search(q, asks);
}

static __always_inline struct lcaf_exchanges *exchanges_of(struct lcaf_pair *pair,
							   enum question_kind kind, bool tcp)
{
	return &pair->requests + bounded((kind == QUESTION_REGISTER) + (__u32)tcp, 3);
}

static __always_inline void exchanges_ask(struct lcaf_exchanges *exchanges, __u64 now_ns)
{
	exchanges->asked_ns = now_ns;
	if (!exchanges->waiting++ || !exchanges->waiting_ns)
		exchanges->waiting_ns = now_ns;
	__sync_fetch_and_add(&exchanges->asked, 1);
}

/* A router that registers is up from an answer to that, and any other from any answer. */
GLOBAL(int pair_resume(struct lcaf_pair *pair, enum question_kind kind, __u64 now_ns))
{
	if (pair && (kind == QUESTION_REGISTER ||
		     (!pair->registers.asked &&
		      (!pair->resumed_ns || (pair->requests.waiting_ns &&
					     is_overdue(pair->requests.waiting_ns, now_ns))))))
		pair->resumed_ns = now_ns;
	return 0;
}

static __always_inline void pair_answered(struct lcaf_pair *pair, const struct exchange *q,
					  enum question_kind kind, bool counts)
{
	struct lcaf_exchanges *exchanges = exchanges_of(pair, kind, q->tcp);

	if (unlikely(!exchanges->answered_ns ||
		     q->now_ns > exchanges->answered_ns + REGISTRATION_LIFETIME_NS ||
		     (exchanges->waiting_ns && is_overdue(exchanges->waiting_ns, q->now_ns))) &&
	    !q->tcp)
		pair_resume(pair, kind, q->now_ns);
	exchanges->answered_ns = q->now_ns;
	exchanges->waiting_ns = exchanges->waiting = 0;
	if (counts)
		__sync_fetch_and_add(&exchanges->answered, 1);
}

/* A Register that wants no answer only shows that its router is there. */
static __always_inline void pair_take_unasking(struct exchange *q, __u64 now_ns)
{
	struct lcaf_pair *pair;

	q->now_ns = now_ns;
	q->pair = pair_slot(pair_hash(&q->router, &q->address), 0);
	pair_take(q, true);
	pair = lookup_index(&lcaf_pair, q->pair);
	if (pair)
		pair->registers.asked_ns = now_ns;
}

#endif
