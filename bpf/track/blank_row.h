/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What lcaf_registry and lcaf_router have in common. */
#ifndef LCAF_BPF_TRACK_BLANK_ROW_H
#define LCAF_BPF_TRACK_BLANK_ROW_H

#include "track/unregistered.h"

static const union {
	struct lcaf_registry_value registry;
	struct lcaf_router_value router;
} blank_row;

static __always_inline void *blank_row_make(void *map, const void *key, __u64 *inserted)
{
	*inserted += map_insert(map, key, &blank_row);
	return map_lookup(map, key);
}

#endif
