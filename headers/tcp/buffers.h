/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The reassembly buffers, which streams take in turns: for a long message, or for their gaps. */
#ifndef LCAF_TCP_BUFFERS_H
#define LCAF_TCP_BUFFERS_H

#include "base/map.h"
#include "tcp/segment.h"

#define GAPS_MAX 32
#define SCRAPS_MAX 60
#define SCRAP_SIZE 128
#define RESERVED_SECONDS 120 /* TCP's longest wait before it retransmits */

/* Of a stream. Size 0: unused. */
struct range {
	__u32 seq, size;
};

/* What a stream still lacks, and the scraps: bytes beside a gap, which are in no message yet. */
struct gap_list {
	struct lcaf_session_key owner;
	enum stream_direction direction;
	struct range gaps[GAPS_MAX];
	struct range scraps[SCRAPS_MAX];
	__u8 bytes[SCRAPS_MAX][SCRAP_SIZE];
};

struct reassembly_buffer {
	__u32 ticket;	      /* in slot 0, the last that was given out */
	__u32 reserved_until; /* in seconds, for a trusted session */
	union {
		__u8 bytes[STREAM_MESSAGE_MAX];
		struct gap_list list;
	};
} __aligned8;
_Static_assert(sizeof(struct gap_list) <= STREAM_MESSAGE_MAX, "the buffers' size is released");

static __always_inline __u32 slot_of(__u32 ticket)
{
	return 1 + ticket % REASSEMBLY_BUFFERS;
}

static __always_inline void buffer_reserve(struct reassembly_buffer *buffer,
					   const struct segment *g)
{
	buffer->reserved_until = g->trusted ? g->now_s + RESERVED_SECONDS : 0;
}

struct buffer_search {
	void *buffers;
	const struct segment *g;
	__u32 *ticket;
};

static long buffer_try(__u32 round, void *context)
{
	const struct buffer_search *c = context;
	struct reassembly_buffer *tickets = lookup_index(c->buffers, 0), *buffer;
	const __u32 ticket = tickets ? __sync_fetch_and_add(&tickets->ticket, 1) + 1 : 0;

	buffer = lookup_index(c->buffers, slot_of(ticket));
	if (!buffer || !(__u16)ticket ||
	    (buffer->reserved_until > c->g->now_s &&
	     (!c->g->trusted || round < REASSEMBLY_BUFFERS)))
		return LOOP_CONTINUE;
	buffer->ticket = *c->ticket = ticket;
	buffer_reserve(buffer, c->g);
	return LOOP_BREAK;
}

/*
 * Takes the next that is not reserved, and sets *@ticket. If all are, a trusted session takes one
 * all the same, and any other gets NULL.
 */
static __always_inline struct reassembly_buffer *buffer_take(void *buffers, const struct segment *g,
							     __u32 *ticket)
{
	struct buffer_search search = { buffers, g, ticket };

	*ticket = 0;
	bounded_loop(REASSEMBLY_BUFFERS + 2, buffer_try, &search);
	return RELOAD(*ticket) ? lookup_index(buffers, slot_of(*ticket)) : NULL;
}

#endif
