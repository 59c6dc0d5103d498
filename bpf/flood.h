/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* `flood`: all senders that are not trusted share one rate, and beyond it their frames are shed. */
#ifndef LCAF_BPF_FLOOD_H
#define LCAF_BPF_FLOOD_H

#include "nonces.h"
#include "policy/trust.h"
#include "previous.h"
#include "rate.h"
#include "tcp/segment.h"
#include "terms.h"

__global bool is_trusted(struct scratch *s);

/* Pages cannot be handed over, so this takes its own. They may be newer, and without `flood`. */
__global bool is_trusted(struct scratch *s)
{
	struct judge_context c;

	if (!s)
		return false;
	c = policy_take(s);
	return !c.pages || !has_flood(c.head) || trusts_sender(&c);
}

__global bool is_of_admitted_session(const struct walk *w);

__global bool is_of_admitted_session(const struct walk *w)
{
	const struct lcaf_session *session;
	struct lcaf_session_key key;

	if (!w || ports_hidden(w, w->found.payload_at))
		return false;
	session_key(&key, w, !is_to_server(w));
	session = session_latest(&key);
	return session && session->registers;
}

static __always_inline bool opens_session(const struct scratch *s)
{
	const __u32 at = s->walk.found.payload_at;

	return at + TCP_HEADER <= min_u32(s->walk.ip.end, s->frame_len) &&
	       frame_at(&s->walk, at)[13] & TCP_HAS_SYN;
}

/* Whether the datagram in s->walk, of which only the headers have been read, answers this host. */
static __always_inline bool is_awaited(struct scratch *s, bool count)
{
	const __u32 at = s->walk.found.payload_at + UDP_HEADER;
	const __u8 *header = frame_at(&s->walk, at);
	const __u64 *since, *missed;

	if (!(BIT(header[0] >> 4) &
	      (BIT(LISP_MAP_REPLY) | BIT(LISP_MAP_NOTIFY) | BIT(LISP_MAP_REFERRAL))) ||
	    at + MESSAGE_HEADER > min_u32(s->walk.ip.end, s->frame_len))
		return false;
	since = lookup_index(&lcaf_egress, EGRESS_SINCE);
	missed = lookup_index(&lcaf_egress, EGRESS_MISSED_UNTIL);
	return since && missed && *since &&
	       (s->now_ns <= *missed ||
		nonce_spares(hash_of_nonce(*(const wire64 *)(header + 4)), s->now_ns, count));
}

/* Whether the frame is none of the `others`. With @count, an answer counts against its request. */
static __always_inline bool is_spared(const struct judge_context *c, struct scratch *s, bool count)
{
	if (unlikely(may_be_trusted(c)) && is_trusted(s))
		return true;
	if (s->walk.ip.protocol == PROTO_TCP)
		return !opens_session(s) && is_of_admitted_session(&s->walk);
	return s->walk.ip.protocol == PROTO_UDP && is_awaited(s, count);
}

__global enum fate judge_flood(struct scratch *s);

/* Sets s->flood, and returns its fate. */
__global enum fate judge_flood(struct scratch *s)
{
	union policy_page *head;
	struct judge_context c;

	if (!s)
		return FATE_PASS;
	c = (struct judge_context){ NULL, map_behind(&lcaf_policy), &s->walk };
	c.head = head = c.pages ? policy_page(c.pages, 0) : NULL;
	s->now_ns = coarse_now(&s->clock);
	if (!has_flood(head) || is_spared(&c, s, true) ||
	    bucket_take(&head->first.flood.full_at, &head->first.flood.others, precise_now()))
		return FATE_PASS;
	s->flood.goes_on = head->policy.enforce;
	s->flood.fate = head->policy.enforce ? FATE_DROP : FATE_WOULD_DROP;
	return s->flood.fate;
}

/* It comes before every other reason. */
static __always_inline enum lcaf_action blame_flood(struct scratch *s)
{
	s->judgement.verdict = (struct verdict){ ACTION_DROP, REASON_FLOOD, NO_TYPE, 0 };
	return ACTION_DROP;
}

#endif
