/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The writer's transactions, and what it must see to around them: that the file is still its own,
 * that the disk has room for what is committed, and that SQLite's log stays short.
 */
#ifndef LCAF_HISTORY_TRANSACTION_H
#define LCAF_HISTORY_TRANSACTION_H

#include "history/store.h"

/* These return the store's error. */
int transaction_begin(struct store *store);
int transaction_commit(struct store *store);

/* Copies the log into the file, and waits for the readers so that the log can start anew. */
int transaction_checkpoint(struct store *store);

#endif
