/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What is on an interface's XDP hook. */
#ifndef LCAF_KERNEL_HOOK_STATE_H
#define LCAF_KERNEL_HOOK_STATE_H

#include <linux/bpf.h>
#include <xdp/libxdp.h>

#include "kernel/link.h"

#define DISPATCHER_NAME "xdp_dispatcher"
#define DISPATCHER_FILE "xdp-dispatcher.o"

struct hook {
	const char *name;
	int ifindex;
	struct link link;
	enum xdp_attach_mode mode;
	__u32 root_id; /* the program on the hook itself, or 0 */
	char root_name[BPF_OBJ_NAME_LEN];
	bool dispatched;  /* that is libxdp's dispatcher */
	__u32 program_id; /* ours, or 0 */
	__u32 slot;	  /* of ours in the dispatcher */
	__u32 slots;	  /* in use there */
};

#endif
