/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* One TCP segment while it is being read: its header, and a window on the stream. */
#ifndef LCAF_TCP_SEGMENT_H
#define LCAF_TCP_SEGMENT_H

#include "parser/frame.h"
#include "session.h"

#define STREAM_CHUNK 64
#define STREAM_WINDOW (STREAM_MESSAGE_MAX + FRAME_MAX)
_Static_assert(STREAM_HEADERS_MAX + STREAM_MESSAGE_MAX == FRAME_MAX,
	       "a message must fit in a walk");

struct segment {
	struct lcaf_session_key key;
	enum stream_direction direction;
	__u32 flags;
	__u32 seq, size;
	__u32 data_at;	   /* in the frame */
	__u32 from, until; /* the new bytes there, not yet in the window */
	__u32 missing;	   /* those after them that a capture did not keep */
	bool closes;	   /* the stream ends with them */

	/* The window holds what was carried over, and then the new bytes, a part at a time. */
	struct stream_carry carry;
	__u32 at, end;
	__u32 scan, undecided, best, best_end; /* of the search for a lost framing */
	__u32 wanted;			       /* BIT(stream_kind()) of the messages to stop at */
	__u32 type, message_size;	       /* of the one just before @at, or 0 */
	__u8 window[STREAM_WINDOW + STREAM_MESSAGE_MAX + STREAM_CHUNK] __aligned8;
};

/* The session in which the sender of the frame in @w is the server, or else the router. */
static __always_inline void session_key(struct lcaf_session_key *key, const struct walk *w,
					bool from_server)
{
	const __u32 afi = w->sender.afi, source = w->found.ip_at + (afi == AFI_IPV4 ? 12 : 8);
	const __u32 destination = source + ip_size(afi);
	__u32 server[4] __aligned8 = { 0 };

	*key = (struct lcaf_session_key){ .router.afi = w->sender.afi };
	ip_copy(key->router.bytes, frame_at(w, from_server ? destination : source), afi);
	ip_copy((__u8 *)server, frame_at(w, from_server ? source : destination), afi);
	key->server = server[0] ^ server[1] ^ server[2] ^ server[3];
	key->port = be16(frame_at(w, w->found.payload_at + 2 * from_server));
}

static __always_inline __u32 tcp_data_at(const struct walk *w)
{
	return w->found.payload_at + (frame_at(w, w->found.payload_at)[12] >> 4) * 4U;
}

__global bool segment_read_header(struct segment *g, const struct walk *w, __u32 len,
				  __u32 wire_len);

/* Of a FRAME_SEGMENT. Returns false if it cannot be read, which the next one shows as a gap. */
__global bool segment_read_header(struct segment *g, const struct walk *w, __u32 len,
				  __u32 wire_len)
{
	const __u8 *tcp;

	if (!g || !w)
		return false;
	tcp = frame_at(w, w->found.payload_at);
	g->data_at = tcp_data_at(w);
	g->until = min_u32(len, w->ip.end);
	if (w->ip.end > wire_len || g->data_at < w->found.payload_at + TCP_HEADER ||
	    g->data_at > min_u32(g->until, FRAME_MAX))
		return false;
	if (g->data_at > STREAM_HEADERS_MAX)
		g->until = g->data_at; /* a message would not fit behind them, so all counts as
					  missing */
	g->direction = be16(tcp + 2) == LISP_CONTROL_PORT ? TO_SERVER : TO_ROUTER;
	session_key(&g->key, w, RELOAD(g->direction) == TO_ROUTER);
	g->seq = be32(tcp + 4);
	g->flags = tcp[13] & ~(w->ip.fragment * (__u32)TCP_HAS_FIN);
	g->size = w->ip.end - g->data_at;
	return true;
}

#endif
