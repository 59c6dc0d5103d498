/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Cuts the new bytes of a segment into messages: stream_resume(), stream_next() until it returns
 * false, and stream_suspend(). Every byte ends in a message or in g->unread.
 */
#ifndef LCAF_TCP_STREAM_H
#define LCAF_TCP_STREAM_H

#include "base/frame_source.h"
#include "tcp/gaps.h"

#define STREAM_STEPS_MAX \
	(1U << 20)	   /* a step for each byte of 64 KiB, and of what is held meanwhile */
#define HOPED_TYPE_MAX 255 /* of a message that starts where one is hoped for */
#define NONE_UNREAD (~0U)

enum scan_result {
	SCAN_MORE,
	SCAN_FOUND,
	SCAN_STARVED,
};

/* A message of 8 bytes has no ID. */
static __always_inline bool size_is_valid(__u32 size)
{
	return size == STREAM_HEADER || size >= STREAM_HEADER + STREAM_MARKER_SIZE;
}

static __always_inline bool marker_ends_at(const struct segment *g, __u32 end)
{
	return be32(window_at(g, end - STREAM_MARKER_SIZE)) == STREAM_MARKER;
}

static __always_inline enum scan_result lose_framing(struct segment *g)
{
	g->carry.framing = FRAMING_LOST;
	search_anew(g);
	return SCAN_MORE;
}

static __always_inline void skip_unread(struct segment *g, __u32 to)
{
	g->skipped = to - g->at;
	g->unread += (__s32)g->skipped;
	if (to != g->at)
		g->carry.framing = FRAMING_LOST;
	g->at = to;
}

static __always_inline enum scan_result find_framing(struct segment *g, __u32 at)
{
	skip_unread(g, at);
	g->carry.framing = FRAMING_KNOWN;
	return SCAN_MORE;
}

/*
 * Tries one offset for a header whose end marker holds. Of those, the one that ends first wins: a
 * chance length could lead over real messages to one of their markers. A message at the start of a
 * segment may enclose others, unless one of them ends at its marker. A header that leads past the
 * window is kept for later while the search goes on, since a session may now stay idle for days.
 */
static __always_inline enum scan_result scan_lost(struct segment *g)
{
	const __u32 at = g->scan++;
	const __u8 *header = window_at(g, at);
	const __u32 type = be16(header), size = be16(header + 2);
	const bool hoped = at == g->at && g->carry.framing == FRAMING_HOPED;

	if (at + 4 > (g->hoped_end ?: g->best_end))
		return find_framing(g, g->hoped_end ? g->at : g->best);
	if (at + 4 > g->end) {
		skip_unread(g, min_u32(at, g->undecided));
		return SCAN_STARVED;
	}
	if (type < STREAM_ERROR || type > (hoped ? HOPED_TYPE_MAX : STREAM_CONTROLLER) ||
	    !size_is_valid(size) || size > STREAM_MESSAGE_MAX)
		return SCAN_MORE;
	if (at + size > g->end)
		g->undecided = min_u32(at, g->undecided);
	if (at + size > g->end || !marker_ends_at(g, at + size))
		return SCAN_MORE;
	if (hoped || at + size == g->hoped_end)
		g->hoped_end = hoped ? at + size : 0;
	if (at + size < g->best_end) {
		g->best = at;
		g->best_end = at + size;
	}
	return SCAN_MORE;
}

/* A router's message of unknown type may be a registration, so its number is kept. */
GLOBAL(int count_unread_type(struct segment *g, struct lcaf_tcp_counters *counts, __u32 type,
			     __u32 size))
{
	const bool is_long = size >= STREAM_HEADER + REGISTRATION_DATA_MIN + STREAM_MARKER_SIZE;
	__u64 *types;

	if (!g || !counts)
		return 0;
	counts->unread_messages++;
	counts->short_messages += !is_long;
	g->unread_type = type;
	types = &AT(g->unread_types, is_long);
	if ((__u16)*types != type)
		*types = *types << 16 | type;
	return 0;
}

