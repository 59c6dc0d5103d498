// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* A neighbour in the dispatcher that the kernel takes for one that resizes packets. */
#include "base/target.h"

int resize_and_pass(struct xdp_md *ctx);

SEC("xdp")
int resize_and_pass(struct xdp_md *ctx)
{
	bpf_xdp_adjust_tail(ctx, 0);
	return XDP_PASS;
}

char _license[] SEC("license") = "Dual BSD/GPL";
