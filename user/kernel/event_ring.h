/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The one reader of a classifier's events. */
#ifndef LCAF_USER_KERNEL_EVENT_RING_H
#define LCAF_USER_KERNEL_EVENT_RING_H

#include "maps/maps.h"
#include "output/emit.h"

/* @frame has event->captured bytes. Returns 0 to go on. */
typedef int event_fn(const struct lcaf_event *event, const __u8 *frame, void *context);

struct event_reader {
	struct ring_buffer *ring;
	int lock;
	__u32 left; /* in this turn */
	event_fn *visit;
	void *context;
};

/*
 * Returns -EBUSY, in silence, if another process is the reader. Call event_reader_close() either
 * way.
 */
int event_reader_open(struct event_reader *reader, const struct maps *maps);
void event_reader_close(struct event_reader *reader);

/* Readable when events wait. */
int event_reader_fd(const struct event_reader *reader);
/*
 * Visits those that wait, or a few hundred of them. Returns what a visit returned, if that was
 * negative.
 */
int event_reader_drain(struct event_reader *reader);

/* Zeroed to start with. */
struct loss_watch {
	__u64 reported, next_ns;
};

/* Warns of events lost since the last warning: once a second at most, or @at_once. */
void loss_watch_check(struct loss_watch *watch, const struct maps *maps, bool at_once);

#endif
