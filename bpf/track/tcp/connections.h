/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Keeps in lcaf_pair what outlasts a TCP session: openings, ends, SYNs and repeats. */
#ifndef LCAF_BPF_TRACK_TCP_CONNECTIONS_H
#define LCAF_BPF_TRACK_TCP_CONNECTIONS_H

#include "tcp/sequence.h"
#include "track/answers/pairs.h"

static __always_inline __u8 saturated(__u64 count)
{
	return (__u8)(count < 0xff ? count : 0xff);
}

static __always_inline enum lcaf_side sender_of(const struct segment *g)
{
	return (enum lcaf_side)(SIDE_ROUTER + (g->direction & 1));
}

/* Returns the segment's pair, or NULL if the table has no slot for it. */
static __always_inline struct lcaf_pair *pair_of_segment(struct tracker *t, const struct message *m,
							 const struct segment *g)
{
	exchange_set_ends(&t->exchange, &m->walk, g->direction == TO_ROUTER);
	t->exchange.now_ns = m->now_ns;
	pair_search(&t->exchange, true);
	return lookup_index(&lcaf_pair, t->exchange.pair);
}

/* A mirror may show a SYN after the segments that follow it, and that one is no further attempt. */
GLOBAL(int connection_take_syn(struct lcaf_connection *c, const struct segment *g, __u64 now_ns))
{
	if (!c || !g || (g->key.port == c->port && now_ns < c->spans[0].opened_ns + REORDERING_NS))
		return 0;
	if (g->direction == TO_ROUTER) {
		c->syn_acks = saturated(c->syn_acks + 1U);
		return 0;
	}
	if (c->syns && now_ns > c->last_syn_ns + SYNS_APART_NS)
		c->syns = c->resets = c->syn_acks = 0;
	if (!c->syns)
		c->first_syn_ns = now_ns;
	c->last_syn_ns = now_ns;
	c->syns = saturated(c->syns + 1U);
	return 0;
}

/* If the session before it has had no end, the router has given that one up. */
static __always_inline void connection_open(struct lcaf_connection *c, __u16 port, __u64 opened_ns)
{
	if (c->opens && !c->spans[0].ended_ns) {
		c->spans[0].ended_ns = opened_ns;
		c->ended_by[0] = SIDE_ROUTER;
	}
	__unroll
	for (__u32 i = SPANS_KEPT - 1; i; i--) {
		c->spans[i] = c->spans[i - 1];
		c->ended_by[i] = c->ended_by[i - 1];
	}
	c->spans[0] = (struct lcaf_span){ opened_ns };
	c->ended_by[0] = SIDE_NONE;
	c->port = port;
	c->opens++;
	c->long_types &= BIT(PAIR_TYPES_KEPT) - 1;
	c->joined = (__u8)(c->joined << 1);
	c->syns = c->resets = c->syn_acks = 0;
	__builtin_memset(c->repeats, 0, sizeof(c->repeats));
}

/* An empty segment from another port may be a stray, so it takes no open session's place. */
static __always_inline bool is_next_session(const struct lcaf_connection *c,
					    const struct lcaf_session *session,
					    const struct segment *g)
{
	if (g->key.port == c->port || (g->opens && c->spans[0].ended_ns))
		return g->opens;
	return (session->streams[TO_SERVER].synced | session->streams[TO_ROUTER].synced) &&
	       (g->opens || session->times.opened_ns > c->spans[0].opened_ns);
}

/* Whether this FIN was sent first, and the mirror has shown it after the other side's. */
static __always_inline bool is_overtaken_fin(const struct lcaf_session *session,
					     const struct segment *g)
{
	return g->flags & TCP_HAS_FIN &&
	       AT(session->streams, g->direction).acked == g->seq + g->size + 1 &&
	       g->ack != AT(session->streams, g->direction ^ 1).next + 1;
}

