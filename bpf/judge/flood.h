/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* `flood`: all senders that are not trusted share one rate, and beyond it their frames are shed. */
#ifndef LCAF_BPF_JUDGE_FLOOD_H
#define LCAF_BPF_JUDGE_FLOOD_H

#include "judge/nonces.h"
#include "judge/subscriptions.h"
#include "judge/snapshot.h"
#include "judge/trust.h"
#include "track/previous.h"
#include "lib/rate.h"
#include "tcp/segment.h"

/* Pages cannot be handed over, so this takes its own. They may be newer, and without `flood`. */
GLOBAL(bool is_trusted(struct scratch *s))
{
	struct judge_context c;

	if (!s)
		return false;
	c = policy_take(s);
	return !c.pages || !has_flood(c.head) || trusts_sender(&c);
}

GLOBAL(bool is_of_admitted_session(const struct walk *w))
{
	const struct lcaf_session *session;
	struct lcaf_session_key key;

	if (!w || ports_hidden(w, w->found.payload_at))
		return false;
	session_key(&key, w, !is_to_server(w));
	session = session_latest(&key);
	if (unlikely(w->sender.afi == AFI_IPV6) && !(session && session->registers)) {
		key.server = former_server_id(AFI_IPV6, server_address(w, !is_to_server(w)));
		session = session_latest(&key);
	}
	return session && session->registers;
}

static __always_inline bool opens_session(const struct scratch *s)
{
	const __u32 at = s->walk.found.payload_at;

	return at + TCP_HEADER <= min_u32(s->walk.ip.end, s->frame_len) &&
	       frame_at(&s->walk, at)[13] & TCP_HAS_SYN;
}

/* Of a datagram of which only the headers have been read. 0 if it is too short for a nonce. */
static __always_inline __u32 unread_type(const struct scratch *s)
{
	const __u32 at = s->walk.found.payload_at + UDP_HEADER;

	return at + MESSAGE_HEADER <= min_u32(s->walk.ip.end, s->frame_len) ?
		       *frame_at(&s->walk, at) >> 4U :
		       0;
}

static __always_inline __u64 unread_nonce(const struct walk *w)
{
	return *(const wire64 *)(frame_at(w, w->found.payload_at) + UDP_HEADER + 4);
}

/* Whether the answer of that @type is to this host. */
GLOBAL(bool is_awaited(const struct scratch *s, __u32 type, bool count))
{
	__u64 nonce;

	if (!s)
		return false;
	nonce = unread_nonce(&s->walk);
	if (type == LISP_MAP_NOTIFY &&
	    is_subscribed(ip_hash(&s->walk.sender), bpf_be64_to_cpu(nonce)))
		return true;
	if (type == LISP_MAP_REFERRAL &&
	    nonce_spares(referral_hash(nonce, &s->walk.sender), ddt_clock(s->now_ns), count))
		return true;
	return s->now_ns <= classifier_work->egress[EGRESS_MISSED_UNTIL] ||
	       nonce_spares(hash_of_nonce(nonce), s->now_ns, count);
}

static __always_inline bool is_answer(__u32 type)
{
	return BIT(type) & (BIT(LISP_MAP_REPLY) | BIT(LISP_MAP_NOTIFY) | BIT(LISP_MAP_REFERRAL));
}

/* Whether the frame is none of the `others`. With @count, an answer counts against its request. */
static __always_inline bool is_spared(const struct judge_context *c, struct scratch *s, bool count)
{
	if (unlikely(may_be_trusted(c)) && is_trusted(s))
		return true;
	if (s->walk.ip.protocol == PROTO_TCP)
		return !opens_session(s) && is_of_admitted_session(&s->walk);
	return s->walk.ip.protocol == PROTO_UDP && is_answer(unread_type(s)) &&
	       is_awaited(s, unread_type(s), count);
}

/* Sets s->flood, and returns its verdict. */
GLOBAL(enum verdict judge_flood(struct scratch *s))
{
	union policy_page *head;
	struct judge_context c;

	if (!s)
		return VERDICT_PASS;
	c = (struct judge_context){ NULL, map_behind(&lcaf_policy), &s->walk };
	c.head = head = c.pages ? policy_page(c.pages, 0) : NULL;
	s->now_ns = coarse_now(&s->clock);
	if (!has_flood(head) || is_spared(&c, s, true) ||
	    bucket_take(&head->first.flood.full_at, &head->first.flood.others, precise_now()))
		return VERDICT_PASS;
	s->flood.goes_on = head->policy.enforce;
	s->flood.verdict = head->policy.enforce ? VERDICT_DROP : VERDICT_WOULD_DROP;
	return s->flood.verdict;
}

/* It comes before every other reason. */
static __always_inline enum lcaf_action blame_flood(struct scratch *s)
{
	s->judgement.decision = (struct decision){ ACTION_DROP, REASON_FLOOD, NO_TYPE, 0 };
	return ACTION_DROP;
}

#endif
