/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Finds the control messages in the frames of a capture, and keeps its totals. */
#ifndef LCAF_CAPTURE_READING_H
#define LCAF_CAPTURE_READING_H

#include "capture/streams.h"
#include "capture/totals.h"

/* Zeroed to start with, but for the policy. */
struct reading {
	const struct policy *policy;
	struct analysis analysis;
	struct capture_totals totals;
	struct streams *streams;
};

/* Returns 0 to go on. Over TCP, frame->shift leads to offsets in the message. */
typedef int message_fn(struct analysis *a, const struct frame *frame, void *context);

/* Visits each message that @frame holds or completes. */
int reading_take(struct reading *r, const struct frame *frame, message_fn *visit, void *context);

/* Settles the totals, and frees the rest. May be called twice. */
void reading_end(struct reading *r);

#endif
