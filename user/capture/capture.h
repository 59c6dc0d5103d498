/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Frames from a capture file or from hex digits, all made Ethernet for the parser. */
#ifndef LCAF_USER_CAPTURE_CAPTURE_H
#define LCAF_USER_CAPTURE_CAPTURE_H

#include "target.h"

#define CAPTURE_FRAME_MAX (65535 + 64) /* the longest IP packet, and its link headers */

struct frame {
	const __u8 *bytes;
	__u32 len;
	__u32 wire_len; /* more than len, if the capture kept only the start */
	__u32 number;	/* from 1 */
	__s32 shift;	/* add it to an offset in bytes[], for the offset in what the user gave */
	bool bare;	/* only a message was given, and its headers are made up */
	__u64 time_ns;	/* since the epoch */
};

/* Returns 0 to go on. */
typedef int frame_fn(const struct frame *frame, void *context);

/*
 * Visits each frame of the file @path, or of standard input if that is "-". A file that is cut
 * short gives its frames first, and then the error. @streaming: @visit prints as it goes.
 */
int capture_read(const char *path, bool streaming, frame_fn *visit, void *context);

/* Visits the one frame, IP packet or bare control message that @hex spells. */
int capture_hex(const char *hex, frame_fn *visit, void *context);

#endif
