/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Keeps the TCP sessions, and hands the messages of a segment to the classifier one by one. */
#ifndef LCAF_BPF_TRACK_TCP_SESSIONS_H
#define LCAF_BPF_TRACK_TCP_SESSIONS_H

#include "track/lock.h"
#include "tcp/carry.h"
#include "track/tcp/connections.h"
#include "track/tcp/table.h"

static __always_inline struct lcaf_tcp_counters *tcp_counts(struct tracker *t)
{
	return frame_is_outgoing() ? &t->uncounted : lookup_index(&lcaf_tcp, 0);
}

/* Looks for the segment's session under both of its server's ids. */
GLOBAL(bool session_has_registered(const struct walk *w))
{
	const struct lcaf_session *session;
	struct lcaf_session_key key;

	if (!w)
		return false;
	session_key(&key, w, !is_to_server(w));
	session = session_latest(&key);
	if (unlikely(w->sender.afi == AFI_IPV6) && !has_registered(session)) {
		key.server = former_server_id(AFI_IPV6, frame_address(w, !is_to_server(w)));
		session = session_latest(&key);
	}
	return has_registered(session);
}

/* Whether the segment goes on with a session that has had a Registration admitted. */
static __always_inline bool is_of_admitted_session(const struct message *m)
{
	const struct walk *w = &m->walk;

	if (ports_hidden(w, w->found.payload_at) ||
	    (w->found.payload_at + TCP_HEADER <= min_u32(w->ip.end, m->frame_len) &&
	     frame_at(w, w->found.payload_at)[13] & TCP_HAS_SYN))
		return false;
	return session_has_registered(w);
}

/* Tells the CPU that reads the server's answers meanwhile. */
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
static __always_inline bool may_make_session(const struct message *m, const struct segment *g)
{
	return m->segment_verdict != VERDICT_DROP && !frame_is_outgoing() &&
	       (g->direction == TO_SERVER || m->snapshot.options.tcp < TCP_LISTED);
}

/*
 * An outgoing segment counts only as the server's side of what a router has opened. Where the host
 * has said nothing but RST, it is not the server, and has only been handed another's traffic.
 */
static __always_inline bool follows_outgoing(const struct lcaf_session *session,
					     const struct segment *g)
{
	if (g->direction != TO_ROUTER || !session)
		return g->direction == TO_ROUTER && g->flags & TCP_HAS_SYN;
	return !(g->flags & TCP_HAS_RST) || session->times.is_local;
}

/* Returns whether the segment has anything to read. */
GLOBAL(bool segment_follow(const struct message *m, struct lcaf_session *session, struct segment *g,
			   struct lcaf_tcp_counters *counts))
{
	if (!m || !session || !g || !counts)
		return false;
	if (m->segment_verdict == VERDICT_DROP) {
		session_follow_end(session, g, m->now_ns);
		return false;
	}
	if (frame_is_outgoing())
		session->times.is_local = true;
	note_reading(session, g, true);
	if (session_follow(session, g, counts, m->now_ns) &&
	    stream_resume(&AT(session->streams, g->direction), g, &lcaf_spills))
		return true;
	note_reading(session, g, false);
	return false;
}

/* Where keys keep forgers from withdrawing rows, they cannot end a session either. */
GLOBAL(int session_list(const struct tracker *t, const struct message *m,
			struct lcaf_session *session, const struct segment *g))
{
	if (t && m && session && g && g->direction == TO_SERVER &&
	    session->streams[TO_SERVER].synced && session->times.state == SESSION_OPEN &&
	    !(g->flags & (TCP_HAS_SYN | TCP_HAS_RST)) &&
	    (session->registers || !m->snapshot.options.keys_page))
		peer_list(&g->key, session, t->session.other_id);
	return 0;
}

/* BIT(stream_kind()) of the messages to read. Under `track: false`, an Ack only undoes a Reject. */
static __always_inline __u32 wanted_messages(const struct message *m,
					     const struct lcaf_session *session,
					     const struct segment *g)
{
	const __u32 acks = session->rejects || !m->snapshot.options.untracked;

	return (__u32)(g->direction == TO_SERVER) << stream_kind(STREAM_REGISTRATION) |
	       is_from_server(&m->walk) *
		       (1U << stream_kind(STREAM_REJECT) | acks << stream_kind(STREAM_ACK));
}

static __always_inline __u32 length_as_sent(const struct message *m)
{
	if (likely(m->walk.ip.end <= m->frame_len) || !is_copied(m))
		return m->frame_len;
	COUNT_ACTIVITY(snapped);
	return m->walk.ip.end;
}

/* A session over IPv6 that an earlier release has stored keeps its key: see abi/server_id.h. */
GLOBAL(__u32 session_keep_former_id(struct segment *g, const struct walk *w))
{
	struct lcaf_session_key key;
	__u32 id;

	if (!g || !w)
		return 0;
	key = g->key;
	key.server = former_server_id(AFI_IPV6, frame_address(w, g->direction == TO_ROUTER));
	if (!session_peek(&key))
		return key.server;
	id = g->key.server;
	g->key = key;
	return id;
}

