/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Cuts the new bytes of a segment into messages: stream_resume(), stream_next() until it returns
 * false, and stream_suspend(). Every byte ends in a message or in counts->unread_bytes.
 */
#ifndef LCAF_TCP_STREAM_H
#define LCAF_TCP_STREAM_H

#include "sequence.h"
#include "source.h"

#define STREAM_STEPS_MAX \
	(1U << 20)	   /* a step for each byte of 64 KiB, and of what is held meanwhile */
#define HOPED_TYPE_MAX 255 /* of a message that starts where one is hoped for */
#define NO_CANDIDATE (~0U)

enum scan_result {
	SCAN_MORE,
	SCAN_FOUND,
	SCAN_STARVED,
};

struct chunk_context {
	__u8 *to;
	const __u8 *from;
	__u64 limit;
};

static long chunk_step(__u32 index, void *context)
{
	const struct chunk_context *c = context;
	const __u64 at = opaque((__u64)index * STREAM_CHUNK);

	if (at > c->limit)
		return LOOP_BREAK;
#pragma unroll
	for (__u32 i = 0; i < STREAM_CHUNK / sizeof(__u64); i++)
		((wire64 *)(c->to + at))[i] = ((const wire64 *)(c->from + at))[i];
	return LOOP_CONTINUE;
}

/* Copies whole chunks, upwards. Both sides have the constant @room. */
static __always_inline void copy_chunks(__u8 *to, const __u8 *from, __u32 size, __u32 room)
{
	struct chunk_context context = { to, from, room - STREAM_CHUNK };

	bounded_loop((size + STREAM_CHUNK - 1) / STREAM_CHUNK, chunk_step, &context);
}

static __always_inline const __u8 *window_at(const struct segment *g, __u32 at)
{
	return g->window + bounded(at, STREAM_WINDOW + 1);
}

/* A message of 8 bytes has no ID. */
static __always_inline bool size_is_valid(__u32 size)
{
	return size == STREAM_HEADER || size >= STREAM_HEADER + STREAM_MARKER_SIZE;
}

static __always_inline bool marker_ends_at(const struct segment *g, __u32 end)
{
	return be32(window_at(g, end - STREAM_MARKER_SIZE)) == STREAM_MARKER;
}

static __always_inline enum scan_result search_anew(struct segment *g)
{
	g->scan = g->at;
	g->undecided = g->best_end = NO_CANDIDATE;
	return SCAN_MORE;
}

static __always_inline enum scan_result lose_framing(struct segment *g)
{
	g->carry.framing = FRAMING_LOST;
	return search_anew(g);
}

static __always_inline void skip_unread(struct segment *g, struct lcaf_tcp_counters *counts,
					__u32 to)
{
	counts->unread_bytes += to - g->at;
	if (to != g->at)
		g->carry.framing = FRAMING_LOST;
	g->at = to;
}

static __always_inline enum scan_result find_framing(struct segment *g,
						     struct lcaf_tcp_counters *counts, __u32 at)
{
	skip_unread(g, counts, at);
	g->carry.framing = FRAMING_KNOWN;
	return SCAN_MORE;
}

/*
 * Tries one offset for a header whose end marker holds. Of those, the one that ends first wins: a
 * chance length could lead over real messages to one of their markers. A header that leads past the
 * window is kept for later while the search goes on, since a session may now stay idle for days.
 */
static __always_inline enum scan_result scan_lost(struct segment *g,
						  struct lcaf_tcp_counters *counts)
{
	const __u32 at = g->scan++;
	const __u8 *header = window_at(g, at);
	const __u32 type = be16(header), size = be16(header + 2);
	const bool hoped = at == g->at && g->carry.framing == FRAMING_HOPED;

	if (at + 4 > g->best_end)
		return find_framing(g, counts, g->best);
	if (at + 4 > g->end) {
		skip_unread(g, counts, min_u32(at, g->undecided));
		return SCAN_STARVED;
	}
	if (type < STREAM_ERROR || type > (hoped ? HOPED_TYPE_MAX : STREAM_LAST) ||
	    !size_is_valid(size) || size > STREAM_MESSAGE_MAX)
		return SCAN_MORE;
	if (at + size > g->end) {
		g->undecided = min_u32(at, g->undecided);
	} else if (at + size < g->best_end && marker_ends_at(g, at + size)) {
		g->best = at;
		g->best_end = hoped ? at : at + size;
	}
	return SCAN_MORE;
}

