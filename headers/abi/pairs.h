/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The slots of lcaf_pair: what one router has asked of one Map-Server, and what it got. A public
 * interface: see docs/maps.md. Times are CLOCK_MONOTONIC.
 */
#ifndef LCAF_ABI_PAIRS_H
#define LCAF_ABI_PAIRS_H

#include "abi/server_id.h"

#define PAIRS_MAX 12288
#define PAIR_PROBES 16 /* A pair has its slot among so many that its hash picks. */

struct lcaf_exchanges {
	__u64 asked, answered;
	__u64 asked_ns, answered_ns; /* The last of each. */
	__u64 waiting_ns;	     /* The first question since the last answer, or 0. */
	__u32 waiting;		     /* So many were asked since then. */
	__u32 rejected;		     /* So many of the answers have rejected a record. */
};

struct lcaf_pair {
	struct lisp_ip router, server; /* With AFI_NONE, the slot is free. */
	__u64 first_ns;		       /* It is 0 if the slot has never been used. */
	__u64 spare[2];
	struct lcaf_exchanges requests, registers, tcp_registers;
	__u64 spare2[14];
};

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
