/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Takes tunnel, mirror and tag headers off a frame, one at a time. */
#ifndef LCAF_CAPTURE_UNWRAP_H
#define LCAF_CAPTURE_UNWRAP_H

#include "capture/frame.h"

/*
 * Makes @frame what is inside its outermost wrapping, and returns the name of that. Returns NULL if
 * there is none; frame->opaque then says whether it could hide a message all the same.
 */
const char *unwrap(struct frame *frame, struct frame_buffer *buffer);

/* Whether it is that of a tag or wrapping, or of a protocol that carries no IP. */
bool ether_type_is_known(__u32 ether_type);

#endif
