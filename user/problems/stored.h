/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The problems in the history. */
#ifndef LCAF_PROBLEMS_STORED_H
#define LCAF_PROBLEMS_STORED_H

#include "history/store.h"
#include "problems/problem.h"

/* Writes those that are unsaved, in a transaction that has begun. */
void problems_write(struct store *store, problem_list *list);

/* Adds those that are open, or have ended after @since_us. */
int problems_read(problem_list *list, struct store *store, __s64 since_us);

#endif
