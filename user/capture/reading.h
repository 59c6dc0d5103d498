/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Finds the control messages in the frames of a capture, and keeps its totals. */
#ifndef LCAF_CAPTURE_READING_H
#define LCAF_CAPTURE_READING_H

#include "capture/fragments.h"
#include "capture/tcp_streams.h"
#include "capture/totals.h"

/* Returns 0 to go on. Over TCP, frame->shift leads to offsets in the message. */
typedef int message_fn(struct analysis *a, const struct frame *frame, void *context);

struct reading {
	const struct policy *policy;
	message_fn *visit;
	void *context;
	bool reassembles;

	struct analysis analysis;
	struct capture_totals totals;
	struct frame innermost; /* of the last frame: what the analysis has walked */
	struct streams *streams;
	struct fragments *fragments;
	struct frame_buffer buffer, spare;
};

/* Of a zeroed @r. @visit may be NULL. */
static inline void reading_start(struct reading *r, const struct policy *policy, message_fn *visit,
				 void *context)
{
	r->policy = policy;
	r->visit = visit;
	r->context = context;
}

/* Visits each message that @frame holds or completes. A frame_fn, for a struct reading. */
int reading_take(const struct frame *frame, void *reading);

/* Visits the messages that still lack fragments, settles the totals and frees the rest. */
void reading_end(struct reading *r);

#endif
