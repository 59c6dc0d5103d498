/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Traffic as a mirror shows it: 200 routers, two servers, and 10,000 hosts in random order, a third
 * each of IPv4, MAC and IPv6. Each question has a fresh nonce, and its answer follows it.
 */
#ifndef LCAF_SELFTESTS_BENCH_NETWORK_H
#define LCAF_SELFTESTS_BENCH_NETWORK_H

#include "bench/feed.h"
#include "lib/packet.h"

#define NETWORK_ROUTERS 200
#define NETWORK_SERVERS 2
#define NETWORK_HOSTS 10000

enum stream {
	STREAM_OF_ONE_RECORD,
	STREAM_OF_TEN_RECORDS,
	STREAM_OF_REQUESTS,
	STREAM_OF_MOVES,
	STREAMS,
};

/* Zeroed but for its first three fields, it is at its start. */
struct network {
	enum stream stream;
	__u32 part, parts; /* over UDP, only every @parts-th router speaks, from the @part-th on */
	__u64 draws;
	__u32 moves[NETWORK_HOSTS];			 /* by how many routers each has moved on */
	__u32 sent[NETWORK_ROUTERS][NETWORK_SERVERS][2]; /* bytes, by the router and the server */
};

/* Writes the next @count frames, a multiple of eight. @lookups may be NULL. */
void network_fill(struct network *network, struct fed_frame *frames, struct lookups *lookups,
		  size_t count);

#endif
