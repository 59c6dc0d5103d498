/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What a stream holds between its segments: an unfinished message, and its gaps. */
#ifndef LCAF_TCP_CARRY_H
#define LCAF_TCP_CARRY_H

#include "tcp/stream.h"

static long rate_any_gap(__u32 index, void *context)
{
	const struct gap_search *c = context;

	return rate_range(c->g, index, AT(c->b->list.gaps, index).size);
}

/* Takes the carry away, so that a segment on another CPU cannot read it too. */
static __always_inline void carry_take(struct lcaf_stream *stream, struct segment *g, void *buffers)
{
	struct reassembly_buffer *buffer;

	g->carry = stream->carry;
	stream->carry = (struct stream_carry){ .framing = FRAMING_HOPED };
	if (g->carry.held <= STREAM_CARRY_MAX) {
		copy_chunks(g->window, stream->bytes, g->carry.held, STREAM_CARRY_MAX);
	} else {
		buffer = lookup_index(buffers, slot_of(g->carry.ticket));
		if (buffer)
			copy_chunks(g->window, buffer->bytes, g->carry.held, STREAM_MESSAGE_MAX);
		if (buffer && RELOAD(buffer->ticket) == g->carry.ticket)
			buffer->reserved_until = 0;
		else
			carry_drop(&g->carry, g, FRAMING_LOST);
	}
	g->at = g->type = g->skipped = 0;
	g->framed = false;
	g->phase = PHASE_SCAN;
	g->unread_type = NONE_UNREAD;
	g->end = g->carry.held;
	search_anew(g);
	g->scan = g->end; /* What was held has been searched. */
	g->undecided = 0;
}

/* Sets g->gaps_slot if the segment is to be read by way of the stream's gap list. */
static __always_inline void gaps_open(struct lcaf_stream *stream, struct segment *g, void *buffers)
{
	const __u32 lacking = g->repeated ? 0 : g->seq - g->end_seq;
	struct reassembly_buffer *buffer = gaps_find(stream, g, buffers);

	g->unread += (__s32)lacking;
	if (!buffer && lacking)
		buffer = gaps_make(g, buffers);
	stream->gaps_ticket = buffer ? (__u16)buffer->ticket : 0;
	if (!buffer)
		return;
	if (lacking || find_gap(g, buffer, rate_gap_touched) ||
	    ((g->repeated < g->size || g->closes) && stream->carry.framing != FRAMING_KNOWN)) {
		g->gaps_slot = slot_of(buffer->ticket);
		buffer_reserve(buffer, g);
		gap_add(g, buffer, g->end_seq, lacking);
	}
}

/* After session_follow(). Returns whether there is anything to read. */
static __always_inline bool stream_resume(struct lcaf_stream *stream, struct segment *g,
					  void *buffers)
{
	g->gaps_slot = g->taken = g->from = g->until = g->missing = 0;
	if (unlikely(stream->gaps_ticket || g->seq + g->repeated != g->end_seq))
		gaps_open(stream, g, buffers);
	if (!RELOAD(g->gaps_slot) && g->repeated == g->size && !g->closes)
		return false;
	carry_take(stream, g, buffers);
	g->extended = true;
	if (RELOAD(g->gaps_slot))
		return true;
	if (unlikely(g->seq + g->repeated != g->end_seq)) {
		window_shelve(g);
		g->skipped = 0;
		g->end_seq = g->seq;
	}
	take_fresh(g);
	return true;
}

static __always_inline void carry_keep(struct lcaf_stream *stream, struct segment *g, void *buffers)
{
	struct reassembly_buffer *buffer;

	g->carry.held = (__u16)(g->end - g->at);
	if (likely(g->carry.held <= STREAM_CARRY_MAX)) {
		copy_chunks(stream->bytes, window_at(g, g->at), g->carry.held, STREAM_CARRY_MAX);
		stream->carry = g->carry;
		return;
	}
	buffer = lookup_index(buffers, slot_of(g->carry.ticket));
	if (!buffer || !g->carry.ticket || buffer->ticket != g->carry.ticket)
		buffer = buffer_take(buffers, g, &g->carry.ticket);
	if (!buffer) {
		carry_drop(&g->carry, g, FRAMING_LOST);
		return;
	}
	buffer_reserve(buffer, g);
	copy_chunks(buffer->bytes, window_at(g, g->at), g->carry.held, STREAM_MESSAGE_MAX);
	stream->carry = g->carry;
}

/* Gives up what is left in the window, and keeps it as scraps if the stream has @gaps. */
GLOBAL(int window_give_up(struct segment *g, struct reassembly_buffer *gaps))
{
	if (g)
		window_shelve(g);
	__no_unroll
	for (__u32 i = 0; g && i < SCRAPS_IN_A_ROW && RELOAD(g->skipped); i++)
		scrap_keep(g, gaps);
	return 0;
}

/*
 * Keeps an unfinished message for the next segment. @stream is NULL if it has been evicted. A
 * caller that stops at a message leaves that one unread too.
 */
static __always_inline void stream_suspend(struct lcaf_stream *stream, struct segment *g,
					   void *buffers)
{
	const __u32 left_out = g->until - g->from + g->missing + g->message_size +
			       (g->taken < g->size ? g->size - g->repeated : 0);
	struct reassembly_buffer *gaps = g->gaps_slot ? lookup_index(buffers, g->gaps_slot) : NULL;
	const bool no_gaps = gaps && !find_gap(g, gaps, rate_any_gap);

	g->unread += (__s32)left_out;
	if (no_gaps)
		gaps->reserved_until = 0;
	if (!stream || stream->next != g->end_seq || left_out || g->closes) {
		window_give_up(g, gaps);
		return;
	}
	if (no_gaps)
		stream->gaps_ticket = 0;
	carry_keep(stream, g, buffers);
}

#endif
