/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Moves tables into larger ones while frames arrive. They are copied, the program is swapped, and
 * then what the old program did after the copy is carried over.
 */
#ifndef LCAF_USER_KERNEL_GROW_H
#define LCAF_USER_KERNEL_GROW_H

#include "kernel/handover.h"
#include "kernel/hook.h"
#include "kernel/object.h"
#include "maps/table.h"
#include "util/vector.h"

/* Zeroed, nothing grows. */
struct growth {
	struct maps old; /* only the maps that grow */
	int mark;	 /* of tables_mark_growing() */
	struct handover handover;
	VECTOR(struct table_entry) copied[TABLE_COUNT];
};

/* Puts larger copies into @maps, which no program may use but those on the @count @hooks. */
int growth_prepare(struct growth *growth, struct maps *maps, const struct table_sizes *sizes,
		   const struct hook *hooks, size_t count);
/* After the swap. */
int growth_finish(struct growth *growth, struct maps *maps);
void growth_free(struct growth *growth);

#endif
