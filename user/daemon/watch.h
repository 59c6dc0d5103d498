/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The daemon's watch for problems: it logs them, keeps them in the history, and exports them. */
#ifndef LCAF_DAEMON_WATCH_H
#define LCAF_DAEMON_WATCH_H

#include <stdio.h>

#include "problems/detector.h"

struct watch;

struct watch *watch_new(void);
void watch_free(struct watch *watch);

/* The recorder is to feed these. */
struct moves *watch_moves(struct watch *watch);

/* Takes up the problems and the last moves of a history that has just been opened. */
int watch_resume(struct watch *watch, struct store *store, bool has_rebooted);

/* Looks at the maps if that is due, or if it is the @last time. @store is NULL while nothing is
 * recorded. */
void watch_turn(struct watch *watch, struct maps *maps, struct store *store,
		struct observations seen, bool last);

/* Any thread may call this. */
void watch_print_metrics(struct watch *watch, FILE *out);

#endif
