/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Where the stream reader's bytes are: the frame and a map in the kernel, and memory on the host.
 */
#ifndef LCAF_TCP_SOURCE_H
#define LCAF_TCP_SOURCE_H

#include "session.h"

#ifdef __bpf__
typedef struct xdp_md frame_source;

static __always_inline bool source_load(frame_source *frame, __u32 at, __u8 *to, __u64 size)
{
	return !bpf_xdp_load_bytes(frame, at, to, (__u32)size);
}

static __always_inline struct stream_spill *spill_at(void *spills, __u32 slot)
{
	return bpf_map_lookup_elem(spills, &slot);
}
#else
typedef const __u8 frame_source;

static inline bool source_load(frame_source *frame, __u32 at, __u8 *to, __u64 size)
{
	__builtin_memcpy(to, frame + at, size);
	return true;
}

static inline struct stream_spill *spill_at(void *spills, __u32 slot)
{
	return (struct stream_spill *)spills + slot;
}
#endif

#endif
