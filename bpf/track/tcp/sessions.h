/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Keeps the TCP sessions, and hands the messages of a segment to the classifier one by one. */
#ifndef LCAF_BPF_TRACK_TCP_SESSIONS_H
#define LCAF_BPF_TRACK_TCP_SESSIONS_H

#include "track/lock.h"
#include "tcp/carry.h"
#include "track/tcp/table.h"

static __always_inline struct lcaf_tcp_counters *tcp_counts(struct scratch *s)
{
	if (frame_is_outgoing())
		return s ? &s->outgoing.uncounted : NULL;
	return lookup_index(&lcaf_tcp, 0);
}

static __always_inline bool may_start_or_end(const struct lcaf_session *session,
					     const struct segment *g)
{
	const struct lcaf_stream *stream = &AT(session->streams, g->direction);

	return (g->flags & (TCP_HAS_SYN | TCP_HAS_RST | TCP_HAS_FIN)) | stream->syn_waits |
	       !stream->synced;
}

/* For the CPU that reads the server's answers meanwhile. */
static __always_inline void note_reading(struct lcaf_session *session, const struct segment *g,
					 bool reading)
{
	if (g->direction == TO_SERVER)
		session->reading = reading;
}

/* Tells the later steps what they need of the session. */
static __always_inline void session_describe(struct session_work *work,
					     const struct lcaf_session *session,
					     const struct segment *g)
{
	const struct lcaf_stream *to_server = &session->streams[TO_SERVER];
	const __u32 first = to_server->synced ? to_server->first : to_server->syn;
	const __u32 next = to_server->synced ? to_server->next : to_server->syn;

	work->opened_ns = session->times.opened_ns;
	work->has_ended = session->times.state != SESSION_OPEN;
	work->trusted = session->registers;
	work->admitted = work->untracked = work->rejects = false;
	/* An ACK that covers no message says nothing of which Registrations are answered. */
	work->ack = g->ack;
	work->ack_tells = (to_server->synced || to_server->syn_waits) &&
			  (__s32)(g->ack - first) > STREAM_HEADER;
	work->ahead = work->ack_tells && ((__s32)(g->ack - next) > 0 || to_server->gaps_ticket ||
					  RELOAD(session->reading));
	work->registrations_pending =
		work->ahead || !to_server->synced || stream_awaited(to_server);
}

/* Anyone can send from the control port, which under `tcp: listed` opens nothing. */
static __always_inline bool may_make_session(const struct scratch *s, const struct segment *g)
{
	return s->session.verdict != VERDICT_DROP && !frame_is_outgoing() &&
	       (g->direction == TO_SERVER || s->snapshot.options.tcp < TCP_LISTED);
}

/*
 * Only as the server's side of what a router has opened. Where the host has said nothing but RST,
 * it is not the server, and has only been handed another's traffic.
 */
static __always_inline bool follows_outgoing(const struct lcaf_session *session,
					     const struct segment *g)
{
	if (g->direction != TO_ROUTER || !session)
		return g->direction == TO_ROUTER && g->flags & TCP_HAS_SYN;
	return !(g->flags & TCP_HAS_RST) || session->times.is_local;
}

/* Returns whether it has anything to read. */
GLOBAL(bool segment_follow(const struct scratch *s, struct lcaf_session *session, struct segment *g,
			   struct lcaf_tcp_counters *counts))
{
	if (!s || !session || !g || !counts)
		return false;
	if (s->session.verdict == VERDICT_DROP) {
		session_follow_end(session, g, s->now_ns);
		return false;
	}
	if (frame_is_outgoing())
		session->times.is_local = true;
	note_reading(session, g, true);
	if (session_follow(session, g, counts, s->now_ns) &&
	    stream_resume(&AT(session->streams, g->direction), g, &lcaf_spills))
		return true;
	note_reading(session, g, false);
	return false;
}

/* Where keys keep forgers from withdrawing rows, they cannot end a session either. */
GLOBAL(int session_list(const struct scratch *s, struct lcaf_session *session,
			const struct segment *g))
{
	if (s && session && g && g->direction == TO_SERVER && session->streams[TO_SERVER].synced &&
	    session->times.state == SESSION_OPEN && !(g->flags & (TCP_HAS_SYN | TCP_HAS_RST)) &&
	    (session->registers || !s->snapshot.options.keys_page))
		peer_list(&g->key, session, s->session.other_id);
	return 0;
}

GLOBAL(int segment_prepare(struct scratch *s, struct lcaf_session *session, struct segment *g))
{
	if (!s || !session || !g)
		return 0;
	session_describe(&s->session, session, g);
	g->wanted = (__u32)(g->direction == TO_SERVER) << stream_kind(STREAM_REGISTRATION) |
		    (__u32)is_from_server(&s->walk) << stream_kind(STREAM_REJECT);
	/* Under `track: false`, an Ack changes nothing but what a Reject has done. */
	if ((session->rejects || !s->snapshot.options.untracked) && is_from_server(&s->walk))
		g->wanted |= 1U << stream_kind(STREAM_ACK);
	return 0;
}

