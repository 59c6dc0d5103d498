/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Puts IP fragments together, in bounded memory. */
#ifndef LCAF_CAPTURE_FRAGMENTS_H
#define LCAF_CAPTURE_FRAGMENTS_H

#include "capture/packet.h"
#include "message/route.h"

#define DATAGRAMS_MAX 256 /* under way at once, of 64 KiB each */

enum fragments_end {
	FRAGMENTS_MISSING,
	FRAGMENTS_OVERLAP, /* or they contradict each other in their lengths */
};

/* Of a datagram that is given up. @first is its first fragment, or NULL if that never came. */
typedef void lost_fn(enum fragments_end end, const struct frame *first, const struct route *route,
		     void *context);

struct fragments;

struct fragments *fragments_new(lost_fn *lost, void *context);
/* Gives up all that are under way. @f may be NULL. */
void fragments_free(struct fragments *f);
/* Gives up those that a receiver would have, by the time @now_ns. */
void fragments_expire(struct fragments *f, __u64 now_ns);

/*
 * Takes in the whole fragment @frame. If that completes a datagram, @frame becomes it until the
 * next call, route->fragments is set, and the result is true.
 */
bool fragments_add(struct fragments *f, struct frame *frame, const struct packet *packet,
		   struct route *route);

#endif
