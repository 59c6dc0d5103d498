// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "capture/frame.h"

#include <stdint.h>
#include <string.h>

/* The frame may be in @buffer already. */
void frame_relink(struct frame *frame, struct frame_buffer *buffer, __u32 at, __u32 ether_type)
{
	const __u32 size =
		min_u32(frame->len - min_u32(at, frame->len), CAPTURE_FRAME_MAX - ETHER_HEADER);

	memmove(buffer->bytes + ETHER_HEADER, frame->bytes + min_u32(at, frame->len), size);
	memset(buffer->bytes, 0, ETHER_ADDRESSES);
	put16(buffer->bytes + ETHER_ADDRESSES, ether_type);
	frame->bytes = buffer->bytes;
	frame->shift += (__s32)at - ETHER_HEADER;
	frame->len = ETHER_HEADER + size;
	frame->wire_len =
		ETHER_HEADER + min_u32(frame->wire_len - min_u32(at, frame->wire_len), INT32_MAX);
}

void frame_drop_fcs(struct frame *frame, __u32 size)
{
	if (frame->wire_len < frame->len)
		frame->wire_len = frame->len;
	frame->wire_len -= min_u32(size, frame->wire_len);
	frame->len = min_u32(frame->len, frame->wire_len);
}

void frame_give_up(struct frame *frame, const char *kind)
{
	frame->opaque = kind;
	frame->len = frame->wire_len = 0;
}
