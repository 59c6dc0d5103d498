/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What lcaf_registry and lcaf_router have in common. */
#ifndef LCAF_BPF_ROWS_H
#define LCAF_BPF_ROWS_H

#include "guests.h"

static const union {
	struct lcaf_registry_value registry;
	struct lcaf_router_value router;
} blank_row;

#define COUNT_ACTIVITY(counter)                                                   \
	do {                                                                      \
		struct lcaf_activity *activity = lookup_index(&lcaf_activity, 0); \
                                                                                  \
		if (activity)                                                     \
			activity->counter++;                                      \
	} while (0)

static __always_inline void *row_make(void *map, const void *key, __u64 *inserted)
{
	*inserted += !bpf_map_update_elem(map, key, &blank_row, BPF_NOEXIST);
	return bpf_map_lookup_elem(map, key);
}

#endif
