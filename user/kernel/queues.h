/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The loader's part in the queues of eviction.h. */
#ifndef LCAF_KERNEL_QUEUES_H
#define LCAF_KERNEL_QUEUES_H

#include "maps/table.h"
#include "maps/work.h"

struct filling {
	const struct maps *maps;
	__u64 length; /* of what has been pushed */
};

/* For an entry that the program has not made itself. Each takes a struct filling. */
int queue_push_row(const struct table_entry *entry, void *context);
int queue_push_session(const void *key, const void *value, void *context);
/* Tells a running program of them. */
int queue_count_pushed(const struct filling *f, enum eviction_queue queue);

/* For new queues: fills them with what the tables have already, and calls queues_measure(). */
int queues_prepare(const struct maps *maps);

/* Tells the program how much of each table it can use, on this machine's CPUs. */
void queues_measure(const struct maps *maps);

/* Empties the queue @from into @to. */
int queue_move(int from, int to);

#endif
