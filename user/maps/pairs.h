/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Reads and writes lcaf_pair. */
#ifndef LCAF_MAPS_PAIRS_H
#define LCAF_MAPS_PAIRS_H

#include "abi/pairs.h"
#include "maps/maps.h"

/* Returns 0 to go on. */
typedef int lcaf_pair_fn(struct lcaf_pair *pair, void *context);

/*
 * Visits each pair in place. A program before release 1.3.0 knows only which routers have been
 * answered, so its pairs are made up, and have nothing but their addresses and `answered_ns`.
 */
int pairs_each(const struct maps *maps, lcaf_pair_fn *visit, void *context);

/* Adds those made-up pairs to lcaf_pair, unless it has them. */
int pairs_inherit(const struct maps *maps);

#endif
