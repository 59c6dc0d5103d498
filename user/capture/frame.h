/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* A captured frame, made Ethernet for the parser. */
#ifndef LCAF_CAPTURE_FRAME_H
#define LCAF_CAPTURE_FRAME_H

#include "base/wire.h"
#include "message/route.h"

#define CAPTURE_FRAME_MAX (65535 + 64) /* the longest IP packet, and its link headers */

struct frame {
	const __u8 *bytes;
	__u32 len;
	__u32 wire_len;	 /* more than len, if the capture kept only the start */
	enum cut cut;	 /* why */
	enum cut copier; /* what has copied it and may have cut it unsaid, if not CUT_SNAP_LENGTH */
	__u32 number;	 /* from 1 */
	__s32 shift;	 /* add it to an offset in bytes[], for the offset in what the user gave */
	bool bare;	 /* only a message was given, and its headers are made up */
	__u64 time_ns;	 /* since the epoch */
	const char
		*opaque; /* the kind of a frame that cannot be looked into; it then has no bytes */
};

struct frame_buffer {
	__u8 bytes[CAPTURE_FRAME_MAX];
};

/* Returns 0 to go on. */
typedef int frame_fn(const struct frame *frame, void *context);

static inline void put16(__u8 *at, __u32 value)
{
	*(wire16 *)at = bpf_htons((__u16)value);
}

/* Makes @frame what it holds from @at on, behind an Ethernet header with @ether_type. */
void frame_relink(struct frame *frame, struct frame_buffer *buffer, __u32 at, __u32 ether_type);

/* Takes off the last @size bytes that it had on the wire. */
void frame_drop_fcs(struct frame *frame, __u32 size);

/* Leaves it empty, and gives the reason. */
void frame_give_up(struct frame *frame, const char *kind);

#endif