/* An end can be undone, since the RST may turn out to have been forged. */
GLOBAL(int connection_take_end(struct lcaf_connection *c, const struct lcaf_session *session,
			       const struct segment *g))
{
	if (!c || !session || !g)
		return 0;
	if (session->times.state == SESSION_OPEN) {
		c->spans[0].ended_ns = 0;
		c->ended_by[0] = SIDE_NONE;
		return 0;
	}
	if (!c->spans[0].ended_ns)
		c->spans[0].ended_ns = session->times.ended_ns;
	/* A plain segment on another CPU may have been here before the one that has ended it. */
	if (g->flags & (TCP_HAS_FIN | TCP_HAS_RST) &&
	    (!c->ended_by[0] || is_overtaken_fin(session, g)))
		c->ended_by[0] = sender_of(g);
	return 0;
}

/* TCP sends its oldest unacknowledged bytes again. A keepalive repeats an acknowledged one. */
GLOBAL(int connection_take_repeat(struct lcaf_connection *c, const struct segment *g, __u32 acked,
				  __u64 now_ns))
{
	struct lcaf_repeats *repeats;

	if (!c || !g || (__s32)(g->seq + g->repeated - acked) <= 0)
		return 0;
	repeats = &AT(c->repeats, g->direction);
	if (!repeats->count || (__s32)(acked - repeats->seq) > 0 ||
	    (__s32)(repeats->seq - g->seq) > 0)
		*repeats = (struct lcaf_repeats){ now_ns, g->seq };
	if (repeats->seq != g->seq)
		return 0;
	repeats->size = (__u16)max_u64(repeats->size, g->size);
	repeats->count = saturated(repeats->count + 1U);
	repeats->seconds = saturated((now_ns - repeats->first_ns) / NSEC_PER_SEC);
	return 0;
}

/*
 * Comes under the session's lock, after a segment that may have opened or ended it, or has repeated
 * bytes. A session that an earlier release has seen open is taken up as it is.
 */
GLOBAL(int connection_follow(struct tracker *t, const struct message *m,
			     const struct lcaf_session *session, const struct segment *g))
{
	struct lcaf_pair *pair = t && m && session && g ? pair_of_segment(t, m, g) : NULL;
	struct lcaf_connection *c;

	if (!pair)
		return 0;
	c = &pair->tcp;
	AT(c->heard, g->direction) = true;
	if (g->flags & TCP_HAS_SYN)
		connection_take_syn(c, g, m->now_ns);
	else if (g->flags & TCP_HAS_RST && g->direction == TO_ROUTER && c->resets < c->syns)
		c->resets++;
	barrier();
	if (session->times.state == SESSION_NEW)
		return 0;
	if (!c->opens || is_next_session(c, session, g))
		connection_open(c, g->key.port, session->times.opened_ns);
	barrier();
	if (g->key.port != c->port)
		return 0;
	c->joined = (__u8)((c->joined & ~1U) | session->joined);
	connection_take_end(c, session, g);
	if (g->repeated)
		connection_take_repeat(c, g, AT(session->streams, g->direction).acked, m->now_ns);
	return 0;
}

GLOBAL(int pair_note_unread_type(struct lcaf_pair *pair, __u32 type, __u32 is_long))
{
	__no_unroll
	for (__u32 i = 0; pair && type && i < PAIR_TYPES_KEPT; i++) {
		if (AT(pair->unread_types, i) && AT(pair->unread_types, i) != type)
			continue;
		AT(pair->unread_types, i) = (__u16)type;
		pair->tcp.long_types |= (__u8)(is_long * (1 | BIT(PAIR_TYPES_KEPT)) << i);
		break;
	}
	return 0;
}

/* Comes after a segment with messages that were not read. */
GLOBAL(int connection_take_types(struct tracker *t, const struct message *m,
				 const struct segment *g))
{
	struct lcaf_pair *pair = t && m && g ? pair_of_segment(t, m, g) : NULL;

	__no_unroll
	for (__u32 i = 2 * PAIR_TYPES_KEPT; pair && i--;)
		pair_note_unread_type(pair,
				      (__u16)(AT(g->unread_types, i / PAIR_TYPES_KEPT) >>
					      16 * (i % PAIR_TYPES_KEPT)),
				      i / PAIR_TYPES_KEPT);
	return 0;
}

#endif