/* Steps over a message that is too long to hold. */
static __always_inline enum scan_result scan_long(struct segment *g,
						  struct lcaf_tcp_counters *counts)
{
	const __u32 passed = min_u32(g->carry.long_left, g->end - g->at), size = g->carry.long_size;

	g->at += passed;
	g->carry.long_left -= (__u16)passed;
	if (g->carry.long_left || g->at + STREAM_MARKER_SIZE > g->end)
		return SCAN_STARVED;
	g->carry.long_size = 0;
	if (!marker_ends_at(g, g->at + STREAM_MARKER_SIZE)) {
		counts->unread_bytes += size - STREAM_MARKER_SIZE;
		return lose_framing(g);
	}
	g->at += STREAM_MARKER_SIZE;
	if (g->carry.long_type == STREAM_REGISTRATION)
		counts->unread_bytes += size;
	else
		AT(counts->messages, stream_kind(g->carry.long_type))++;
	return SCAN_MORE;
}

static __always_inline enum scan_result scan_message(struct segment *g,
						     struct lcaf_tcp_counters *counts)
{
	const __u8 *header = window_at(g, g->at);
	const __u32 type = be16(header), size = be16(header + 2);

	if (g->at + 4 > g->end)
		return SCAN_STARVED;
	if (size > STREAM_MESSAGE_MAX) {
		g->carry.long_type = (__u16)type;
		g->carry.long_size = (__u16)size;
		g->carry.long_left = (__u16)(size - STREAM_MARKER_SIZE);
		return SCAN_MORE;
	}
	if (size_is_valid(size) && g->at + size > g->end)
		return SCAN_STARVED;
	if (!size_is_valid(size) || !marker_ends_at(g, g->at + size))
		return lose_framing(g);
	g->at += size;
	AT(counts->messages, stream_kind(type))++;
	if (!(g->wanted >> stream_kind(type) & 1))
		return SCAN_MORE;
	g->type = type;
	g->message_size = size;
	return SCAN_FOUND;
}

__global enum scan_result stream_scan(struct segment *g, struct lcaf_tcp_counters *counts);

__global enum scan_result stream_scan(struct segment *g, struct lcaf_tcp_counters *counts)
{
	if (!g || !counts)
		return SCAN_STARVED;
	if (g->carry.long_size)
		return scan_long(g, counts);
	return g->carry.framing == FRAMING_KNOWN ? scan_message(g, counts) : scan_lost(g, counts);
}

__global bool stream_refill(frame_source *frame, struct segment *g);

/* Moves what is left to the start of the window, and adds to it. Returns whether there was more. */
__global bool stream_refill(frame_source *frame, struct segment *g)
{
	__u64 size;

	if (!g || g->from >= g->until)
		return false;
	g->end -= g->at;
	if (g->at)
		copy_chunks(g->window, window_at(g, g->at), g->end, STREAM_MESSAGE_MAX);
	g->at = 0;
	search_anew(g);
	/* In this form Linux 6.1 can see that it is not zero. */
	size = bounded(min_u32(g->until - g->from, FRAME_MAX) - 1, FRAME_MAX) + 1;
	if (!source_load(frame, g->from, g->window + bounded(g->end, STREAM_MESSAGE_MAX), size))
		return false;
	g->from += (__u32)size;
	g->end += (__u32)size;
	return true;
}

struct stream_context {
	frame_source *frame;
	struct segment *g;
	struct lcaf_tcp_counters *counts;
};

static long stream_step(__u32 index, void *context)
{
	const struct stream_context *c = context;
	const enum scan_result result = stream_scan(c->g, c->counts);

	if (result == SCAN_STARVED)
		return opaque(stream_refill(c->frame, c->g)) ? LOOP_CONTINUE : LOOP_BREAK;
	return result == SCAN_MORE ? LOOP_CONTINUE : LOOP_BREAK;
}

/* Starts a walk over the message of @size bytes that is at @at, behind a segment's headers. */
static __always_inline void walk_framed(struct walk *w, __u32 at, __u32 size)
{
	const __u32 end = at + size - STREAM_MARKER_SIZE;

	w->found = (struct walk_result){
		.tcp = true,
		.ip_at = w->found.ip_at,
		.payload_at = w->found.payload_at,
		.message_at = min_u32(at + STREAM_HEADER, end),
		.message_end = end,
	};
	marks_clear(&w->marks);
}

