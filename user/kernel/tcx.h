/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * An interface's tcx egress hook, from Linux 6.6, and our program on it. Its programs run before
 * any tc filter, and need no qdisc. Nothing here reports its errors.
 */
#ifndef LCAF_KERNEL_TCX_H
#define LCAF_KERNEL_TCX_H

#include <stdbool.h>
#include <linux/bpf.h>

/* BPF_TCX_EGRESS and BPF_F_BEFORE, which the headers of Debian 12 lack. */
#define TCX_EGRESS_HOOK ((enum bpf_attach_type)47)
#define TCX_AT_THE_FRONT (1U << 3)

struct tcx_state {
	int ifindex;
	bool is_supported;
	__u32 program_id; /* ours, or 0 */
	__u32 ahead;	  /* other programs before ours; all of them, if ours is not there */
};

int tcx_query(struct tcx_state *tcx, int ifindex);
/* The id of the program that runs first, or 0. It takes one system call. */
__u32 tcx_first(int ifindex);

/* Puts the program first, in the place of any other of ours. */
int tcx_attach(const struct tcx_state *tcx, int program_fd);
int tcx_detach(const struct tcx_state *tcx);

#endif
