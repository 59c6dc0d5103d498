/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * A TCP session on the control port, as lcaf_session and lcaf_passing hold it, and the counts of
 * lcaf_tcp. A public interface: see docs/maps.md.
 */
#ifndef LCAF_TCP_SESSION_H
#define LCAF_TCP_SESSION_H

#include "outcome.h"

/* An LRU map may evict 128 entries a CPU early, and 4,096 sessions must fit on 16 CPUs. */
#define ENTRIES_SESSION 6144
#define STREAM_ROOM 256 /* a Registration with a few locators */
#define SPILL_SLOTS 256 /* for longer messages, in turns */
#define STREAM_HEADERS_MAX 256
#define STREAM_MESSAGE_MAX 8960 /* with those, it fills a frame */
#define STREAM_KINDS (STREAM_LAST - STREAM_ERROR + 2)

struct lcaf_session_key {
	struct lisp_ip router;
	__u32 server; /* its address; of IPv6, the exclusive or of the four words */
	__u16 port;   /* the router's */
	__u16 pad;
};

enum __packed stream_framing {
	FRAMING_LOST,
	FRAMING_HOPED, /* the first byte came first in its segment, and may well start a message */
	FRAMING_KNOWN,
};

/* What the reader carries from one segment to the next. */
struct stream_carry {
	__u32 ticket; /* of the spill slot, where more than STREAM_ROOM bytes are held */
	__u16 held;
	/*
	 * Of a message beyond STREAM_MESSAGE_MAX: its size, its type, and what precedes its marker.
	 */
	__u16 long_size, long_type, long_left;
	enum stream_framing framing;
	__u8 pad[3];
};

/* One direction. */
struct lcaf_stream {
	__u32 next;    /* the sequence number of the first byte not seen, if @synced */
	__u32 first;   /* that of the first byte */
	__u32 syn;     /* that which follows a SYN, if @syn_waits for a segment to confirm it */
	__u32 awaited; /* bytes past @next that a later ACK or RST shows to have been sent */
	bool synced, syn_waits;
	__u16 pad;
	struct stream_carry carry;
	__u32 pad2;
	__u8 bytes[STREAM_ROOM];
} __aligned8;

enum stream_direction {
	TO_SERVER,
	TO_ROUTER,
	DIRECTIONS,
};

enum __packed session_state {
	SESSION_NEW, /* nothing but a SYN has been seen */
	SESSION_OPEN,
	SESSION_ENDED,
};

struct session_times {
	enum session_state state;
	__u8 pad[7];
	__u64 opened_ns, last_ns, ended_ns;
	__u64 previous_opened_ns, previous_ended_ns; /* of the one before, on the same ports */
};

struct lcaf_session {
	struct session_times times;
	bool registers; /* the policy has admitted a Registration of it */
	bool joined;	/* the router's stream was taken up in the middle */
	__u8 pad[6];
	struct lcaf_stream streams[DIRECTIONS];
};

struct stream_spill {
	__u32 ticket; /* in slot 0, the last that was given out */
	__u32 pad;
	__u8 bytes[STREAM_MESSAGE_MAX];
} __aligned8;

/* For each CPU, with room to spare. */
struct lcaf_tcp_counters {
	__u64 segments;
	__u64 sessions;
	__u64 joined; /* sessions whose start was not seen */
	__u64 unread_bytes;
	__u64 repeated_bytes;
	__u64 promoted, demoted; /* into and out of lcaf_session */
	__u64 messages[STREAM_KINDS];
	__u64 spare[25];
};

/* The index in lcaf_tcp_counters.messages: 0 for an unknown type, and from 1 for type 16 on. */
static __always_inline __u32 stream_kind(__u32 type)
{
	return type >= STREAM_ERROR && type <= STREAM_LAST ? type - STREAM_ERROR + 1 : 0;
}

/* Bytes that have been taken in, and are neither read nor counted as unread yet. */
static __always_inline __u32 carry_pending(const struct stream_carry *carry)
{
	return carry->held +
	       (carry->long_size ? (__u32)carry->long_size - STREAM_MARKER_SIZE - carry->long_left :
				   0);
}

/* The same of a whole session, with the bytes that it awaits. */
static __always_inline __u32 session_pending(const struct lcaf_session *session)
{
	const struct lcaf_stream *a = &session->streams[TO_SERVER],
				 *b = &session->streams[TO_ROUTER];

	return carry_pending(&a->carry) + a->awaited + carry_pending(&b->carry) + b->awaited;
}

#endif
