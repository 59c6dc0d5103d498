/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Whether two walks of one frame have found the same. */
#ifndef LCAF_SELFTESTS_LIB_SAME_WALK_H
#define LCAF_SELFTESTS_LIB_SAME_WALK_H

#include <string.h>

#include "parser/walk.h"

static inline bool same_walk(const struct walk *a, const struct walk *b)
{
	return !memcmp((const __u8 *)&a->found, (const __u8 *)&b->found, sizeof(a->found)) &&
	       !memcmp(&a->sender, &b->sender, sizeof(a->sender)) &&
	       !memcmp((const __u8 *)a->items, (const __u8 *)b->items,
		       a->found.items * sizeof(a->items[0]));
}

#endif
