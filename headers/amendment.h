/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* A request to bpf/amender.bpf.c. */
#ifndef LCAF_AMENDMENT_H
#define LCAF_AMENDMENT_H

#include "target.h"

/* Changes 64 bits of a value from @was to @is. */
struct amendment {
	__u64 key[7]; /* room for that of any table */
	__u64 was, is;
	__u32 word;
	bool counter; /* add the difference; otherwise leave what is no longer @was */
};

#endif
