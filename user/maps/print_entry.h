/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Prints an entry of a per-type map. */
#ifndef LCAF_USER_MAPS_PRINT_ENTRY_H
#define LCAF_USER_MAPS_PRINT_ENTRY_H

#include "maps/table.h"
#include "output/emit.h"

/* Orders entries of one table by what a reader would sort them by. */
int entry_compare(const struct table_entry *a, const struct table_entry *b, enum lcaf_kind kind);

void emit_entry(struct emitter *e, enum lcaf_kind kind, const struct table_entry *entry,
		const struct clock *clock);

#endif
