/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * What the writer asks of the database file itself. It goes through SQLite's own descriptor, since
 * closing any other would drop the locks that the readers in this process hold.
 */
#ifndef LCAF_HISTORY_FILE_H
#define LCAF_HISTORY_FILE_H

#include <sqlite3.h>
#include <stdbool.h>
#include <time.h>
#include <linux/types.h>

/* The file as the writer has last left it. */
struct file_state {
	struct timespec modified;
	__s64 size;
	__u64 start_hash; /* of its first pages, which every checkpoint changes */
	struct checkpoint_marks {
		__u32 salt[2];		 /* of the log; it changes when that starts anew */
		__u32 copied, attempted; /* frames of the log, into the file */
	} marks;
};

enum file_change {
	FILE_SAME,
	FILE_MOVED,
	FILE_CHECKPOINTED, /* by another program that uses SQLite */
	FILE_TOUCHED,	   /* something else has written to it, but not to its start */
	FILE_OVERWRITTEN,
};

struct file_state file_state_of(sqlite3 *db, const char *path);
enum file_change file_change_since(const struct file_state *known, sqlite3 *db, const char *path);

/* Whether it is a database that is not in WAL mode, as VACUUM INTO writes one. */
bool file_is_without_log(sqlite3 *db);

/* Makes the file grow and shrink in chunks, whose disk space is taken at once. */
void file_use_chunks(sqlite3 *db);
/* Takes the disk space for so many @bytes. Returns whether it has it. */
bool file_allocate(sqlite3 *db, __u64 bytes);

#endif