/* Makes w->frame a segment that holds this message alone, for the parser and for an event. */
static __always_inline void frame_message(const struct segment *g, struct walk *w)
{
	const __u32 size = g->message_size, ip_at = w->found.ip_at, ipv6 = ipv6_bit(w->sender.afi);
	const __u32 seq = g->seq + (g->from - g->data_at) - (g->end - g->at) - size;
	__u8 *ip = w->frame + bounded(ip_at, STREAM_HEADERS_MAX);

	*(wire16 *)(ip + 2 + 2 * (ipv6 & 1)) =
		bpf_htons((__u16)(g->data_at + size - ip_at - ipv6 * IPV6_HEADER));
	*(wire32 *)(w->frame + bounded(w->found.payload_at, STREAM_HEADERS_MAX) + 4) =
		bpf_htonl(seq);
	copy_chunks(w->frame + bounded(g->data_at, STREAM_HEADERS_MAX + 1),
		    window_at(g, g->at - size), size, STREAM_MESSAGE_MAX);
	walk_framed(w, g->data_at, size);
}

/* Puts the next message that is g->wanted into @w. Returns false if there is none. */
static __always_inline bool stream_next(frame_source *frame, struct segment *g, struct walk *w,
					struct lcaf_tcp_counters *counts)
{
	struct stream_context context = { frame, g, counts };

	g->message_size = 0;
	bounded_loop(STREAM_STEPS_MAX, stream_step, &context);
	if (!g->message_size)
		return false;
	frame_message(g, w);
	return true;
}

static __always_inline struct stream_spill *spill_of(void *spills, __u32 ticket)
{
	return spill_at(spills, 1 + ticket % SPILL_SLOTS);
}

/* Takes the carry away, so that a segment on another CPU cannot read it too. */
static __always_inline void stream_resume(struct lcaf_stream *stream, struct segment *g,
					  struct lcaf_tcp_counters *counts, void *spills)
{
	const struct stream_spill *spill;

	g->carry = stream->carry;
	stream->carry = (struct stream_carry){ .framing = FRAMING_HOPED };
	if (g->carry.held <= STREAM_ROOM) {
		copy_chunks(g->window, stream->bytes, g->carry.held, STREAM_ROOM);
	} else {
		spill = spill_of(spills, g->carry.ticket);
		if (spill)
			copy_chunks(g->window, spill->bytes, g->carry.held, STREAM_MESSAGE_MAX);
		if (!spill || RELOAD(spill->ticket) != g->carry.ticket)
			carry_drop(&g->carry, counts, FRAMING_LOST);
	}
	g->at = 0;
	g->end = g->carry.held;
	g->scan = g->end; /* what was held has been searched */
	g->undecided = 0;
	g->best_end = NO_CANDIDATE;
}

static __always_inline void spill_save(struct segment *g, void *spills)
{
	struct stream_spill *tickets = spill_at(spills, 0),
			    *spill = spill_of(spills, g->carry.ticket);

	if (tickets && spill && (!g->carry.ticket || spill->ticket != g->carry.ticket)) {
		g->carry.ticket = __sync_fetch_and_add(&tickets->ticket, 1) + 1;
		spill = spill_of(spills, g->carry.ticket);
	}
	if (!spill)
		return;
	spill->ticket = g->carry.ticket;
	copy_chunks(spill->bytes, window_at(g, g->at), g->carry.held, STREAM_MESSAGE_MAX);
}

/* Keeps an unfinished message for the next segment. @stream is NULL if it has been evicted. */
static __always_inline void stream_suspend(struct lcaf_stream *stream, struct segment *g,
					   struct lcaf_tcp_counters *counts, void *spills)
{
	const __u32 left_out = g->until - g->from + g->missing;

	g->carry.held = (__u16)(g->end - g->at);
	counts->unread_bytes += left_out;
	if (!stream || stream->next != g->seq + g->size || left_out || g->closes ||
	    g->message_size) {
		carry_drop(&g->carry, counts, FRAMING_HOPED);
		return;
	}
	if (g->carry.held <= STREAM_ROOM)
		copy_chunks(stream->bytes, window_at(g, g->at), g->carry.held, STREAM_ROOM);
	else
		spill_save(g, spills);
	stream->carry = g->carry;
}

#endif
