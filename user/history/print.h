/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Prints a line of `history` or of `where --at`, and the samples of the web page's charts. */
#ifndef LCAF_HISTORY_PRINT_H
#define LCAF_HISTORY_PRINT_H

#include "history/line.h"
#include "output/emit.h"

struct text text_time_us(__s64 time_us);
/* NULL for 0. */
const char *cause_name(__u32 cause);

void emit_line(struct emitter *e, const struct line *line);
/* The row as its last @line has left it. */
void emit_past_row(struct emitter *e, const struct line *line);

/* From @since_us on, added up in steps of @step_us. A step in which nothing was recorded has no
 * line. */
int emit_samples(struct emitter *e, struct store *store, __s64 since_us, __s64 step_us);

#endif
