/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * A TCP session on the control port, as lcaf_session and lcaf_passing hold it, and the counts of
 * lcaf_tcp. A public interface: see docs/maps.md.
 */
#ifndef LCAF_ABI_SESSION_H
#define LCAF_ABI_SESSION_H

#include "base/outcome.h"

#define ENTRIES_SESSION 12800 /* so that 4,096 fit on 64 CPUs: see eviction.h */
#define ENTRIES_HANDSHAKES 1024
#define STREAM_CARRY_MAX 256   /* a Registration with a few locators */
#define REASSEMBLY_BUFFERS 256 /* for longer messages and for gaps, in turns */
#define STREAM_HEADERS_MAX 256
/* More than TCP has in flight. A segment further away is of some other stream. */
#define SEQUENCE_REACH (8U << 20)
#define STREAM_MESSAGE_MAX 8960 /* with those, it fills a frame */
#define ENTRIES_UNREAD_TYPES 256
#define REGISTRATION_DATA_MIN 32 /* No message with fewer bytes of data can register an EID. */
#define STREAM_KINDS (STREAM_LAST - STREAM_ERROR + 2)

struct lcaf_session_key {
	struct lisp_ip router;
	__u32 server; /* see server_id.h */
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
	__u32 ticket; /* of the reassembly buffer, for more than STREAM_CARRY_MAX bytes */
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
	__u16 gaps_ticket; /* the low bits of that of its struct gap_list, or 0 */
	struct stream_carry carry;
	__u32 acked; /* the furthest that the other side has acknowledged, or 0 */
	__u8 bytes[STREAM_CARRY_MAX];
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

enum __packed session_end {
	ENDED_BY_PEER, /* by a FIN, or the router's RST */
	ENDED_BY_SERVER_RESET,
	ENDED_BY_SUCCESSOR, /* the router has opened another to the same server */
	END_MAY_BE_MISSED,  /* of an open one that the daemon has put back after a reboot */
};

struct session_times {
	enum session_state state;
	enum session_end end;
	bool renews;   /* an earlier one on the same ports had a Registration admitted */
	bool is_local; /* this host has sent more than an RST as its server */
	__u32 missed;  /* bytes that were not read, of both directions */
	__u64 opened_ns, last_ns, ended_ns;
	__u64 previous_opened_ns, previous_ended_ns; /* of the one before, on the same ports */
};

struct lcaf_session {
	struct session_times times;
	bool registers; /* the policy has admitted a Registration of it */
	bool joined;	/* the router's stream was taken up in the middle */
	bool served;	/* it has carried a whole message, and the server did not refuse it */
	bool rejects;	/* the server has rejected a Registration of it */
	bool untracked; /* under `track: false`, a Registration of it got no row */
	bool listed;	/* in lcaf_peer, where it has ended those before it */
	bool is_copy;	/* see track/previous.h */
	bool reading;	/* a segment of the router's is being read */
	struct lcaf_stream streams[DIRECTIONS];
};

#define PEER_PORTS 4

/* Of lcaf_peer, whose key has port 0: a router's open sessions to one server. 0 is none. */
struct lcaf_peer {
	__u16 ports[PEER_PORTS];
};

/* For each CPU, with room to spare. */
struct lcaf_tcp_counters {
	__u64 segments;
	__u64 sessions;
	__u64 joined;	    /* sessions whose start was not seen */
	__u64 unread_bytes; /* falls again when a gap is filled */
	__u64 repeated_bytes;
	__u64 promoted, demoted; /* put into lcaf_session, and taken out by the program */
	__u64 messages[STREAM_KINDS];
	__u64 unread_messages; /* to a Map-Server, of types that are not read */
	__u64 short_messages;  /* Those of them that are too short to hold a registration. */
	__u64 spare[23];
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

/* How far @seq is past the bytes that have been seen, or 0. A FIN takes one number. */
static __always_inline __u32 stream_ahead(const struct lcaf_stream *stream, __u32 seq)
{
	const __u32 ahead = seq - stream->next;

	return stream->synced && ahead > 1 && ahead <= SEQUENCE_REACH ? ahead : 0;
}

/* Bytes that are known to have been sent, and have not been seen. */
static __always_inline __u32 stream_awaited(const struct lcaf_stream *stream)
{
	const __u32 acked = stream->acked ? stream_ahead(stream, stream->acked) : 0;

	return acked > stream->awaited ? acked : stream->awaited;
}

/* Those, and the ones in unfinished messages. */
static __always_inline __u32 session_pending(const struct lcaf_session *session)
{
	const struct lcaf_stream *a = &session->streams[TO_SERVER],
				 *b = &session->streams[TO_ROUTER];

	return carry_pending(&a->carry) + stream_awaited(a) + carry_pending(&b->carry) +
	       stream_awaited(b);
}

#endif
