/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The headers of a frame, read without the limits of the kernel's parser. */
#ifndef LCAF_CAPTURE_PACKET_H
#define LCAF_CAPTURE_PACKET_H

#include "capture/frame.h"

/* Offsets are in the frame. */
struct packet {
	__u32 tags;
	__u32 ether_type; /* after those */
	__u32 at;	  /* of what that announces */

	/* The rest is 0 unless it is IP. Extension headers and AH are stepped over. */
	__u32 payload_at, end; /* by its own length */
	__u32 protocol;
	__u32 extensions;
	bool authenticated; /* it has an AH */
	/* In a fragment, the payload is what follows the IPv4 header or the Fragment header. */
	bool is_fragment, more_fragments;
	__u32 fragment_offset, fragment_id;
};

/* Of a fragment, only the first is followed further, and only if @into_fragment. */
struct packet packet_read(const struct frame *frame, bool into_fragment);

/* Takes an IP packet that is longer than its frame for one that frame->copier has cut, if any. */
void packet_note_cut(struct frame *frame);

/* The 8 or 16 bits at @at, or 0 beyond the frame. */
static inline __u32 frame_u8(const struct frame *frame, __u32 at)
{
	return at < frame->len ? frame->bytes[at] : 0;
}

static inline __u32 frame_u16(const struct frame *frame, __u32 at)
{
	return frame_u8(frame, at) << 8 | frame_u8(frame, at + 1);
}

/* The EtherType of the IP packet at @at, or 0. */
__u32 ether_type_by_version(const struct frame *frame, __u32 at);

/*
 * Writes an Ethernet header and the packet's bare IP header, for an unfragmented payload of @size
 * bytes, so that they end at @end. Returns their size. They may lie over the frame itself.
 */
__u32 packet_write_headers(__u8 *end, const struct frame *frame, const struct packet *packet,
			   __u32 size);

#define PACKET_HEADERS_MAX (ETHER_HEADER + IPV6_HEADER)

#endif
