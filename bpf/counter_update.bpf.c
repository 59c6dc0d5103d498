// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Changes part of a value that the classifier is writing, which a system call cannot do atomically.
 * Never attached: the command runs it, with a request as the frame.
 */
#include "base/counter_update.h"

/* The loader sets this, and puts the real table in the place of the next. */
const volatile __u32 value_size = sizeof(__u64);

struct {
	__uint(type, BPF_MAP_TYPE_LRU_HASH);
	__uint(max_entries, 1);
	__uint(key_size, sizeof(__u64));
	__uint(value_size, sizeof(__u64));
} table SEC(".maps");

int update_word(struct xdp_md *ctx);

SEC("xdp")
int update_word(struct xdp_md *ctx)
{
	const struct counter_update *request = (const struct counter_update *)(long)ctx->data;
	__u64 *value;
	__u64 word;

	if ((const void *)(request + 1) > (const void *)(long)ctx->data_end)
		return XDP_ABORTED;
	value = bpf_map_lookup_elem(&table, request->key);
	word = request->word;
	if (!value || word >= value_size / sizeof(__u64))
		return XDP_PASS;
	if (request->counter)
		__sync_fetch_and_add(&value[word], request->is - request->was);
	else
		__sync_val_compare_and_swap(&value[word], request->was, request->is);
	return XDP_PASS;
}

char _license[] SEC("license") = "Dual BSD/GPL";
