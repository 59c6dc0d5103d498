// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The least that an XDP program can do and still count: the benchmark's floor. */
#include <linux/bpf.h>
#include <bpf/bpf_helpers.h>

struct {
	__uint(type, BPF_MAP_TYPE_PERCPU_ARRAY);
	__uint(max_entries, 1);
	__type(key, __u32);
	__type(value, __u64);
} packets SEC(".maps");

int count_and_pass(struct xdp_md *ctx);

SEC("xdp.frags")
int count_and_pass(struct xdp_md *ctx)
{
	const __u32 first = 0;
	__u64 *count = bpf_map_lookup_elem(&packets, &first);

	if (count)
		++*count;
	return XDP_PASS;
}

char _license[] SEC("license") = "Dual BSD/GPL";
