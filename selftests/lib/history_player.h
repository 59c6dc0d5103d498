/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Plays stories to a recorder, on a clock that they set, and asks its history. */
#ifndef LCAF_LIB_HISTORY_PLAYER_H
#define LCAF_LIB_HISTORY_PLAYER_H

#include "history/read.h"
#include "lib/packet.h"

#define FIRST_SECOND 1000000000LL /* second 0 of a story: 2001-09-09T01:46:40Z */

/* With empty maps and an empty history, which holds until the next story. */
struct store *history_begin(bool in_kernel);

/*
 * Each step is SECOND@WHAT. WHAT is a message of lib/exchanges.h, or
 *   tcp,ROUTER,PORT,N,KIND[=EID]  the Nth message of a session: syn, fin, up, down, or over,
 *                                 which has another locator
 *   stop, start, sweep            of the recorder
 *   listen                        the first half of a start
 *   erase                         it stops, and its history is deleted
 *   link-down, detached, link-up  what holds for the interfaces since the step before
 *   reboot                        the maps are new
 *   back=SECONDS                  the clock is set back, also by a fraction
 * The recorder takes the journal after each, and sweeps at the end.
 */
void history_play(const char *steps);

/* The parts of a step. */
void history_set_second(__s64 second);
void history_arrive(struct bytes frame);
void history_turn(bool sweep);

/* Returns the number of lines that have gone. */
size_t history_prune_before(__s64 second);

/* These name an EID and a sender by their last bytes. The text holds until the next of them. */

/* SECOND:CHANGE:EID@SENDER[:REASON][~] for each line. */
const char *history_lines(const struct row_filter *filter, __s64 since, struct page *page);
/* SECOND:FROM>TO for each move, with a w if it was withdrawn. */
const char *history_moves(__s64 since);
/* EID@SENDER for each row that was live then, or "too early". */
const char *history_live_at(__s64 second);
/* EID@SENDER:live or EID@SENDER:remembered, for each row that the maps have as live now. */
const char *history_held(void);

#endif
