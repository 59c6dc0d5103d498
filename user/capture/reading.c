// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "capture/reading.h"

#include "capture/unwrap.h"

static int visit_message(struct reading *r, const struct frame *frame)
{
	totals_count_message(&r->totals, &r->analysis);
	return r->visit ? r->visit(&r->analysis, frame, r->context) : 0;
}

static int read_segment(struct reading *r, const struct frame *frame)
{
	struct frame message = *frame;
	int err = 0;

	if (!r->streams)
		r->streams = streams_new(&r->totals.tcp);
	r->totals.cut[frame->cut].segments +=
		frame->len < min_u32(r->analysis.walk.ip.end, frame->wire_len);
	streams_open(r->streams, &r->analysis, frame);
	while (streams_next(r->streams, &r->analysis)) {
		message.shift = -(__s32)r->analysis.framed_at;
		err = err ?: visit_message(r, &message);
	}
	return err;
}

/* Takes one wrapping off. Returns false if there is none to take. */
static bool go_inside(struct frame *frame, struct frame_buffer *buffer, struct route *route)
{
	const char *name = unwrap(frame, buffer);

	if (name && route->depth == WRAPPINGS_MAX)
		frame_give_up(frame, "more than 8 wrappings");
	if (!name || frame->opaque)
		return false;
	route->wrappings[route->depth++] = name;
	route->unseen = true;
	route->fragmented = false;
	return true;
}

static void read_lost(enum fragments_end end, const struct frame *first, const struct route *route,
		      void *context);

/* Returns false if @frame is a fragment that now waits for the others. */
static bool put_together(struct reading *r, struct frame *frame, struct route *route)
{
	const struct packet packet = packet_read(frame, false);

	if (!r->reassembles || route->lost || !packet.is_fragment || packet.end > frame->len)
		return true;
	if (!r->fragments)
		r->fragments = fragments_new(read_lost, r);
	route->fragmented = fragments_add(r->fragments, frame, &packet, route);
	return route->fragmented;
}

static int read_frame(struct reading *r, struct frame *frame, struct route route,
		      struct frame_buffer *buffer)
{
	struct analysis *a = &r->analysis;
	bool lisp;

	do {
		if (!put_together(r, frame, &route))
			return 0;
		a->bare = frame->bare;
		lisp = analysis_walk(a, r->policy, frame->bytes, frame->len, frame->wire_len);
	} while (!lisp && a->class != FRAME_SEGMENT && go_inside(frame, buffer, &route));
	if (packet_read(frame, true).authenticated)
		route.wrappings[route.depth++] = "ah";
	a->route = route;
	a->route.cut = frame->cut;
	if (lisp)
		return visit_message(r, frame);
	if (a->class == FRAME_SEGMENT)
		return read_segment(r, frame);
	totals_count_other(&r->totals, a, frame);
	return 0;
}

/* The first fragment then stands for its message, as it does in the kernel. */
static void read_lost(enum fragments_end end, const struct frame *first, const struct route *route,
		      void *context)
{
	struct reading *r = context;
	struct route lost = *route;
	struct frame frame;

	*(end == FRAGMENTS_OVERLAP ? &r->totals.overlapping : &r->totals.incomplete) += 1;
	if (!first)
		return;
	frame = *first;
	lost.lost = end == FRAGMENTS_OVERLAP ? "its fragments overlap, so a receiver discards it" :
					       "some of its fragments are missing from the capture";
	read_frame(r, &frame, lost, &r->spare);
}

int reading_take(const struct frame *frame, void *reading)
{
	struct reading *r = reading;

	r->totals.frames++;
	fragments_expire(r->fragments, frame->time_ns);
	r->innermost = *frame;
	if (r->policy->mirror && frame->copier == CUT_SNAP_LENGTH) {
		r->innermost.copier = CUT_MIRROR;
		packet_note_cut(&r->innermost);
	}
	return read_frame(r, &r->innermost, (struct route){ .depth = 0 }, &r->buffer);
}

void reading_end(struct reading *r)
{
	fragments_free(r->fragments);
	r->fragments = NULL;
	streams_free(r->streams);
	r->streams = NULL;
}
