/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Reads the per-type maps, and lcaf_registrant, in batches. */
#ifndef LCAF_USER_KERNEL_TABLE_H
#define LCAF_USER_KERNEL_TABLE_H

#include "kernel/maps.h"
#include "tables.h"

/* An entry of any table, with zeros after its key and after its value. */
struct table_entry {
	union {
		union lcaf_key key;
		struct lcaf_registrant_key registrant;
	};
	union {
		union lcaf_value value;
		__u64 registered_ns;
	};
};

/* Returns 0 to go on. */
typedef int entry_fn(const struct table_entry *entry, void *context);

int table_each(const struct maps *maps, enum lcaf_kind kind, entry_fn *visit, void *context);

struct table_usage {
	__u32 entries, capacity;
};

int table_usage(const struct maps *maps, enum lcaf_kind kind, struct table_usage *usage);

#endif