static __always_inline void count_framed(struct segment *g, struct lcaf_tcp_counters *counts,
					 __u32 type, __u32 size)
{
	AT(counts->messages, stream_kind(type))++;
	if (unlikely(!stream_kind(type)) && g->direction == TO_SERVER)
		count_unread_type(g, counts, type, size);
}

/* Into the map @types, if there is one. A global function could not be given that. */
static __always_inline void note_unread_type(struct segment *g, void *types)
{
	const __u32 type = g->unread_type;
	__u64 *count;

	if (likely(type == NONE_UNREAD) || !types)
		return;
	g->unread_type = NONE_UNREAD;
	map_insert(types, &type, &(__u64){ 0 });
	count = map_lookup(types, &type);
	if (count)
		__sync_fetch_and_add(count, 1);
}

/* What a message of a controller's type counts as is known only once @w has been read. */
static __always_inline void count_if_controller(struct segment *g, const struct walk *w,
						struct lcaf_tcp_counters *counts)
{
	if (is_from_controller(g, g->type))
		count_framed(g, counts, w->found.controller ? STREAM_REGISTRATION : g->type,
			     g->message_size);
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
		g->unread += (__s32)size - STREAM_MARKER_SIZE;
		return lose_framing(g);
	}
	g->at += STREAM_MARKER_SIZE;
	if (g->carry.long_type == STREAM_REGISTRATION)
		g->unread += (__s32)size;
	else
		count_framed(g, counts, g->carry.long_type, size);
	return SCAN_MORE;
}

/* Counts a whole message. Returns whether it is one of g->wanted. */
static __always_inline bool take_message(struct segment *g, struct lcaf_tcp_counters *counts,
					 __u32 type, __u32 size)
{
	g->framed = true;
	if (!is_from_controller(g, type)) {
		count_framed(g, counts, type, size);
		if (!(g->wanted >> stream_kind(type) & 1))
			return false;
	}
	g->type = type;
	g->message_size = size;
	return true;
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
	return take_message(g, counts, type, size) ? SCAN_FOUND : SCAN_MORE;
}

GLOBAL(enum scan_result stream_scan(struct segment *g, struct lcaf_tcp_counters *counts))
{
	if (!g || !counts)
		return SCAN_STARVED;
	if (g->carry.long_size)
		return scan_long(g, counts);
	return g->carry.framing == FRAMING_KNOWN ? scan_message(g, counts) : scan_lost(g);
}

/* Moves what is left to the start of the window, and adds to it. Returns whether there was more. */
GLOBAL(bool stream_refill(frame_source *frame, struct segment *g))
{
	__u64 size;

	if (!g || g->from >= g->until)
		return false;
	window_compact(g);
	size = size_up_to(g->until - g->from, FRAME_MAX);
	if (!source_load(frame, g->from, g->window + bounded(g->end, STREAM_MESSAGE_MAX), size))
		return false;
	g->from += (__u32)size;
	g->end += (__u32)size;
	g->end_seq += (__u32)size;
	return true;
}

struct stream_context {
	frame_source *frame;
	struct segment *g;
	struct lcaf_tcp_counters *counts;
	void *unread_types;
	struct reassembly_buffer *gaps;
};

static __always_inline enum stream_phase refill_step(frame_source *frame, struct segment *g)
{
	if (opaque(stream_refill(frame, g)))
		return PHASE_SCAN;
	return g->gaps_slot ? PHASE_END_PIECE : PHASE_DONE;
}

/* The verifier goes through a callback several times, so this one only calls. */
static long stream_step(__u32 index, void *context)
{
	const struct stream_context *c = context;
	struct segment *g = c->g;

	note_unread_type(g, c->unread_types); /* of the step before, or of count_if_controller() */
	if (unlikely(g->skipped)) {
		scrap_keep(g, c->gaps);
	} else if (likely(g->phase == PHASE_SCAN)) {
		const enum scan_result result = stream_scan(g, c->counts);

		if (result != SCAN_STARVED)
			return result == SCAN_MORE ? LOOP_CONTINUE : LOOP_BREAK;
		g->phase = g->skipped ? PHASE_REFILL : refill_step(c->frame, g);
	} else {
		g->phase = g->phase == PHASE_REFILL ? refill_step(c->frame, g) :
						      gaps_step(g, c->gaps, c->counts);
	}
	return RELOAD(g->phase) == PHASE_DONE ? LOOP_BREAK : LOOP_CONTINUE;
}

