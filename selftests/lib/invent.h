/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Random valid messages, each with the JSON that it must decode to. */
#ifndef LCAF_SELFTESTS_LIB_INVENT_H
#define LCAF_SELFTESTS_LIB_INVENT_H

#include "lib/packet.h"

struct invention {
	struct bytes bytes;
	const char *json;
};

/* An address that is valid under `deployed`; the greater @depth, the less nested. */
struct invention invent_address(__u64 *dice, __u32 depth);

/* A Map-Register that is valid under `deployed`, with addresses of every type, nested. */
struct invention invent_register(__u64 *dice);

/* @frame with a few bytes changed, most of them past the UDP header, and to telling values. */
struct bytes invent_mutation(__u64 *dice, struct bytes frame);
/* A datagram of any type, from one of three senders; every other one is a mutation. */
struct bytes invent_frame(__u64 *dice);

#endif
