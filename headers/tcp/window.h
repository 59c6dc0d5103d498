/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Moves bytes into, within and out of a segment's window. */
#ifndef LCAF_TCP_WINDOW_H
#define LCAF_TCP_WINDOW_H

#include "tcp/segment.h"

#define NO_CANDIDATE (~0U)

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
	copy_words(c->to + at, c->from + at, STREAM_CHUNK);
	return LOOP_CONTINUE;
}

/* Copies whole chunks, upwards. Both sides have the constant @capacity. */
static __always_inline void copy_chunks(__u8 *to, const __u8 *from, __u32 size, __u32 capacity)
{
	struct chunk_context context = { to, from, capacity - STREAM_CHUNK };

	bounded_loop((size + STREAM_CHUNK - 1) / STREAM_CHUNK, chunk_step, &context);
}

static __always_inline const __u8 *window_at(const struct segment *g, __u32 at)
{
	return g->window + bounded(at, STREAM_WINDOW + 1);
}

/* Starts the search for a lost framing again. */
static __always_inline void search_anew(struct segment *g)
{
	g->scan = g->at;
	g->undecided = g->best_end = NO_CANDIDATE;
	g->hoped_end = 0;
}

/* Moves what is left to the start, before more is added. */
static __always_inline void window_compact(struct segment *g)
{
	g->end -= g->at;
	if (g->at)
		copy_chunks(g->window, window_at(g, g->at), g->end, STREAM_MESSAGE_MAX);
	g->at = 0;
	search_anew(g);
}

/* Makes the segment's fresh bytes the next to be added. */
static __always_inline void take_fresh(struct segment *g)
{
	const __u32 here = g->kept > g->repeated ? g->kept - g->repeated : 0;

	g->from = g->data_at + g->repeated;
	g->until = g->from + here;
	g->missing = g->size - g->repeated - here;
	g->taken = g->size;
}

#endif