/*
 * Reads the segment's header, and sets t->session.key. Returns false if it is unreadable, or is
 * dropped and has no FIN or RST.
 */
static __always_inline bool segment_identify(struct tracker *t, const struct message *m,
					     struct segment *g)
{
	const bool dropped = m->segment_verdict == VERDICT_DROP;
	struct lcaf_tcp_counters *counts = tcp_counts(t);

	if (!counts)
		return false;
	counts->segments += !dropped;
	if (!segment_read_header(g, &m->walk, m->frame_len, length_as_sent(m)) ||
	    (dropped && !(g->flags & (TCP_HAS_FIN | TCP_HAS_RST))))
		return false;
	t->session.other_id = unlikely(m->walk.sender.afi == AFI_IPV6) ?
				      session_keep_former_id(g, &m->walk) :
				      g->key.server;
	t->session.key = g->key;
	return true;
}

/*
 * Most segments need only this one lookup. The program's entry makes it, since a global function
 * can return no pointer, and holds the result until the segment has been read.
 */
static __always_inline struct lcaf_session *session_lookup(const struct tracker *t)
{
	return map_lookup(&lcaf_session, &t->session.key);
}

/* Takes the lock of t->session.key, unless that is held. */
static __always_inline void session_lock(struct tracker *t)
{
	if (!t->lock)
		lock_take(t, fold_address(t->session.key.router.bytes) ^ t->session.key.port);
}

/* Returns whether the segment has anything to read. */
static __always_inline bool segment_open(struct tracker *t, const struct message *m,
					 struct segment *g, struct lcaf_session *session)
{
	struct lcaf_tcp_counters *counts = tcp_counts(t);
	const struct lcaf_session_key key = g->key;
	bool readable, was_open;

	if (!counts)
		return false;
	if (unlikely(!session || session->is_copy))
		session = session_find(&key);
	if (frame_is_outgoing() && !follows_outgoing(session, g))
		return false;
	if (unlikely(!session || may_start_or_end(session, g))) {
		session_lock(t);
		session = session_get(&key, g, may_make_session(m, g), counts, m->now_ns);
	}
	was_open = session && session->times.state == SESSION_OPEN;
	readable = segment_follow(m, session, g, counts);
	if (unlikely(t->lock | g->repeated | !was_open)) {
		session_lock(t);
		connection_follow(t, m, session, g);
	}
	lock_release(t);
	if (!session || m->segment_verdict == VERDICT_DROP)
		return false;
	count_unread(session, g, counts);
	if (unlikely(!session->listed))
		session_list(t, m, session, g);
	session_describe(&t->session, session, g);
	g->wanted = wanted_messages(m, session, g);
	return readable;
}

enum next_message {
	NEXT_NONE,
	NEXT_REGISTRATION,
	NEXT_ANSWER,
};

/* Puts the segment's next message into @w. */
static __always_inline enum next_message segment_next(frame_source *frame, struct tracker *t,
						      struct segment *g, struct walk *w)
{
	struct lcaf_tcp_counters *counts = tcp_counts(t);

	if (!counts)
		return NEXT_NONE;
	count_if_controller(g, w, counts);
	if (!stream_next(frame, g, w, counts, &lcaf_tcp_unread, &lcaf_spills))
		return NEXT_NONE;
	t->session.seq = message_seq(g);
	t->session.seq_end = t->session.seq + g->message_size;
	if (g->type == STREAM_REJECT)
		g->wanted |= 1U << stream_kind(STREAM_ACK);
	return g->type == STREAM_REJECT || g->type == STREAM_ACK ? NEXT_ANSWER : NEXT_REGISTRATION;
}

static __always_inline void segment_close(struct tracker *t, const struct message *m,
					  struct segment *g, struct lcaf_session *session)
{
	struct lcaf_tcp_counters *counts = tcp_counts(t);
	struct lcaf_session_key key;

	if (!counts)
		return;
	/* The session may be newer than session_lookup(), or another may have taken its place. */
	if (unlikely(!session || session->times.opened_ns != t->session.opened_ns)) {
		key = g->key;
		session = map_lookup(&lcaf_session, &key);
	}
	g->trusted |= t->session.admitted;
	stream_suspend(session ? &AT(session->streams, g->direction) : NULL, g, &lcaf_spills);
	count_unread(session, g, counts);
	if (unlikely(g->unread_types[0] | g->unread_types[1]))
		connection_take_types(t, m, g);
	if (!session)
		return;
	note_reading(session, g, false);
	/* These are only ever set, as the other direction may be here too. */
	if (t->session.admitted)
		session->registers = true;
	if (g->framed)
		session->served = true;
	if (t->session.untracked)
		session->untracked = true;
	if (t->session.rejects)
		session->rejects = true;
	if (unlikely(!session->listed))
		session_list(t, m, session, g);
}

#endif
