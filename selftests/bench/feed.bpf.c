// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* A test run repeats one frame. This replaces it with the next of an array, and runs a program. */
#include "base/map.h"
#include "bench/feed.h"

struct {
	__uint(type, BPF_MAP_TYPE_ARRAY);
	__uint(map_flags, BPF_F_MMAPABLE);
	__uint(max_entries, 1); /* set by the loader */
	__type(key, __u32);
	__type(value, struct fed_frame);
} frames SEC(".maps");

struct {
	__uint(type, BPF_MAP_TYPE_ARRAY);
	__uint(max_entries, FED_CPUS);
	__type(key, __u32);
	__type(value, struct feed_cursor);
} cursors SEC(".maps");

struct {
	__uint(type, BPF_MAP_TYPE_PROG_ARRAY);
	__uint(max_entries, 1);
	__type(key, __u32);
	__type(value, __u32);
} next SEC(".maps");

int feed(struct xdp_md *ctx);

SEC("xdp.frags")
int feed(struct xdp_md *ctx)
{
	struct feed_cursor *cursor = lookup_index(&cursors, bpf_get_smp_processor_id());
	struct fed_frame *frame = cursor ? lookup_index(&frames, cursor->next++) : NULL;
	const __u64 size = opaque(frame ? frame->size : 0);

	if (!frame || size < 1 || size > sizeof(frame->bytes) ||
	    bpf_xdp_adjust_tail(ctx, (int)(size - bpf_xdp_get_buff_len(ctx))) ||
	    bpf_xdp_store_bytes(ctx, 0, frame->bytes, (__u32)size))
		return XDP_ABORTED;
	bpf_tail_call(ctx, &next, 0);
	return XDP_ABORTED;
}

char _license[] SEC("license") = "Dual BSD/GPL";
