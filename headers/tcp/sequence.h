/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Follows a session's handshake, sequence numbers and end, to tell which bytes are new. */
#ifndef LCAF_TCP_SEQUENCE_H
#define LCAF_TCP_SEQUENCE_H

#include "tcp/segment.h"

/* How long after its end a session's last data may still come out of a mirror. */
#define REORDERING_NS (5 * NSEC_PER_SEC)

static __always_inline __u32 seq_distance(__u32 a, __u32 b)
{
	return min_u32(a - b, b - a);
}

/* Gives up the message that was under way. */
static __always_inline void carry_drop(struct stream_carry *carry, struct segment *g,
				       enum stream_framing framing)
{
	g->unread += (__s32)carry_pending(carry);
	*carry = (struct stream_carry){ .framing = framing };
}

/* Books g->unread. @session is NULL if it has been evicted. */
static __always_inline void count_unread(struct lcaf_session *session, struct segment *g,
					 struct lcaf_tcp_counters *counts)
{
	if (likely(!g->unread))
		return;
	counts->unread_bytes += (__u64)(__s64)g->unread;
	if (session)
		__sync_fetch_and_add(&session->times.missed, (__u32)g->unread);
	g->unread = 0;
}

/*
 * An empty segment cannot open a gap, since the data may merely be late. It is noted all the same:
 * on an idle session, nothing else would show that the data was lost.
 */
static __always_inline void await_up_to(struct lcaf_stream *stream, __u32 seq)
{
	if (stream_ahead(stream, seq) > stream->awaited)
		stream->awaited = stream_ahead(stream, seq);
}

/* Notes how far the segment acknowledges the other direction, in a field that only it writes. */
static __always_inline void note_ack(struct lcaf_session *session, const struct segment *g)
{
	struct lcaf_stream *other = &AT(session->streams, g->direction ^ 1);

	if (g->flags & TCP_HAS_ACK && other->synced &&
	    seq_distance(g->ack, other->next) <= SEQUENCE_REACH &&
	    other->acked - g->ack > SEQUENCE_REACH)
		other->acked = g->ack;
}

/* Whether @seq follows on from the last SYN, better than from the stream that is @running. */
static __always_inline bool confirms_syn(const struct lcaf_stream *stream, __u32 seq, bool running)
{
	const __u32 from_syn = seq - stream->syn;

	return stream->syn_waits && from_syn < SEQUENCE_REACH &&
	       !(running && seq_distance(seq, stream->next) <= from_syn);
}

static __always_inline void count_join(struct lcaf_session *session,
				       struct lcaf_tcp_counters *counts)
{
	counts->joined += !session->joined;
	session->joined = true;
}

static __always_inline void session_end(struct lcaf_session *session, enum session_end why,
					__u64 now)
{
	if (session->times.state == SESSION_OPEN)
		session->times.ended_ns = now;
	else if (session->times.state == SESSION_NEW || session->times.end != ENDED_BY_SUCCESSOR)
		return;
	session->times.end = why;
	session->times.state = SESSION_ENDED;
	session->listed = false;
}

static __always_inline void stream_start(struct lcaf_stream *stream, __u32 seq)
{
	stream->next = stream->first = stream->acked = seq;
	stream->awaited = 0;
	stream->gaps_ticket = 0;
	barrier(); /* for the CPU of the other direction */
	stream->synced = true;
}

/* For another session on the same ports. */
static __always_inline void session_forget(struct lcaf_session *session,
					   struct lcaf_tcp_counters *counts, __u64 now)
{
	session_end(session, ENDED_BY_PEER, now);
	counts->unread_bytes += session_pending(session);
	session->times.previous_opened_ns = session->times.opened_ns;
	session->times.previous_ended_ns = session->times.ended_ns;
	session->times.missed = 0;
	session->times.renews |= session->registers;
	session->registers = session->joined = session->rejects = session->untracked = false;
	for (__u32 i = 0; i < DIRECTIONS; i++) {
		session->streams[i].carry = (struct stream_carry){ .framing = FRAMING_LOST };
		session->streams[i].awaited = 0;
		session->streams[i].synced = false;
	}
}

