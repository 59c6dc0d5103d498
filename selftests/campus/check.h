/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Compares what `where` would show with the model. */
#ifndef LCAF_CAMPUS_CHECK_H
#define LCAF_CAMPUS_CHECK_H

#include "campus/campus.h"
#include "maps/maps.h"

struct findings {
	__u64 checkpoints, rows;
	__u64 wrong;	 /* rows, and routers that are named for no reason or not named */
	__u64 explained; /* wrong rows of routers that have lost bytes, and are named for it */
	__u64 evicted, reclaimed;
};

/* Prints the first few differences as TAP comments. */
void check_campus(const struct campus *c, const struct maps *maps, struct findings *findings);

#endif
