/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Reads moves out of the history, and keeps there what its lines do not show of them. */
#ifndef LCAF_HISTORY_STORED_MOVES_H
#define LCAF_HISTORY_STORED_MOVES_H

#include "history/moves.h"
#include "history/read.h"
#include "output/emit.h"

/* Keeps a Register for which is_comeback() holds. */
void comeback_write(struct store *store, const struct line *line);

/*
 * Gives @moves all that the history has of the rows of @filter from @since_us on, whatever their
 * router. It starts from the rows as they were then if @with_start, which takes a while for many.
 */
int moves_read(struct moves *moves, struct store *store, const struct row_filter *filter,
	       __s64 since_us, bool with_start);

/* Prints a line of `history --moves`. */
void emit_move(struct emitter *e, struct store *store, const struct move *move);

#endif
