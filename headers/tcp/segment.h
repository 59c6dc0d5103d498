/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* One TCP segment while it is being read: its header, and a window on the stream. */
#ifndef LCAF_TCP_SEGMENT_H
#define LCAF_TCP_SEGMENT_H

#include "abi/server_id.h"
#include "abi/session.h"
#include "parser/frame.h"

#define STREAM_CHUNK 64
#define STREAM_WINDOW (STREAM_MESSAGE_MAX + FRAME_MAX)
_Static_assert(STREAM_HEADERS_MAX + STREAM_MESSAGE_MAX == FRAME_MAX,
	       "a message must fit in a walk");

/* What the reader does next. From PHASE_END_PIECE on, see gaps.h. */
enum stream_phase {
	PHASE_SCAN,
	PHASE_REFILL,
	PHASE_END_PIECE,
	PHASE_TAKE_SCRAPS,
	PHASE_FIND_PIECE,
	PHASE_OPEN_PIECE,
	PHASE_STEP_BACK,
	PHASE_DONE,
};

struct segment {
	struct lcaf_session_key key;
	enum stream_direction direction;
	__u32 flags;
	__u32 seq, ack, size;
	__u32 kept; /* of those @size bytes, by a capture */
	__u32 now_s;
	bool trusted;	   /* its session has had a Registration admitted */
	__s32 unread;	   /* bytes that it has given up, less those that it has recovered */
	__u32 repeated;	   /* So many of its first bytes lie before the end of what was seen. */
	__u32 taken;	   /* how far its data has been dealt with, while there are gaps */
	__u32 gap_left;	   /* how much of a gap goes on from there */
	__u32 gaps_slot;   /* of the stream's struct gap_list while the segment needs that, or 0 */
	__u32 data_at;	   /* in the frame */
	__u32 from, until; /* the new bytes there, not yet in the window */
	__u32 missing;	   /* those after them that a capture did not keep */
	bool framed;	   /* a whole message has been found */
	bool opens;	   /* A session has begun with it. */
	bool closes;	   /* the stream ends with them */

	/* The window holds what was carried over, and then the new bytes, a part at a time. */
	struct stream_carry carry;
	__u32 at, end;
	__u32 end_seq; /* of the byte that would be at @end */
	__u32 skipped; /* bytes just before @at that are in no message, and not kept yet */
	bool extended; /* with the scraps that follow the new bytes */
	__u32 scan, undecided, best, best_end; /* of the search for a lost framing */
	__u32 hoped_end;		       /* of a message at the start of the window, or 0 */
	enum stream_phase phase;
	__u32 scraps;		  /* in a row, so far */
	__u32 found, merit;	  /* of a search in the gap list */
	__u32 wanted;		  /* BIT(stream_kind()) of the messages to stop at */
	__u32 type, message_size; /* of the one just before @at, or 0 */
	__u32 unread_type;	  /* of one that has been counted, but not yet by its number */
	__u64 unread_types[2];	  /* The last four of those, of short and of long messages. */
	__u8 window[STREAM_WINDOW + STREAM_MESSAGE_MAX + STREAM_CHUNK] __aligned8;
};

/* Whether a message of @type is to be read as a wireless controller's registration. */
static __always_inline bool is_from_controller(const struct segment *g, __u32 type)
{
	return type == STREAM_CONTROLLER && g->direction == TO_SERVER;
}

/* The address of the frame's source, or else of its destination. */
static __always_inline const __u8 *frame_address(const struct walk *w, bool of_source)
{
	return frame_at(w, w->found.ip_at + (w->sender.afi == AFI_IPV4 ? 12 : 8) +
				   !of_source * ip_size(w->sender.afi));
}

static __always_inline void destination_of(const struct walk *w, struct lisp_ip *ip)
{
	ip->afi = w->sender.afi;
	ip_copy(ip->bytes, frame_address(w, false), ip->afi);
}

/* The session in which the sender of the frame in @w is the server, or else the router. */
static __always_inline void session_key(struct lcaf_session_key *key, const struct walk *w,
					bool from_server)
{
	*key = (struct lcaf_session_key){ .router.afi = w->sender.afi };
	ip_copy(key->router.bytes, frame_address(w, !from_server), w->sender.afi);
	key->server = server_id(w->sender.afi, frame_address(w, from_server));
	key->port = be16(frame_at(w, w->found.payload_at + 2 * from_server));
}

static __always_inline __u32 tcp_data_at(const struct walk *w)
{
	return w->found.payload_at + (frame_at(w, w->found.payload_at)[12] >> 4) * 4U;
}

/* Of a FRAME_SEGMENT. Returns false if it cannot be read, which the next one shows as a gap. */
static __always_inline bool segment_read_header(struct segment *g, const struct walk *w, __u32 len,
						__u32 wire_len)
{
	const __u8 *tcp = frame_at(w, w->found.payload_at);

	g->data_at = tcp_data_at(w);
	g->until = min_u32(len, w->ip.end);
	if (w->ip.end > wire_len || g->data_at < w->found.payload_at + TCP_HEADER ||
	    g->data_at > min_u32(g->until, FRAME_MAX))
		return false;
	/* Behind longer headers a message would not fit, so all counts as missing. */
	g->kept = g->data_at > STREAM_HEADERS_MAX ? 0 : g->until - g->data_at;
	g->direction = be16(tcp + 2) == LISP_CONTROL_PORT ? TO_SERVER : TO_ROUTER;
	session_key(&g->key, w, RELOAD(g->direction) == TO_ROUTER);
	g->seq = be32(tcp + 4);
	g->ack = be32(tcp + 8);
	g->unread = 0;
	g->repeated = 0;
	g->unread_types[0] = g->unread_types[1] = 0;
	g->opens = false;
	g->flags = tcp[13] & ~(w->ip.fragment * (__u32)TCP_HAS_FIN);
	g->size = w->ip.end - g->data_at;
	return true;
}

#endif
