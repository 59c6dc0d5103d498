/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The openings and ends of TCP sessions in the history. */
#ifndef LCAF_HISTORY_SESSION_LINES_H
#define LCAF_HISTORY_SESSION_LINES_H

#include "history/line.h"
#include "maps/maps.h"
#include "output/emit.h"
#include "output/page.h"
#include "policy/choice.h"

/*
 * Writes those that lcaf_pair has after *@written_ns and up to @until_ns, and moves the former on.
 * A pair has only its last three, so the lines are numbered, and a jump shows what was missed.
 */
int session_lines_write(struct store *store, const struct maps *maps, const struct clock *clock,
			__u64 *written_ns, __u64 until_ns);

/* Returns the time of the last line on the monotonic @clock, or 0. */
__u64 session_lines_last_ns(struct store *store, const struct clock *clock);

struct session_filter {
	struct address_choice router, server;
	__s64 from_us, until_us;
};

/* Returns how many lines it has found. @page may be NULL. */
size_t session_lines_print(struct emitter *e, struct store *store,
			   const struct session_filter *filter, struct page *page);

#endif
