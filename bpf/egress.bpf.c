// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The classifier's other half, for tc: XDP sees only what arrives. It is an object of its own
 * because a function that the verifier checks once can take only one type of context. The loader
 * gives it the maps of the XDP program.
 */
#define EGRESS_PROGRAM

#include <linux/pkt_cls.h>

#include "path/outgoing.h"

int xdp_lcaf_egress(struct __sk_buff *skb);

/* Every packet goes on to the next filter. */
SEC("tc")
int xdp_lcaf_egress(struct __sk_buff *skb)
{
	watch_frame(skb);
	return TC_ACT_UNSPEC;
}

char _license[] SEC("license") = "Dual BSD/GPL";
