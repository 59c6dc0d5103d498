/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Turns what happens in lcaf_registry into lines. It knows which rows the history has as live, and
 * writes a line only where a row differs from that, so nothing is written twice. It learns of a row
 * in two ways: from the journal, at once; and from a sweep over the table, which finds what no
 * frame has caused, such as an expiry, and what the journal has missed.
 */
#ifndef LCAF_HISTORY_RECORDER_H
#define LCAF_HISTORY_RECORDER_H

#include "history/sighting.h"

/* Writes the gap since it last ran, and the differences. Call recorder_close() either way. */
int recorder_open(struct recorder *r, const struct recorder_setup *setup);
/* Its two halves, between which frames go on arriving: opening the journal, and the first sweep. */
int recorder_listen(struct recorder *r, const struct recorder_setup *setup);
int recorder_catch_up(struct recorder *r);
void recorder_close(struct recorder *r);

/* Writes the new openings and ends of sessions. By the real clock, each sweep does that. */
int recorder_take_sessions(struct recorder *r);

/* Takes what the journal has, makes a @sweep if asked to or after a loss, and commits. */
int recorder_turn(struct recorder *r, bool sweep);

#endif
