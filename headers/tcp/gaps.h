/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Segments out of order. What follows a gap is read at once, since the gap may never be filled. The
 * bytes on both sides of it that make no whole message are kept as scraps. A late segment is read a
 * piece at a time, one for each gap that it touches, between the scraps on its left and its right.
 */
#ifndef LCAF_TCP_GAPS_H
#define LCAF_TCP_GAPS_H

#include "tcp/buffers.h"
#include "tcp/sequence.h"
#include "tcp/window.h"

#define SCRAPS_IN_A_ROW 24 /* bounds the work that one short segment can cause */

struct gap_search {
	struct segment *g;
	struct reassembly_buffer *b;
};

static __always_inline long rate_range(struct segment *g, __u32 index, __u32 merit)
{
	if (merit > g->merit) {
		g->merit = merit;
		g->found = index;
	}
	return LOOP_CONTINUE;
}

/* An unused one, or else the oldest. */
static __always_inline __u32 expendable(const struct segment *g, const struct range *range)
{
	return range->size ? g->seq + SEQUENCE_REACH - range->seq : ~0U;
}

static long rate_gap_to_reuse(__u32 index, void *context)
{
	const struct gap_search *c = context;

	return rate_range(c->g, index, expendable(c->g, &AT(c->b->list.gaps, index)));
}

static long rate_scrap_to_reuse(__u32 index, void *context)
{
	const struct gap_search *c = context;

	return rate_range(c->g, index, expendable(c->g, &AT(c->b->list.scraps, index)));
}

/* The offset in the segment's data up to which its bytes are late, and here. */
static __always_inline __s32 late_end(const struct segment *g)
{
	return (__s32)min_u32(g->repeated, g->kept);
}

/* The first that the rest of the segment's late bytes touch. */
static long rate_gap_touched(__u32 index, void *context)
{
	const struct gap_search *c = context;
	const struct range *gap = &AT(c->b->list.gaps, index);
	const __s32 start = (__s32)(gap->seq - c->g->seq), taken = (__s32)c->g->taken;

	if (!gap->size || start + (__s32)gap->size <= taken || start >= late_end(c->g) ||
	    taken >= late_end(c->g))
		return LOOP_CONTINUE;
	return rate_range(c->g, index, (__u32)(late_end(c->g) - start));
}

static long rate_scrap_before(__u32 index, void *context)
{
	const struct gap_search *c = context;
	const struct range *scrap = &AT(c->b->list.scraps, index);

	return rate_range(c->g, index, scrap->seq + scrap->size == c->g->end_seq ? scrap->size : 0);
}

static long rate_scrap_after(__u32 index, void *context)
{
	const struct gap_search *c = context;
	const struct range *scrap = &AT(c->b->list.scraps, index);

	return rate_range(c->g, index, scrap->seq == c->g->end_seq ? scrap->size : 0);
}

/* Each returns whether some range has merit, and leaves the index of the best in g->found. */
#define FIND_RANGE(g, b, count, rate)                                      \
	({                                                                 \
		(g)->merit = 0;                                            \
		bounded_loop(count, rate, &((struct gap_search){ g, b })); \
		RELOAD((g)->merit) != 0;                                   \
	})
#define find_gap(g, b, rate) FIND_RANGE(g, b, GAPS_MAX, rate)
#define find_scrap(g, b, rate) FIND_RANGE(g, b, SCRAPS_MAX, rate)

GLOBAL(int gap_add(struct segment *g, struct reassembly_buffer *b, __u32 seq, __u32 size))
{
	if (g && b && size && find_gap(g, b, rate_gap_to_reuse))
		AT(b->list.gaps, g->found) = (struct range){ seq, size };
	return 0;
}

/* Keeps the first of g->skipped, which have been counted as unread. @b may be NULL. */
GLOBAL(int scrap_keep(struct segment *g, struct reassembly_buffer *b))
{
	__u32 at, size;

	if (!g)
		return 0;
	if (!b || g->skipped > SCRAPS_IN_A_ROW * SCRAP_SIZE) {
		g->skipped = 0;
		return 0;
	}
	(void)find_scrap(g, b, rate_scrap_to_reuse);
	at = g->at - g->skipped;
	size = min_u32(g->skipped, SCRAP_SIZE);
	AT(b->list.scraps, g->found) = (struct range){ g->end_seq - (g->end - at), size };
	copy_words(AT(b->list.bytes, g->found), window_at(g, at), SCRAP_SIZE);
	g->skipped -= size;
	return 0;
}

/* Empties the window into scraps. */
static __always_inline void window_shelve(struct segment *g)
{
	g->carry.held = (__u16)(g->end - g->at);
	g->skipped = g->carry.long_size ? 0 : g->carry.held;
	g->at = g->end;
	carry_drop(&g->carry, g, FRAMING_HOPED);
}

/* Returns the reader's next phase, once the piece's new bytes are used up. */
GLOBAL(enum stream_phase piece_end(struct segment *g))
{
	if (!g || g->missing)
		return PHASE_DONE;
	if (g->extended && g->carry.framing != FRAMING_KNOWN)
		return PHASE_FIND_PIECE;
	g->extended = true;
	g->scraps = 0;
	window_compact(g);
	return PHASE_TAKE_SCRAPS;
}

