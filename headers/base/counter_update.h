/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* A request to bpf/counter_update.bpf.c. */
#ifndef LCAF_BASE_COUNTER_UPDATE_H
#define LCAF_BASE_COUNTER_UPDATE_H

#include "base/target.h"

/* Changes 64 bits of a value from @was to @is. */
struct counter_update {
	__u64 key[7]; /* room for that of any table */
	__u64 was, is;
	__u32 word;
	bool counter; /* add the difference; otherwise leave what is no longer @was */
};

#endif
