/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * An interface's tc egress filters, and ours among them: for kernels without tcx, and from release
 * 1.2.0. Nothing here reports its errors.
 */
#ifndef LCAF_KERNEL_TC_H
#define LCAF_KERNEL_TC_H

#include <stdbool.h>
#include <linux/types.h>

struct tc_state {
	int ifindex;
	bool has_clsact;
	bool has_ingress_qdisc; /* which has the place of clsact, and no egress hook */
	__u32 program_id;	/* ours, or 0 */
	__u32 handle;
	__u32 priority; /* of ours, or else the first that it could have */
	__u32 ahead;	/* other egress filters before ours */
	__u32 others;	/* of both directions */
};

int tc_query(struct tc_state *tc, int ifindex);

/* Adds our filter as early as it can be. One that is first gets another program between two
 * packets. */
int tc_attach(const struct tc_state *tc, int program_fd);
/* Also removes the clsact qdisc, if it was made for our filter and nobody else uses it. */
int tc_detach(const struct tc_state *tc);

#endif
