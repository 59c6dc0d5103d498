// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "cases/hashes.h"

struct hash_job job;

int hash(struct xdp_md *ctx);

SEC("xdp")
int hash(struct xdp_md *ctx)
{
	hash_job_run(&job);
	return XDP_PASS;
}

char _license[] SEC("license") = "Dual BSD/GPL";
