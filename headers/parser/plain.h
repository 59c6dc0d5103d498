/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The size of an address that is not an LCAF. */
#ifndef LCAF_PARSER_PLAIN_H
#define LCAF_PARSER_PLAIN_H

#include "cursor.h"

/* Both are beyond any frame, so that skip() refuses them. */
#define SIZE_UNKNOWN 0x20000U
#define SIZE_UNTERMINATED 0x20001U

#define EACH_BYTE(value) (0x0101010101010101ULL * (value))

/* Moves w->scan on by a word, or up to the NUL in that word. */
static __always_inline long name_scan_step(__u32 index, void *context)
{
	struct walk *w = *(struct walk **)context;
	const __u64 word = be64(frame_at(w, w->scan));
	/* The top bit of each byte that is not zero, without carries between the bytes. */
	__u64 filled = (((word & EACH_BYTE(0x7f)) + EACH_BYTE(0x7f)) | word) & EACH_BYTE(0x80);

	if (filled == EACH_BYTE(0x80)) {
		w->scan += sizeof(word);
		return w->scan < w->end ? LOOP_CONTINUE : LOOP_BREAK;
	}
	/* Keep only the bits in front of the first zero byte, and add them up. */
	filled ^= EACH_BYTE(0x80);
	filled |= filled >> 8;
	filled |= filled >> 16;
	filled |= filled >> 32;
	w->scan += (__u32)((((filled >> 7) ^ EACH_BYTE(1)) * EACH_BYTE(1)) >> 56);
	return LOOP_BREAK;
}

/* Counts the terminating NUL. */
static __always_inline __u32 name_size(struct walk *w, __u32 at)
{
	w->scan = at;
	eager_loop(1, FRAME_MAX / sizeof(__u64), name_scan_step, &w);
	return w->scan < w->end ? w->scan + 1 - at : SIZE_UNTERMINATED;
}

static __always_inline __u32 plain_size(struct walk *w, __u32 afi, __u32 at)
{
	switch (afi) {
	case AFI_NONE:
		return 0;
	case AFI_IPV4:
	case AFI_IPV6:
		return ip_size(afi);
	case AFI_MAC:
		return 6;
	case AFI_MAC48:
		return has_quirk(w, QUIRK_MORE_AFIS) ? 6 : SIZE_UNKNOWN;
	case AFI_E164:
		return has_quirk(w, QUIRK_MORE_AFIS) ? 8 : SIZE_UNKNOWN;
	case AFI_NAME:
		return name_size(w, at);
	default:
		return SIZE_UNKNOWN;
	}
}

#endif
