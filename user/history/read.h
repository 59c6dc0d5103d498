/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The two questions to the history: what has happened, and what held at some time. */
#ifndef LCAF_HISTORY_READ_H
#define LCAF_HISTORY_READ_H

#include "history/filter.h"
#include "output/page.h"

/* Returns 0 to go on. */
typedef int line_fn(const struct line *line, void *context);

/* Both ends belong to it. */
struct period {
	__s64 from_us, until_us;
};

/*
 * Visits the lines of those rows in the @period, and the gaps; with a @page, only those on it.
 * No visit keeps the writer from tidying its log, however long it takes.
 */
int lines_each(struct store *store, const struct row_filter *filter, struct period period,
	       struct page *page, line_fn *visit, void *context);

/* What the history can say of a time. */
struct coverage {
	__s64 epoch;		    /* 0: it begins later */
	__s64 began_us, ended_us;   /* of that epoch, or else of the first */
	__s64 gap_us, gap_until_us; /* of the gap that the time lies in, or 0 */
	__u32 gap_cause;
	bool is_past_end; /* and nothing is being recorded */
};

struct coverage coverage_at(struct store *store, __s64 time_us);

/*
 * Visits the last line of each of those rows up to @time_us. One that has been pruned has time 0,
 * and one that has been thinned out is a gap.
 */
int rows_each_at(struct store *store, const struct row_filter *filter, __s64 epoch, __s64 time_us,
		 line_fn *visit, void *context);

#endif