/* Adds the scrap that goes on from the window to it, if there is one. */
GLOBAL(enum stream_phase scrap_take(struct segment *g, struct reassembly_buffer *b))
{
	struct range *scrap;

	if (!g || !b)
		return PHASE_DONE;
	if (g->scraps >= SCRAPS_IN_A_ROW || !find_scrap(g, b, rate_scrap_after))
		return g->extended && !g->scraps ? PHASE_FIND_PIECE : PHASE_SCAN;
	scrap = &AT(b->list.scraps, g->found);
	copy_words(g->window + bounded(g->end, STREAM_WINDOW), AT(b->list.bytes, g->found),
		   SCRAP_SIZE);
	g->end += min_u32(scrap->size, SCRAP_SIZE);
	g->end_seq += scrap->size;
	g->unread -= (__s32)scrap->size;
	g->scraps++;
	scrap->size = 0;
	return PHASE_TAKE_SCRAPS;
}

/* Sets g->from and g->until to the next bytes that are late and lacking, or else the fresh ones. */
GLOBAL(enum stream_phase piece_find(struct segment *g, struct reassembly_buffer *b,
				    struct lcaf_tcp_counters *counts))
{
	__s32 start, end, from, until;
	struct range *gap;

	if (!g || !b || !counts)
		return PHASE_DONE;
	g->gap_left = 0;
	if (!find_gap(g, b, rate_gap_touched)) {
		if (g->taken >= g->size || g->repeated >= g->size)
			return PHASE_DONE;
		take_fresh(g);
		window_shelve(g);
		return PHASE_OPEN_PIECE;
	}
	gap = &AT(b->list.gaps, g->found);
	start = (__s32)(gap->seq - g->seq);
	end = start + (__s32)gap->size;
	from = start > (__s32)g->taken ? start : (__s32)g->taken;
	until = end < late_end(g) ? end : late_end(g);
	gap->size = (__u32)(from - start);
	g->from = g->data_at + (__u32)from;
	g->until = g->data_at + (__u32)until;
	g->taken = (__u32)until;
	g->unread -= until - from;
	counts->repeated_bytes -= (__u32)(until - from);
	g->gap_left = (__u32)(end - until);
	window_shelve(g);
	return PHASE_OPEN_PIECE;
}

/* Starts the window anew, once what was in it has been kept. */
static __always_inline enum stream_phase piece_open(struct segment *g, struct reassembly_buffer *b)
{
	gap_add(g, b, g->seq + g->taken, g->gap_left);
	g->at = g->end = g->scraps = 0;
	g->end_seq = g->seq + g->from - g->data_at;
	g->extended = false;
	search_anew(g);
	return PHASE_STEP_BACK;
}

/* Moves the start of the empty window to that of the scrap before it, if there is one. */
GLOBAL(enum stream_phase scrap_step_back(struct segment *g, struct reassembly_buffer *b))
{
	if (!g || !b)
		return PHASE_DONE;
	if (g->scraps >= SCRAPS_IN_A_ROW || !find_scrap(g, b, rate_scrap_before)) {
		g->scraps = 0;
		return PHASE_TAKE_SCRAPS;
	}
	g->end_seq -= g->merit;
	g->scraps++;
	return PHASE_STEP_BACK;
}

/* One step from the end of a piece to the start of the next. The reader's own loop repeats it. */
static __always_inline enum stream_phase gaps_step(struct segment *g, struct reassembly_buffer *b,
						   struct lcaf_tcp_counters *counts)
{
	switch (g->phase) {
	case PHASE_END_PIECE:
		return piece_end(g);
	case PHASE_TAKE_SCRAPS:
		return scrap_take(g, b);
	case PHASE_FIND_PIECE:
		return piece_find(g, b, counts);
	case PHASE_OPEN_PIECE:
		return piece_open(g, b);
	case PHASE_STEP_BACK:
		return scrap_step_back(g, b);
	default:
		return PHASE_DONE;
	}
}

/* The stream's list, or NULL if it has none or has lost it to another stream. */
static __always_inline struct reassembly_buffer *gaps_find(const struct lcaf_stream *stream,
							   const struct segment *g, void *buffers)
{
	struct reassembly_buffer *buffer =
		stream->gaps_ticket ? lookup_index(buffers, slot_of(stream->gaps_ticket)) : NULL;
	const wire32 *ours = (const wire32 *)&g->key, *theirs;
	__u32 difference = 0;

	if (!buffer)
		return NULL;
	theirs = (const wire32 *)&buffer->list.owner;
	__unroll
	for (__u32 i = 0; i < sizeof(g->key) / sizeof(__u32); i++)
		difference |= ours[i] ^ theirs[i];
	difference |= ((__u16)buffer->ticket ^ stream->gaps_ticket) |
		      (buffer->list.direction ^ g->direction);
	return difference ? NULL : buffer;
}

static __always_inline struct reassembly_buffer *gaps_make(struct segment *g, void *buffers)
{
	struct reassembly_buffer *buffer = buffer_take(buffers, g, &g->found);

	if (!buffer)
		return NULL;
	buffer->list.owner = g->key;
	buffer->list.direction = g->direction;
	__builtin_memset(buffer->list.gaps, 0, sizeof(buffer->list.gaps));
	__builtin_memset(buffer->list.scraps, 0, sizeof(buffer->list.scraps));
	return buffer;
}

#endif
