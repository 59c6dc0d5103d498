/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The history's database: opening it, its schema, and its errors. */
#ifndef LCAF_HISTORY_STORE_H
#define LCAF_HISTORY_STORE_H

#include <sqlite3.h>

#include "history/file.h"
#include "util/log.h"
#include "util/text.h"

#define STATE_DIRECTORY "/var/lib/xdp-lcaf"
#define HISTORY_FILE "history.db"
#define STORE_STATEMENTS_MAX 96

/* Zeroed, it is closed. Its times are microseconds since the epoch. */
struct store {
	sqlite3 *db;
	char *path;
	int lock; /* a descriptor, if it is a file that is open to write */
	int err;  /* the first, which has been reported: from then on no statement runs */
	struct prepared {
		const char *sql;
		sqlite3_stmt *statement;
	} prepared[STORE_STATEMENTS_MAX];
	/* Of transaction.c. */
	bool is_watched, has_written;
	int log_frames, frames_after_wait;
	struct file_state file;
};

/*
 * Call store_close() either way. The error is -EBUSY if there is another writer, and -EBADMSG if
 * the file itself will never do.
 */
int store_open_to_write(struct store *store, const char *directory);
int store_open_to_read(struct store *store, const char *directory);
/* One that ends with the process. */
int store_open_in_memory(struct store *store);
/* Adds the tables that it lacks. In a transaction, that happens whole or not at all. */
void store_extend(struct store *store);

/* A reader asks this of those tables, since no daemon of this release may have run yet. */
bool store_has(struct store *store, const char *table);

/* What has not been committed is lost. */
void store_close(struct store *store);

/* The length of the database, and that without its free pages. */
__u64 store_bytes(struct store *store);
__u64 store_bytes_used(struct store *store);

/* Of a store that is open to read. */
bool store_has_writer(const struct store *store);

struct parameter {
	enum {
		PARAMETER_END,
		PARAMETER_NUMBER,
		PARAMETER_BYTES
	} type;
	__s64 number;
	const void *bytes; /* NULL is SQL's */
	size_t size;
};

#define NUMBER(value) ((struct parameter){ PARAMETER_NUMBER, (__s64)(value) })
#define BYTES(at, count) ((struct parameter){ PARAMETER_BYTES, 0, at, count })

/* Starts a statement, which is kept by the address of @sql. Gives NULL after an error. */
sqlite3_stmt *store_start(struct store *store, const char *sql, const struct parameter *parameters);
#define store_query(store, sql, ...)                                                \
	store_start(store, sql,                                                     \
		    (const struct parameter[]){                                     \
			    { PARAMETER_END }, ##__VA_ARGS__, { PARAMETER_END } } + \
			    1)

/* Returns whether it has another row. A caller that stops sooner calls sqlite3_reset(). */
bool store_next(struct store *store, sqlite3_stmt *statement);
/* Runs it. Returns the first column of its first row, or 0. */
__s64 store_finish(struct store *store, sqlite3_stmt *statement);
#define store_run(store, ...) store_finish(store, store_query(store, __VA_ARGS__))

/* These report an error, unless there is one already: SQLite's last, and two of our own. */
void store_fail(struct store *store);
void store_full(struct store *store);
void store_damaged(struct store *store);

/* For a log that belongs to the file's former contents, and would damage the present ones. */
void store_set_log_aside(const struct store *store);

/* The path of a file beside it. The caller frees it. */
char *store_companion(const struct store *store, const char *suffix);

#endif
