/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* How a verb finds the history of a running classifier, wherever its daemon keeps that. */
#ifndef LCAF_HISTORY_FIND_H
#define LCAF_HISTORY_FIND_H

#include "history/store.h"
#include "maps/maps.h"

/* Tells a classifier's maps from all others, also after a reboot. */
struct text name_of_maps(const struct maps *maps);

/* Leaves the path of @directory in the classifier's working space. */
void history_announce(const struct maps *maps, const char *directory);

/*
 * Opens the history in @directory or, if that is NULL, the one that was announced. Returns -ENODATA
 * in silence if none was, or it is no longer of these maps. Call store_close() either way.
 */
int history_find(struct store *store, const struct maps *maps, const char *directory);

/* Puts the names that the daemon has last written into use. */
int history_take_names(struct store *store);

#endif
