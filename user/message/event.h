/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Prints an event on one line. */
#ifndef LCAF_USER_MESSAGE_EVENT_H
#define LCAF_USER_MESSAGE_EVENT_H

#include "output/emit.h"
#include "state.h"

void emit_event(struct emitter *e, const struct lcaf_event *event, const __u8 *frame);

#endif
