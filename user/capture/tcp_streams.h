/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The TCP sessions of a capture, read by the kernel's stream reader in fixed memory. */
#ifndef LCAF_CAPTURE_TCP_STREAMS_H
#define LCAF_CAPTURE_TCP_STREAMS_H

#include "abi/session.h"
#include "capture/frame.h"
#include "message/analysis.h"

struct streams;

struct streams *streams_new(struct lcaf_tcp_counters *counts);
/* Counts what was still waiting for its end as unread. @streams may be NULL. */
void streams_free(struct streams *streams);

/*
 * Takes in the FRAME_SEGMENT that @a has walked. Then streams_next() puts each message that it
 * completes into @a, and must be called until it returns false.
 */
void streams_open(struct streams *streams, const struct analysis *a, const struct frame *frame);
bool streams_next(struct streams *streams, struct analysis *a);

#endif
