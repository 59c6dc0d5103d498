// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * A test run repeats one frame. This changes four bytes of it each time, and then runs the
 * classifier.
 */
#include <linux/bpf.h>
#include <bpf/bpf_endian.h>
#include <bpf/bpf_helpers.h>

#define EID_AT 102		   /* in sample_register(), behind Ethernet, IPv4 and UDP */
#define SOURCE_AT 26		   /* of IPv6, its second word */
#define LCG_MULTIPLIER 2891336453U /* with it, every word comes once in 2^32 */

struct {
	__uint(type, BPF_MAP_TYPE_PROG_ARRAY);
	__uint(max_entries, 1);
	__type(key, __u32);
	__type(value, __u32);
} next SEC(".maps");

int vary(struct xdp_md *ctx);

/*
 * The three words of the MAC addresses are the first EID, how many there are, and whose turn it
 * is. If the first is 0, it draws a random source instead.
 */
SEC("xdp.frags")
int vary(struct xdp_md *ctx)
{
	__u32 *words = (__u32 *)(long)ctx->data;
	__u8 *bytes = (__u8 *)words;
	__u32 *eid = (__u32 *)(bytes + EID_AT);
	__u32 n;

	if ((void *)(eid + 1) > (void *)(long)ctx->data_end)
		return XDP_ABORTED;
	if (!words[0]) {
		words[2] = words[2] * LCG_MULTIPLIER + 1;
		*(__u32 *)(bytes + SOURCE_AT) = bpf_htonl(words[2]);
		bpf_tail_call(ctx, &next, 0);
	}
	n = bpf_ntohl(words[2]) + 1;
	if (n >= bpf_ntohl(words[1]))
		n = 0;
	words[2] = bpf_htonl(n);
	*eid = bpf_htonl(bpf_ntohl(words[0]) + n);
	bpf_tail_call(ctx, &next, 0);
	return XDP_ABORTED;
}

char _license[] SEC("license") = "Dual BSD/GPL";