GLOBAL(int session_begin(struct lcaf_session *session, struct segment *g,
			 struct lcaf_tcp_counters *counts, __u64 now))
{
	if (!session || !g || !counts)
		return 0;
	g->opens = true;
	if (session->times.state == SESSION_NEW)
		session->times.previous_opened_ns = now;
	else
		session_forget(session, counts, now);
	session->times.opened_ns = now;
	session->times.end = ENDED_BY_PEER;
	session->times.state = SESSION_OPEN;
	counts->sessions++;
	return 0;
}

/* Whether no byte before @last can still come out of the mirror. */
static __always_inline bool is_spent(const struct lcaf_stream *stream, __u32 last)
{
	return last - stream->next - 1 >= SEQUENCE_REACH && !stream_awaited(stream) &&
	       !stream->gaps_ticket;
}

static __always_inline void follow_reset(struct lcaf_session *session, struct lcaf_stream *stream,
					 struct segment *g, __u64 now)
{
	struct lcaf_stream *other = &AT(session->streams, g->direction ^ 1);

	if (g->direction == TO_ROUTER && !stream->synced && !stream->syn_waits)
		session->served = false;
	await_up_to(stream, g->seq);
	note_ack(session, g);
	session_end(session, g->direction == TO_ROUTER ? ENDED_BY_SERVER_RESET : ENDED_BY_PEER,
		    now);
	if (is_spent(stream, g->seq))
		carry_drop(&stream->carry, g, FRAMING_HOPED);
	/* Only of the router's stream is it known whether another CPU is at it. */
	if (g->direction == TO_ROUTER &&
	    is_spent(other, g->flags & TCP_HAS_ACK ? g->ack : other->next) &&
	    !RELOAD(session->reading))
		carry_drop(&other->carry, g, FRAMING_HOPED);
}

/*
 * Anyone can forge a SYN, so it changes nothing until a segment follows on from it. Returns whether
 * the segment may have data or a FIN.
 */
GLOBAL(bool follow_handshake(struct lcaf_session *session, struct segment *g,
			     struct lcaf_tcp_counters *counts, __u64 now))
{
	struct lcaf_stream *stream;
	const struct lcaf_stream *other;
	enum session_state state;
	bool running;

	if (!session || !g || !counts)
		return false;
	stream = &AT(session->streams, g->direction);
	state = session->times.state;
	running = stream->synced &&
		  (state == SESSION_OPEN || session->times.end == ENDED_BY_SUCCESSOR);
	if (g->flags & TCP_HAS_RST) {
		if (!running || seq_distance(g->seq, stream->next) <= SEQUENCE_REACH)
			follow_reset(session, stream, g, now);
		return false;
	}
	if (g->flags & TCP_HAS_SYN) {
		stream->syn = g->seq + 1;
		stream->syn_waits = !running || stream->syn != stream->first;
		if (g->direction == TO_SERVER &&
		    (!stream->syn_waits ||
		     (!stream->synced && now - session->times.opened_ns < REORDERING_NS)))
			session->joined = false; /* the SYN was only late */
		return false;
	}
	if (!confirms_syn(stream, g->seq, running))
		return true;
	/* A side that has sent nothing yet may confirm its SYN only after the other has closed. */
	other = &AT(session->streams, g->direction ^ 1);
	if (stream->synced || session->times.end == END_MAY_BE_MISSED ||
	    (state != SESSION_OPEN && (other->syn_waits || !other->synced)))
		session_begin(session, g, counts, now);
	stream_start(stream, stream->syn);
	stream->syn_waits = false;
	if (g->direction == TO_SERVER)
		session->joined = false; /* what came before the SYN had no data */
	stream->carry.framing = FRAMING_KNOWN;
	return true;
}

/* Takes a session up in the middle. Returns whether the segment lies in the stream. */
GLOBAL(bool follow_join(struct lcaf_session *session, struct segment *g,
			struct lcaf_tcp_counters *counts, __u64 now))
{
	struct lcaf_stream *stream;
	enum session_state state;

