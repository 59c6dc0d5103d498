/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Follows a session's handshake, sequence numbers and end, to tell which bytes are new. */
#ifndef LCAF_TCP_SEQUENCE_H
#define LCAF_TCP_SEQUENCE_H

#include "segment.h"

/* More than TCP has in flight. A segment further away is of some other stream. */
#define SEQUENCE_REACH (8U << 20)

static __always_inline __u32 seq_distance(__u32 a, __u32 b)
{
	return min_u32(a - b, b - a);
}

/* Gives up the message that was under way. */
static __always_inline void carry_drop(struct stream_carry *carry, struct lcaf_tcp_counters *counts,
				       enum stream_framing framing)
{
	counts->unread_bytes += carry_pending(carry);
	*carry = (struct stream_carry){ .framing = framing };
}

/*
 * An empty segment cannot open a gap, since the data may merely be late. It is noted all the same:
 * on an idle session, nothing else would show that the data was lost. A FIN takes one number.
 */
static __always_inline void await_up_to(struct lcaf_stream *stream, __u32 seq)
{
	const __u32 ahead = seq - stream->next;

	if (stream->synced && ahead > 1 && ahead <= SEQUENCE_REACH && ahead > stream->awaited)
		stream->awaited = ahead;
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

static __always_inline void session_end(struct lcaf_session *session, __u64 now)
{
	if (session->times.state != SESSION_OPEN)
		return;
	session->times.ended_ns = now;
	session->times.state = SESSION_ENDED;
}

__global int session_begin(struct lcaf_session *session, struct lcaf_tcp_counters *counts,
			   __u64 now);

__global int session_begin(struct lcaf_session *session, struct lcaf_tcp_counters *counts,
			   __u64 now)
{
	if (!session || !counts)
		return 0;
	session_end(session, now);
	session->times.previous_opened_ns =
		session->times.state == SESSION_NEW ? now : session->times.opened_ns;
	session->times.previous_ended_ns = session->times.ended_ns;
	session->times.opened_ns = now;
	session->times.state = SESSION_OPEN;
	session->registers = session->joined = false;
	for (__u32 i = 0; i < DIRECTIONS; i++) {
		carry_drop(&session->streams[i].carry, counts, FRAMING_LOST);
		counts->unread_bytes += session->streams[i].awaited;
		session->streams[i].awaited = 0;
		session->streams[i].synced = false;
	}
	counts->sessions++;
	return 0;
}

__global bool follow_handshake(struct lcaf_session *session, const struct segment *g,
			       struct lcaf_tcp_counters *counts, __u64 now);

/*
 * Anyone can forge a SYN, so it changes nothing until a segment follows on from it. Returns whether
 * the segment may have data or a FIN.
 */
__global bool follow_handshake(struct lcaf_session *session, const struct segment *g,
			       struct lcaf_tcp_counters *counts, __u64 now)
{
	struct lcaf_stream *stream;
	bool running;

	if (!session || !g || !counts)
		return false;
	stream = &AT(session->streams, g->direction);
	running = session->times.state == SESSION_OPEN && stream->synced;
	if (g->flags & TCP_HAS_RST) {
		if (running && seq_distance(g->seq, stream->next) > SEQUENCE_REACH)
			return false;
		await_up_to(stream, g->seq);
		session_end(session, now);
		for (__u32 i = 0; i < DIRECTIONS; i++)
			carry_drop(&session->streams[i].carry, counts, FRAMING_HOPED);
		return false;
	}
	if (g->flags & TCP_HAS_SYN) {
		stream->syn = g->seq + 1;
		stream->syn_waits = !running || stream->syn != stream->first;
		return false;
	}
	if (!confirms_syn(stream, g->seq, running))
		return true;
	if (session->times.state != SESSION_OPEN || stream->synced)
		session_begin(session, counts, now);
	stream->next = stream->first = stream->syn;
	stream->synced = true;
	stream->syn_waits = false;
	stream->carry.framing = FRAMING_KNOWN;
	return true;
}

__global bool follow_join(struct lcaf_session *session, const struct segment *g,
			  struct lcaf_tcp_counters *counts, __u64 now);

/* Takes a session up in the middle. Returns whether the segment lies in the stream. */
__global bool follow_join(struct lcaf_session *session, const struct segment *g,
			  struct lcaf_tcp_counters *counts, __u64 now)
{
	struct lcaf_stream *stream;

	if (!session || !g || !counts)
		return false;
	stream = &AT(session->streams, g->direction);
	if (stream->synced && seq_distance(g->seq, stream->next) <= SEQUENCE_REACH)
		return true;
	if (session->times.state == SESSION_NEW ||
	    (session->times.state == SESSION_ENDED && stream->synced && g->size)) {
		session_begin(session, counts, now);
		count_join(session, counts);
	}
	/* A keepalive is one byte behind, so only data tells where the stream is. */
	if (!g->size) {
		if (g->flags & TCP_HAS_FIN && !stream->synced)
			session_end(session, now);
		return false;
	}
	if (g->direction == TO_SERVER)
		count_join(session, counts);
	carry_drop(&stream->carry, counts, FRAMING_HOPED);
	stream->next = stream->first = g->seq;
	stream->synced = true;
	return true;
}

__global bool follow_data(struct lcaf_session *session, struct segment *g,
			  struct lcaf_tcp_counters *counts, __u64 now);

/* Sets g->from past the bytes seen before. Returns whether there is anything to read. */
__global bool follow_data(struct lcaf_session *session, struct segment *g,
			  struct lcaf_tcp_counters *counts, __u64 now)
{
	struct lcaf_stream *stream;
	__u32 next, old = 0;

	if (!session || !g || !counts)
		return false;
	stream = &AT(session->streams, g->direction);
	next = stream->next;
	if ((__s32)(g->seq - next) < 0)
		old = next - g->seq;
	counts->repeated_bytes += min_u32(old, g->size);
	g->closes = g->flags & TCP_HAS_FIN;
	if (!g->size)
		await_up_to(stream, g->seq);
	if (old > g->size || (old == g->size && !g->closes))
		return false;
	/* If this fails, another CPU is at the same stream, and one of the two sees a gap. */
	if (__sync_val_compare_and_swap(&stream->next, next, g->seq + g->size) != next)
		return false;
	stream->awaited -= min_u32(stream->awaited, g->seq + g->size - next);
	if (g->seq + old != next) {
		counts->unread_bytes += g->seq - next;
		carry_drop(&stream->carry, counts, FRAMING_HOPED);
	}
	/* New data from the router shows that an RST was forged, or that only the server has
	 * closed. */
	if (g->closes)
		session_end(session, now);
	else if (g->direction == TO_SERVER)
		session->times.state = SESSION_OPEN;
	g->from = min_u32(g->data_at + old, g->until);
	g->missing = g->size - old - (g->until - g->from);
	return true;
}

/* Returns whether the caller is to read the segment: see stream.h. */
static __always_inline bool session_follow(struct lcaf_session *session, struct segment *g,
					   struct lcaf_tcp_counters *counts, __u64 now)
{
	session->times.last_ns = now;
	return follow_handshake(session, g, counts, now) && follow_join(session, g, counts, now) &&
	       follow_data(session, g, counts, now);
}

#endif
