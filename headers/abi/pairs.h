/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The slots of lcaf_pair: what one router has asked of one Map-Server, and what it got. A public
 * interface: see docs/maps.md. Times are CLOCK_MONOTONIC.
 */
#ifndef LCAF_ABI_PAIRS_H
#define LCAF_ABI_PAIRS_H

#include "abi/server_id.h"
#include "abi/session.h"

#define PAIRS_MAX 9728
#define PAIR_PROBES 16 /* A pair has its slot among so many that its hash picks. */

struct lcaf_exchanges {
	__u64 asked, answered;
	/* These are of the last of each. A Register without the M bit sets the first too. */
	__u64 asked_ns, answered_ns;
	__u64 waiting_ns; /* The first question since the last answer, or 0. */
	__u32 waiting;	  /* So many were asked since then. */
	__u32 rejected;	  /* So many of the answers have rejected a record. */
};

#define SPANS_KEPT 3
#define PAIR_TYPES_KEPT 4
#define SYNS_APART_NS (180 * NSEC_PER_SEC) /* After a longer pause, they are counted anew. */

enum __packed lcaf_side {
	SIDE_NONE,
	SIDE_ROUTER,
	SIDE_SERVER,
};

/* From a TCP session's opening to its end, which is 0 while it is open. */
struct lcaf_span {
	__u64 opened_ns, ended_ns;
};

/* The oldest bytes of one direction that were sent again while they were not acknowledged. */
struct lcaf_repeats {
	__u64 first_ns; /* They came for the second time. */
	__u32 seq;
	__u16 size;	     /* The longest segment that started there had so many bytes. */
	__u8 count, seconds; /* They came again so often, over so long. Both stop at 255. */
};

/* The TCP sessions of a pair. Their streams are in lcaf_session. */
struct lcaf_connection {
	struct lcaf_span spans[SPANS_KEPT]; /* The newest comes first. */
	__u64 first_syn_ns, last_syn_ns;    /* These are of the router's SYNs since that opened. */
	struct lcaf_repeats repeats[DIRECTIONS]; /* These are of the newest session. */
	__u32 opens;
	__u16 port;		     /* The router's, in the newest session. */
	__u8 syns, resets, syn_acks; /* The SYNs, and what they got. Each stops at 255. */
	enum lcaf_side ended_by[SPANS_KEPT];
	__u8 joined;		/* BIT() of each of @spans whose start was not seen. */
	bool heard[DIRECTIONS]; /* Some segment was seen that way. */
	/*
	 * BIT() of each of @unread_types that was long enough to register. The upper four bits say
	 * the same of the newest session alone.
	 */
	__u8 long_types;
};

struct lcaf_pair {
	struct lisp_ip router, server; /* With AFI_NONE, the slot is free. */
	__u64 first_ns;		       /* It is 0 if the slot has never been used. */
	__u64 resumed_ns;	       /* Over UDP, the first answer after a time without any. */
	__u16 unread_types[PAIR_TYPES_KEPT]; /* The router has sent these over TCP; 0 is none. */
	struct lcaf_exchanges requests, registers, tcp_registers;
	struct lcaf_connection tcp;
};
_Static_assert(sizeof(struct lcaf_pair) % 64 == 0, "a slot must start on a cache line");

static __always_inline __u64 pair_hash(const struct lisp_ip *router, const struct lisp_ip *server)
{
	return hash_word(hash_address(router->bytes) >> 1, hash_address(server->bytes)) *
	       GOLDEN_RATIO;
}

static __always_inline __u32 pair_slot(__u64 hash, __u32 probe)
{
	return (__u32)((__u64)((__u32)(hash >> 32) + probe * (__u32)(hash >> 8)) * PAIRS_MAX >> 32);
}

static __always_inline bool pair_is(const struct lcaf_pair *pair, const struct lisp_ip *router,
				    const struct lisp_ip *server)
{
	return ip_equals(&pair->router, router) && ip_equals(&pair->server, server);
}

/* When the server last answered a Map-Register of the router, which takes the right key; or 0. */
static __always_inline __u64 pair_registered_ns(const struct lcaf_pair *pair)
{
	return max_u64(pair->registers.answered_ns, pair->tcp_registers.answered_ns);
}

#endif