/* Starts a walk over the message of @size bytes that is at @at, behind a segment's headers. */
static __always_inline void walk_framed(struct walk *w, __u32 at, __u32 size)
{
	const __u32 end = at + size - STREAM_MARKER_SIZE;

	w->found = (struct walk_result){
		.tcp = true,
		.controller = be16(frame_at(w, at)) == STREAM_CONTROLLER && is_to_server(w),
		.ip_at = w->found.ip_at,
		.payload_at = w->found.payload_at,
		.message_at = min_u32(at + STREAM_HEADER, end),
		.message_end = end,
	};
	marks_clear(&w->marks);
}

/* Of the message that stream_next() has found. */
static __always_inline __u32 message_seq(const struct segment *g)
{
	return g->end_seq - (g->end - g->at) - g->message_size;
}

/* Makes w->frame a segment that holds this message alone, for the parser and for an event. */
static __always_inline void frame_message(const struct segment *g, struct walk *w)
{
	const __u32 size = g->message_size, ip_at = w->found.ip_at, ipv6 = ipv6_bit(w->sender.afi);
	const __u32 seq = message_seq(g);
	__u8 *ip = w->frame + bounded(ip_at, STREAM_HEADERS_MAX);

	*(wire16 *)(ip + 2 + 2 * (ipv6 & 1)) =
		bpf_htons((__u16)(g->data_at + size - ip_at - ipv6 * IPV6_HEADER));
	*(wire32 *)(w->frame + bounded(w->found.payload_at, STREAM_HEADERS_MAX) + 4) =
		bpf_htonl(seq);
	if (g->at)
		copy_chunks(w->frame + bounded(g->data_at, STREAM_HEADERS_MAX + 1),
			    window_at(g, g->at - size), size, STREAM_MESSAGE_MAX);
	walk_framed(w, g->data_at, size);
}

/* A message that starts with the segment's data is read where it lies, and skips the window. */
static __always_inline void take_in_place(struct segment *g, const struct walk *w,
					  struct lcaf_tcp_counters *counts)
{
	const __u8 *header = frame_at(w, g->data_at);
	const __u32 size = be16(header + 2);

	if (g->from != g->data_at || !size_is_valid(size) ||
	    size > min_u32(g->until - g->from, STREAM_MESSAGE_MAX) ||
	    be32(frame_at(w, g->from + size - STREAM_MARKER_SIZE)) != STREAM_MARKER)
		return;
	g->from += size;
	g->end_seq += size;
	take_message(g, counts, be16(header), size);
}

/* Whether the window has nothing left, and a message is known to start at the next new byte. */
static __always_inline bool is_between_messages(const struct segment *g)
{
	return !((g->end - g->at) | g->gaps_slot | g->carry.long_size) &&
	       g->carry.framing == FRAMING_KNOWN;
}

/* Puts the next message that is g->wanted into @w. Returns false if there is none. */
static __always_inline bool stream_next(frame_source *frame, struct segment *g, struct walk *w,
					struct lcaf_tcp_counters *counts, void *unread_types,
					void *buffers)
{
	struct stream_context context = { frame, g, counts, unread_types };

	g->type = g->message_size = 0;
	if (is_between_messages(g) && !g->at)
		take_in_place(g, w, counts);
	barrier();
	if (!g->message_size &&
	    (!is_between_messages(g) || g->from < g->until || g->unread_type != NONE_UNREAD)) {
		context.gaps = unlikely(g->gaps_slot) ? lookup_index(buffers, g->gaps_slot) : NULL;
		bounded_loop(STREAM_STEPS_MAX, stream_step, &context);
	}
	if (!RELOAD(g->message_size))
		return false;
	frame_message(g, w);
	return true;
}

#endif
