/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Compares the whole table with what the recorder knows. */
#ifndef LCAF_HISTORY_SWEEP_H
#define LCAF_HISTORY_SWEEP_H

#include "history/sighting.h"

/* While the tables are being grown it does nothing, and leaves r->must_sweep as it is. */
int sweep_table(struct recorder *r);

/* Without @sessions, each session that the row names is taken to be open. */
struct row_sessions row_sessions_of(const struct table_entry *entry,
				    const struct sessions *sessions);

#endif
