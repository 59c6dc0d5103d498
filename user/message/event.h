/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Prints an event on one line. */
#ifndef LCAF_USER_MESSAGE_EVENT_H
#define LCAF_USER_MESSAGE_EVENT_H

#include "abi/state.h"
#include "output/emit.h"

/* As the last of @count events that its line stands for. */
void emit_events(struct emitter *e, const struct lcaf_event *event, const __u8 *frame, __u64 count);

static inline void emit_event(struct emitter *e, const struct lcaf_event *event, const __u8 *frame)
{
	emit_events(e, event, frame, 1);
}

#endif
