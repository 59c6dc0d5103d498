/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Makes room at the cost of the rows that change most, so that a flapping host pushes out no other.
 */
#ifndef LCAF_HISTORY_THIN_H
#define LCAF_HISTORY_THIN_H

#include "history/store.h"

/* Looks for a row with more than @kept lines. Returns its id, or 0. */
__s64 thin_find_row(struct store *store, size_t kept);

/*
 * Removes up to @most of the oldest lines of that row, beyond its newest @kept. A gap of that row
 * alone takes their place. Returns how many.
 */
size_t thin_row(struct store *store, __s64 registration, size_t kept, size_t most);

#endif
