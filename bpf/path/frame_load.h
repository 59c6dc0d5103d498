/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The parser reads a copy of the frame. A packet pointer cannot be handed to a global function,
 * and a copy serves linear and multi-buffer frames alike, with one check for each read.
 */
#ifndef LCAF_BPF_PATH_FRAME_LOAD_H
#define LCAF_BPF_PATH_FRAME_LOAD_H

#include "base/frame_source.h"
#include "lib/judged.h"
#include "parser/frame.h"
#include "parser/prefilter.h"

#define CHUNK 32
#define START_BYTES 128	    /* tags, an IPv6 header with a few extensions, ports and a nonce */
#define LINEAR_COPY_MAX 512 /* beyond this, the helper's memcpy() makes up for its calls */

/* For a driver that leaves the headers out of the first buffer, as mlx5 can. */
GLOBAL(bool look_at_copy(frame_source *frame))
{
	__u8 start[PREFILTER_BYTES] __aligned8 = { 0 };
	const __u64 size = size_up_to(source_length(frame), sizeof(start));

	return !source_load(frame, 0, start, size) || first_look(start, start + size) != LOOK_OTHER;
}

static __always_inline bool may_be_lisp(frame_source *frame)
{
	const enum first_look look = first_look(source_start(frame), source_end(frame));

	return unlikely(look == LOOK_TOO_SHORT) ? look_at_copy(frame) : look == LOOK_MAY_BE_LISP;
}

/* Returns false unless @len is short, by the constant @most, and all in the first buffer. */
static __always_inline bool copy_linear(const frame_source *frame, __u8 *to, __u32 len, __u32 most)
{
	const __u8 *data = source_start(frame), *end = source_end(frame);
	const __u64 last = bounded(len - CHUNK, most);

	if (last != len - CHUNK || data + last + CHUNK > end)
		return false;
	copy_words(to + last, data + last, CHUNK);
	/* In a loop, clang 14 starts the pointer before the packet, which Linux 7.2 refuses. */
	__unroll
	for (__u32 at = 0; at < most && data + at + CHUNK <= end; at += CHUNK)
		copy_words(to + at, data + at, CHUNK);
	return true;
}

/* Copies up to START_BYTES of the first buffer. Returns how many. */
static __always_inline __u32 frame_load_start(const frame_source *frame, __u8 *to)
{
	const __u32 len = min_u32((__u32)(source_end(frame) - source_start(frame)), START_BYTES);

	return copy_linear(frame, to, len, START_BYTES) ? len : 0;
}

/* Where the IP packet behind up to one tag says that it ends, or 0. */
static __always_inline __u32 declared_length(const __u8 *data, const __u8 *end)
{
	__u32 at = ETHER_HEADER;

	if (data + ETHER_HEADER + VLAN_TAG + IPV4_HEADER > end)
		return 0;
	if (unlikely(is_vlan(be16(data + ETHER_ADDRESSES)))) {
		data += VLAN_TAG;
		at += VLAN_TAG;
	}
	if (be16(data + ETHER_ADDRESSES) == ETHER_IPV4)
		return at + be16(data + ETHER_HEADER + 2);
	return be16(data + ETHER_ADDRESSES) == ETHER_IPV6 ?
		       at + IPV6_HEADER + be16(data + ETHER_HEADER + 4) :
		       0;
}

/*
 * The helper adds up all the buffers. It is not needed where the first is short and ends with its
 * IP packet: any more could hold only padding, which no receiver reads.
 */
static __always_inline __u32 frame_length(frame_source *frame)
{
	const __u8 *data = source_start(frame), *end = source_end(frame);
	const __u32 first = (__u32)(end - data);

	return first && first < LINEAR_COPY_MAX && declared_length(data, end) == first ?
		       first :
		       source_length(frame);
}

/* Copies the first FRAME_MAX of the frame's @len bytes. */
static __always_inline bool frame_load(frame_source *frame, __u8 *to, __u32 len)
{
	return copy_linear(frame, to, len, LINEAR_COPY_MAX) ||
	       source_load(frame, 0, to, size_up_to(len, FRAME_MAX));
}

/* Copies the frame into the walk, and sees what it is. */
static __always_inline enum frame_class frame_take(frame_source *frame, struct message *m)
{
	__u32 len;

	m->walk.options.is_own = frame_is_outgoing();
	m->frame_len = frame_length(frame);
	if (!frame_load(frame, m->walk.frame, RELOAD(m->frame_len)))
		return frame_is_outgoing() ? FRAME_HIDDEN : FRAME_OTHER;
	len = RELOAD(m->frame_len);
	return read_headers(&m->walk, len, len);
}

#endif
