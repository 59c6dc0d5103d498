/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What the kernel says that a loaded classifier costs. */
#ifndef LCAF_SELFTESTS_LIB_COST_H
#define LCAF_SELFTESTS_LIB_COST_H

#include "maps/maps.h"

struct cost {
	__u32 verified_instructions;
	__u32 jited_bytes;
	__u64 map_bytes;
};

/* Of the program, and of every map that it uses. */
struct cost cost_of(int program);
/* Its bytes. */
__u64 cost_of_map(int fd);

#endif
