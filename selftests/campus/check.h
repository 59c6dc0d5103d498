/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Compares what the verbs would show with the model. */
#ifndef LCAF_CAMPUS_CHECK_H
#define LCAF_CAMPUS_CHECK_H

#include "campus/campus.h"
#include "maps/maps.h"

struct findings {
	__u64 checkpoints, rows;
	__u64 wrong;	 /* rows, and routers that are named for no reason or not named */
	__u64 explained; /* wrong rows of routers that have lost bytes, and are named for it */
	__u64 accepted, unanswered, lookups, silent; /* that were checked */
	__u64 evicted, reclaimed;
	__u64 lines, past_rows; /* of the history, that were checked */
};

#define SHOWN_MAX 10

/* Both print the first few differences as TAP comments. */
void check_campus(const struct campus *c, const struct maps *maps, struct findings *findings);
/* The servers and the lookups. A @lossy mirror loses questions and answers, so their counts are
 * off. */
void check_answers(const struct campus *c, const struct maps *maps, bool lossy,
		   struct findings *findings);

#endif
