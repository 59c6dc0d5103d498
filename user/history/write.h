/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Adds to the history. An error stays in the store. */
#ifndef LCAF_HISTORY_WRITE_H
#define LCAF_HISTORY_WRITE_H

#include "history/line.h"

#define CLOCK_STEP_US 1000000 /* less than this is only a clock being trimmed */

/*
 * A time in which nobody has set the clock. Lines are in order by their epoch and then by
 * their time, so a clock that is set back puts none before an older one.
 */
struct epoch {
	__s64 id;		  /* 0: there is none */
	__s64 began_us, ended_us; /* what has been recorded, and not pruned */
	struct text maps;	  /* tells the classifier's maps from all others */
};

struct epoch epoch_last(struct store *store);
/* Makes it if it is new. Its beginning is otherwise the pruner's to change. */
void epoch_write(struct store *store, const struct epoch *epoch);

/* A row's lines keep their order: none is earlier than the one before. */
void line_write(struct store *store, const struct epoch *epoch, const struct line *line,
		const struct row_sessions *holders, __s64 now_us);
void row_sessions_write(struct store *store, const struct lcaf_registry_key *key,
			const struct row_sessions *holders);

struct gap {
	__s64 id; /* of its line, or 0 before it is written */
	__s64 epoch, from_us, until_us;
	enum change_cause cause;
};

/* Writes its line, or brings the end of that up to date. */
void gap_write(struct store *store, struct gap *gap);

/* What has been counted in the @span_us up to @time_us, and how many rows were live then. */
struct sample {
	__s64 time_us, span_us;
	__u64 messages, dropped, would_drop, live;
};

void sample_write(struct store *store, const struct sample *sample);

/* Returns 0 to go on. */
typedef int live_fn(const struct line *line, const struct row_sessions *holders, void *context);

/* Visits the rows whose last line left them live; with an @address, only those that have it. */
int live_rows_each(struct store *store, const struct sort_key *address, live_fn *visit,
		   void *context);

/* Fills in the row of line->entry.registration as it was last written. */
bool live_row_read(struct store *store, struct line *line);

#endif
