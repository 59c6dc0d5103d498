// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What a frame costs on a veth before any filter has looked at it. */
#include <linux/bpf.h>
#include <bpf/bpf_helpers.h>

int drop_all(struct xdp_md *ctx);

SEC("xdp.frags")
int drop_all(struct xdp_md *ctx)
{
	return XDP_DROP;
}

char _license[] SEC("license") = "Dual BSD/GPL";
