/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What the benchmark tells lookups.bpf.c: the entries that a message has made. */
#ifndef LCAF_SELFTESTS_BENCH_LOOKUPS_H
#define LCAF_SELFTESTS_BENCH_LOOKUPS_H

#include "tables.h"

#define LOOKUPS_MAX 16

struct lookups {
	__u32 count;
	struct lookup {
		union lcaf_key key;
		enum lcaf_kind kind;
	} at[LOOKUPS_MAX];
};

#endif
