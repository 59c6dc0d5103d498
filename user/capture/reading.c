// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "capture/reading.h"

static int visit_message(struct reading *r, const struct frame *frame, message_fn *visit,
			 void *context)
{
	const struct walk_result *found = &r->analysis.walk.found;

	r->totals.lisp++;
	r->totals.faults += found->fault != REASON_NONE;
	r->totals.snapped += found->snapped;
	r->totals.framed += found->tcp;
	return visit(&r->analysis, frame, context);
}

static int read_segment(struct reading *r, const struct frame *frame, message_fn *visit,
			void *context)
{
	struct frame message = *frame;
	int err = 0;

	if (!r->streams)
		r->streams = streams_new(&r->totals.tcp);
	streams_open(r->streams, &r->analysis, frame);
	while (streams_next(r->streams, &r->analysis)) {
		message.shift = -(__s32)r->analysis.framed_at;
		err = err ?: visit_message(r, &message, visit, context);
	}
	return err;
}

int reading_take(struct reading *r, const struct frame *frame, message_fn *visit, void *context)
{
	struct analysis *a = &r->analysis;

	r->totals.frames++;
	a->bare = frame->bare;
	if (analysis_walk(a, r->policy, frame->bytes, frame->len, frame->wire_len))
		return visit_message(r, frame, visit, context);
	if (a->class == FRAME_SEGMENT)
		return read_segment(r, frame, visit, context);
	totals_count_other(&r->totals, a);
	return 0;
}

void reading_end(struct reading *r)
{
	streams_free(r->streams);
	r->streams = NULL;
}
