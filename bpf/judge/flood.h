/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* `flood`: all senders that are not trusted share one rate, and beyond it their frames are shed. */
#ifndef LCAF_BPF_JUDGE_FLOOD_H
#define LCAF_BPF_JUDGE_FLOOD_H

#include "judge/nonces.h"
#include "judge/subscriptions.h"
#include "judge/snapshot.h"
#include "judge/trust.h"
#include "lib/rate.h"

/*
 * A global function cannot be given the policy, so this takes it again. It may have changed, and
 * without `flood` it trusts everyone.
 */
GLOBAL(bool is_trusted(struct message *m))
{
	struct judge_context c;

	if (!m)
		return false;
	c = policy_take(m);
	return !c.pages || !has_flood(c.head) || trusts_sender(&c);
}

/* Of a datagram of which only the headers have been read. 0 if it is too short for a nonce. */
static __always_inline __u32 unread_type(const struct message *m)
{
	const __u32 at = m->walk.found.payload_at + UDP_HEADER;

	return at + MESSAGE_HEADER <= min_u32(m->walk.ip.end, m->frame_len) ?
		       *frame_at(&m->walk, at) >> 4U :
		       0;
}

static __always_inline __u64 unread_nonce(const struct walk *w)
{
	return *(const wire64 *)(frame_at(w, w->found.payload_at) + UDP_HEADER + 4);
}

/* Whether this answer has the nonce of a request or a subscription of this host. */
static __always_inline bool is_awaited(const struct message *m, __u32 type, bool count)
{
	const __u64 nonce = unread_nonce(&m->walk);

	if (type == LISP_MAP_NOTIFY &&
	    is_subscribed(hash_address(m->walk.sender.bytes), bpf_be64_to_cpu(nonce)))
		return true;
	if (type == LISP_MAP_REFERRAL &&
	    nonce_spares(referral_hash(nonce, &m->walk.sender), ddt_clock(m->now_ns), count))
		return true;
	return m->now_ns <= classifier_work->egress[EGRESS_MISSED_UNTIL] ||
	       nonce_spares(hash_of_nonce(nonce), m->now_ns, count);
}

static __always_inline bool is_answer(__u32 type)
{
	return BIT(type) & (BIT(LISP_MAP_REPLY) | BIT(LISP_MAP_NOTIFY) | BIT(LISP_MAP_REFERRAL));
}

/* Whether the frame is none of the `others`. With @count, an answer counts against its request. */
static __always_inline bool is_spared(const struct judge_context *c, struct message *m, bool count)
{
	if (unlikely(may_be_trusted(c)) && is_trusted(m))
		return true;
	return m->walk.ip.protocol == PROTO_UDP && is_answer(unread_type(m)) &&
	       is_awaited(m, unread_type(m), count);
}

/* Sets m->flood_verdict, and returns it. */
GLOBAL(enum verdict judge_flood(struct message *m))
{
	union policy_page *head;
	struct judge_context c;

	if (!m)
		return VERDICT_PASS;
	c = policy_take(m);
	head = c.head;
	message_set_time(m);
	if (!head || !has_flood(head) || is_spared(&c, m, true) ||
	    bucket_take(&head->first.flood.full_at, &head->first.flood.others, precise_now()))
		return VERDICT_PASS;
	m->shedding = head->policy.enforce;
	m->flood_verdict = head->policy.enforce ? VERDICT_DROP : VERDICT_WOULD_DROP;
	return m->flood_verdict;
}

/* This reason comes before every other. */
static __always_inline enum lcaf_action blame_flood(struct message *m)
{
	m->judgement.decision = (struct decision){ ACTION_DROP, REASON_FLOOD, NO_TYPE, 0 };
	if (m->now_ns > classifier_work->shed_ns + NSEC_PER_SEC)
		classifier_work->shed_ns = m->now_ns;
	return ACTION_DROP;
}

#endif
