/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What is inside the LCAFs of rows: a copy of lcaf_members. */
#ifndef LCAF_REGISTRY_MEMBERS_H
#define LCAF_REGISTRY_MEMBERS_H

#include "maps/table.h"
#include "util/vector.h"

struct members_entry {
	struct lcaf_members_key key;
	struct lcaf_members value;
};

/* Zeroed, it is empty, as it stays under a program of an earlier release. The caller frees @at. */
typedef VECTOR(struct members_entry) members_table;

int members_read(members_table *table, const struct maps *maps);

/* Makes it hold only those of one row. */
void members_fetch(members_table *table, const struct maps *maps, const struct table_entry *entry);
/* To a table of a few. */
void members_add(members_table *table, const struct table_entry *entry, __u32 place,
		 const struct lcaf_members *members);
struct lcaf_members_key members_key(const struct table_entry *entry, __u32 place);

/* Of the row's locator at @place, or of its EID. NULL if there is none, or it is not known. */
const struct lcaf_members *members_of(const members_table *table, const struct table_entry *entry,
				      __u32 place);

/* Whether the row has an LCAF with members that are not known. */
bool members_are_missing(const members_table *table, const struct table_entry *entry);

/* Deletes the entries of lcaf_members that no row has, as after `clear`. */
int members_sweep(const struct maps *maps);

#endif
