/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Prints an event on one line. */
#ifndef LCAF_USER_OUTPUT_EVENT_H
#define LCAF_USER_OUTPUT_EVENT_H

#include "maps/maps.h"
#include "output/emit.h"

void emit_event(struct emitter *e, const struct lcaf_event *event, const __u8 *frame);

/* How many events the kernel could not report. */
static inline __u64 events_lost(const struct lcaf_counters *counters)
{
	return counters->events_limited + counters->events_overflow;
}

/* Zeroed to start with. */
struct loss_watch {
	__u64 reported, next_ns;
};

/* Warns of events lost since the last warning: once a second at most, or @at_once. */
void loss_watch_check(struct loss_watch *watch, const struct maps *maps, bool at_once);

#endif