static __always_inline __u32 length_as_sent(const struct scratch *s)
{
	if (likely(s->walk.ip.end <= s->frame_len) || !is_copied(s))
		return s->frame_len;
	COUNT_ACTIVITY(snapped);
	return s->walk.ip.end;
}

/* A session over IPv6 that an earlier release has stored keeps its key: see abi/server_id.h. */
GLOBAL(int session_keep_former_id(struct scratch *s, struct segment *g))
{
	struct lcaf_session_key key;

	if (!s || !g)
		return 0;
	key = g->key;
	key.server =
		former_server_id(AFI_IPV6, server_address(&s->walk, g->direction == TO_ROUTER));
	if (session_peek(&key))
		g->key = key;
	else
		s->session.other_id = key.server;
	return 0;
}

/* Returns whether it has anything to read. */
GLOBAL(bool segment_open(struct scratch *s))
{
	struct lcaf_tcp_counters *counts = tcp_counts(s);
	struct segment *g = s ? lookup_index(&lcaf_scratch, SCRATCH_SLOTS + s->slot) : NULL;
	struct lcaf_session *session;
	struct lcaf_session_key key;
	bool dropped, readable;

	if (!g || !counts)
		return false;
	dropped = s->session.verdict == VERDICT_DROP;
	counts->segments += !dropped;
	if (!segment_read_header(g, &s->walk, s->frame_len, length_as_sent(s)) ||
	    (dropped && !(g->flags & (TCP_HAS_FIN | TCP_HAS_RST))))
		return false;
	s->session.other_id = g->key.server;
	if (unlikely(s->walk.sender.afi == AFI_IPV6))
		session_keep_former_id(s, g);
	s->session.key = key = g->key;
	session = session_find(&key);
	if (frame_is_outgoing() && !follows_outgoing(session, g))
		return false;
	if (unlikely(!session || may_start_or_end(session, g))) {
		lock_take(s, fold_address(g->key.router.bytes) ^ g->key.port);
		session = session_get(&key, g, may_make_session(s, g), counts, s->now_ns);
	}
	readable = segment_follow(s, session, g, counts);
	lock_release(s);
	if (!session || s->session.verdict == VERDICT_DROP)
		return false;
	count_unread(session, g, counts);
	if (unlikely(!session->listed))
		session_list(s, session, g);
	segment_prepare(s, session, g);
	return readable;
}

enum next_message {
	NEXT_NONE,
	NEXT_REGISTRATION,
	NEXT_ANSWER,
};

/* Puts the next message into s->walk. */
GLOBAL(enum next_message segment_next(frame_source *frame, struct scratch *s))
{
	struct lcaf_tcp_counters *counts = tcp_counts(s);
	struct segment *g = s ? lookup_index(&lcaf_scratch, SCRATCH_SLOTS + s->slot) : NULL;

	if (!g || !counts)
		return NEXT_NONE;
	count_if_controller(g, &s->walk, counts);
	if (!stream_next(frame, g, &s->walk, counts, &lcaf_tcp_unread, &lcaf_spills))
		return NEXT_NONE;
	s->frame_len = g->data_at + g->message_size;
	s->session.seq = message_seq(g);
	s->session.seq_end = s->session.seq + g->message_size;
	if (g->type == STREAM_REJECT)
		g->wanted |= 1U << stream_kind(STREAM_ACK);
	return g->type == STREAM_REJECT || g->type == STREAM_ACK ? NEXT_ANSWER : NEXT_REGISTRATION;
}

GLOBAL(int segment_close(struct scratch *s))
{
	struct lcaf_tcp_counters *counts = tcp_counts(s);
	struct segment *g = s ? lookup_index(&lcaf_scratch, SCRATCH_SLOTS + s->slot) : NULL;
	struct lcaf_session *session;
	struct lcaf_session_key key;

	if (!g || !counts)
		return 0;
	key = g->key;
	session = map_lookup(&lcaf_session, &key);
	g->trusted |= s->session.admitted;
	stream_suspend(session ? &AT(session->streams, g->direction) : NULL, g, &lcaf_spills);
	count_unread(session, g, counts);
	if (!session)
		return 0;
	note_reading(session, g, false);
	/* Only ever set, as the other direction may be here too. */
	if (s->session.admitted)
		session->registers = true;
	if (g->framed)
		session->served = true;
	if (s->session.untracked)
		session->untracked = true;
	if (s->session.rejects)
		session->rejects = true;
	return likely(session->listed) ? 0 : session_list(s, session, g);
}

#endif
