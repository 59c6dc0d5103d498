/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Reads the tables in batches. @table is an enum lcaf_kind or an enum lcaf_table. */
#ifndef LCAF_USER_MAPS_TABLE_H
#define LCAF_USER_MAPS_TABLE_H

#include "abi/tables.h"
#include "maps/maps.h"

/* An entry of any table, with zeros after its key and after its value. */
struct table_entry {
	union {
		union lcaf_key key;
		struct lcaf_registrant_key registrant;
		struct lcaf_registry_key registration;
		struct lisp_ip sender;
	};
	union {
		union lcaf_value value;
		__u64 registered_ns;
		struct lcaf_registry_value row;
		struct lcaf_router_value router;
	};
};

/* Returns 0 to go on. */
typedef int entry_fn(const struct table_entry *entry, void *context);

/* Of any hash map. */
int map_each(const struct maps *maps, size_t index, pair_fn *visit, void *context);
int table_each(const struct maps *maps, __u32 table, entry_fn *visit, void *context);

struct table_usage {
	__u32 entries, capacity;
	__u64 evicted; /* at least; 0 while the table is grown, and under release 1.0.0 */
};

/* table_each(), which also finds the @usage. @visit may be NULL. A missing table is empty. */
int table_survey(const struct maps *maps, __u32 table, entry_fn *visit, void *context,
		 struct table_usage *usage);
/* Tells surveys that tables are being grown, until the descriptor that it returns is closed. */
int tables_mark_growing(const struct maps *maps);
bool tables_are_growing(const struct maps *maps);

/* A word of lcaf_cleared. */
__u64 maps_cleared(const struct maps *maps, __u32 index);

/* Of every table. */
int tables_usage(const struct maps *maps, struct table_usage usage[TABLE_COUNT]);

/* As in --table-size. */
const char *table_name(__u32 table);
/* Warns if the table has evicted entries. */
void table_warn(const char *owner, __u32 table, const struct table_usage *usage);

/* Removes entries, and keeps count, so that they do not look evicted. */
struct table_eraser {
	const struct maps *maps;
	__u64 *cleared; /* lcaf_cleared, or NULL if there is none */
};

int table_eraser_open(struct table_eraser *eraser, const struct maps *maps);
void table_eraser_close(struct table_eraser *eraser);
/* Also of MAP_SESSIONS and MAP_LOOKUPS. Returns 1 if the entry went, and 0 if it had been evicted
 * first. */
int table_erase(const struct table_eraser *eraser, __u32 table, const void *key);
/* The reverse, so that it does not hide an eviction. Returns 0 if the key is there already. */
int table_put_back(const struct table_eraser *eraser, __u32 table, const void *key,
		   const void *value);

#endif