	if (!session || !g || !counts)
		return false;
	stream = &AT(session->streams, g->direction);
	if (stream->synced && seq_distance(g->seq, stream->next) <= SEQUENCE_REACH)
		return true;
	state = session->times.state;
	if (state == SESSION_NEW || (state == SESSION_ENDED && stream->synced && g->size)) {
		session_begin(session, g, counts, now);
		if (!session->streams[TO_SERVER].syn_waits || g->direction == TO_SERVER)
			count_join(session, counts);
	}
	/* A keepalive is one byte behind, so only data tells where the stream is. */
	if (!g->size) {
		if (g->flags & TCP_HAS_FIN && !stream->synced)
			session_end(session, ENDED_BY_PEER, now);
		return false;
	}
	if (g->direction == TO_SERVER)
		count_join(session, counts);
	carry_drop(&stream->carry, g, FRAMING_HOPED);
	stream_start(stream, g->seq);
	return true;
}

/*
 * New data from the router shows that an RST was forged, or that only the server has closed; unless
 * it was on its way already. A single byte is never awaited, as it could be a FIN.
 */
static __always_inline bool reopens(const struct lcaf_session *session,
				    const struct lcaf_stream *stream, const struct segment *g,
				    __u64 now)
{
	return g->direction == TO_SERVER &&
	       (now - session->times.ended_ns > REORDERING_NS ||
		(session->times.end != ENDED_BY_SERVER_RESET &&
		 (stream_awaited(stream) ?: 1) < g->seq + g->size - stream->next));
}

/* Sets g->repeated, and g->end_seq to where the stream was. Returns whether there may be news. */
static __always_inline bool follow_data(struct lcaf_session *session, struct segment *g,
					struct lcaf_tcp_counters *counts, __u64 now)
{
	struct lcaf_stream *stream = &AT(session->streams, g->direction);
	const __u32 next = stream->next, old = (next - g->seq) & all_if_below(g->seq, next);

	g->end_seq = next;
	g->repeated = min_u32(old, g->size);
	counts->repeated_bytes += g->repeated;
	g->closes = g->flags & TCP_HAS_FIN && old <= g->size;
	note_ack(session, g);
	if (!g->size)
		await_up_to(stream, g->seq);
	if (session->times.end == ENDED_BY_SUCCESSOR && g->direction == TO_SERVER)
		session->times.state = SESSION_OPEN; /* it is heard from again */
	if (g->repeated == g->size && !g->closes)
		return g->size && stream->gaps_ticket;
	if (g->closes)
		session_end(session, ENDED_BY_PEER, now);
	else if (session->times.state == SESSION_ENDED && reopens(session, stream, g, now))
		session->times.state = SESSION_OPEN;
	/* If this fails, another CPU is at the same stream, and one of the two sees a gap. */
	if (__sync_val_compare_and_swap(&stream->next, next, g->seq + g->size) != next)
		return false;
	stream->awaited -= min_u32(stream->awaited, g->seq + g->size - next);
	return true;
}

static __always_inline bool may_start_or_end(const struct lcaf_session *session,
					     const struct segment *g)
{
	const struct lcaf_stream *stream = &AT(session->streams, g->direction);

	return (g->flags & (TCP_HAS_SYN | TCP_HAS_RST | TCP_HAS_FIN)) | stream->syn_waits |
	       !stream->synced | (g->seq - stream->next + SEQUENCE_REACH > 2 * SEQUENCE_REACH);
}

/* Returns whether the caller is to read the segment: see stream.h. */
static __always_inline bool session_follow(struct lcaf_session *session, struct segment *g,
					   struct lcaf_tcp_counters *counts, __u64 now)
{
	session->times.last_ns = now;
	g->now_s = (__u32)(now / NSEC_PER_SEC);
	g->trusted = session->registers;
	if (unlikely(may_start_or_end(session, g)) &&
	    !(follow_handshake(session, g, counts, now) && follow_join(session, g, counts, now)))
		return false;
	return follow_data(session, g, counts, now);
}

/* Of a dropped segment with a FIN or an RST, of which only that counts. */
static __always_inline void session_follow_end(struct lcaf_session *session,
					       const struct segment *g, __u64 now)
{
	const struct lcaf_stream *stream = &AT(session->streams, g->direction);

	if (!stream->synced || seq_distance(g->seq, stream->next) <= SEQUENCE_REACH)
		session_end(session, ENDED_BY_PEER, now);
}

#endif
