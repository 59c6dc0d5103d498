/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Reads a frame from the driver's buffers, from an outgoing socket buffer, or on the host. */
#ifndef LCAF_BASE_FRAME_SOURCE_H
#define LCAF_BASE_FRAME_SOURCE_H

#include "base/target.h"

/* Limits a @size that is not 0 to @most, in a form in which Linux 6.1 can see that it is not. */
static __always_inline __u64 size_up_to(__u32 size, __u32 most)
{
	return bounded(min_u32(size, most) - 1, most) + 1;
}

#ifdef __bpf__
#ifdef EGRESS_PROGRAM
typedef struct __sk_buff frame_source;
#else
typedef struct xdp_md frame_source;
#endif

/* This and the next bound the first buffer. */
static __always_inline const __u8 *source_start(const frame_source *frame)
{
	return (const __u8 *)(long)frame->data;
}

static __always_inline const __u8 *source_end(const frame_source *frame)
{
	return (const __u8 *)(long)frame->data_end;
}

#ifdef EGRESS_PROGRAM
static __always_inline __u32 source_length(frame_source *frame)
{
	return frame->len;
}

static __always_inline __u32 source_ifindex(const frame_source *frame)
{
	return frame->ifindex;
}

static __always_inline bool source_load(frame_source *frame, __u32 at, __u8 *to, __u64 size)
{
	return !bpf_skb_load_bytes(frame, at, to, (__u32)size);
}

/* Whether this host only passes it on. */
static __always_inline bool source_is_routed(const frame_source *frame)
{
	return frame->ingress_ifindex;
}

/* Of each datagram, if the frame is yet to be divided into several; else 0. */
static __always_inline __u32 source_datagram_size(const frame_source *frame)
{
	return frame->gso_size;
}
#else
static __always_inline __u32 source_length(frame_source *frame)
{
	return (__u32)bpf_xdp_get_buff_len(frame);
}

static __always_inline __u32 source_ifindex(const frame_source *frame)
{
	return frame->ingress_ifindex;
}

static __always_inline bool source_load(frame_source *frame, __u32 at, __u8 *to, __u64 size)
{
	return !bpf_xdp_load_bytes(frame, at, to, (__u32)size);
}
#endif
#else
typedef struct {
	const __u8 *bytes;
	__u32 len;
} frame_source;

static inline const __u8 *source_start(const frame_source *frame)
{
	return frame->bytes;
}

static inline const __u8 *source_end(const frame_source *frame)
{
	return frame->bytes + frame->len;
}

static inline __u32 source_length(frame_source *frame)
{
	return frame->len;
}

static inline __u32 source_ifindex(const frame_source *frame)
{
	return 0;
}

static inline bool source_is_routed(const frame_source *frame)
{
	return false;
}

static inline __u32 source_datagram_size(const frame_source *frame)
{
	return 0;
}

static inline bool source_load(frame_source *frame, __u32 at, __u8 *to, __u64 size)
{
	if (at + size > frame->len)
		return false;
	__builtin_memcpy(to, frame->bytes + at, size);
	return true;
}
#endif

#endif
