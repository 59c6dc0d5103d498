// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "history/transaction.h"

/* The length of SQLite's log, in frames of a page each. */
#define FRAMES_TO_COPY 1000 /* as SQLite would by itself */
#define FRAMES_TO_WAIT 2000 /* readers that overlap have kept it from starting anew */
#define FRAMES_MAX 16000    /* one that does not end has; nothing more is written */

static int note_frames(void *store, sqlite3 *db, const char *name, int frames)
{
	((struct store *)store)->log_frames = frames;
	((struct store *)store)->has_written = true;
	return SQLITE_OK;
}

static void note_file(struct store *store)
{
	store->file = file_state_of(store->db, store->path);
}

/* That readers are in the way is no error. */
static void checkpoint(struct store *store, int mode)
{
	int frames = store->log_frames, result;

	if (store->err)
		return;
	result = sqlite3_wal_checkpoint_v2(store->db, NULL, mode, &frames, NULL);
	if (result != SQLITE_OK && result != SQLITE_BUSY)
		store_fail(store);
	else if (frames >= 0)
		store->log_frames =
			mode != SQLITE_CHECKPOINT_PASSIVE && result == SQLITE_OK ? 0 : frames;
	note_file(store);
}

static int report_overwritten(const struct store *store)
{
	store_set_log_aside(store);
	return failure(
		ESTALE,
		"%s: it has been overwritten; what is there in a few seconds is used if it is a history, and the old log is kept as %s-wal.old",
		store->path, HISTORY_FILE);
}

static void check_contents(struct store *store)
{
	sqlite3_db_release_memory(store->db);
	if (!store_run(store, "SELECT quick_check = 'ok' FROM pragma_quick_check(1)"))
		store_damaged(store);
}

static void check_file(struct store *store)
{
	const enum file_change change = file_change_since(&store->file, store->db, store->path);

	if (change == FILE_SAME)
		return;
	note_file(store);
	if (change == FILE_TOUCHED) {
		check_contents(store);
	} else if (change == FILE_OVERWRITTEN) {
		store->err = report_overwritten(store);
	} else if (change == FILE_MOVED) {
		/* Its log may have stayed behind. */
		checkpoint(store, SQLITE_CHECKPOINT_TRUNCATE);
		store->err =
			store->err ?:
				     failure(ESTALE,
					     "%s: it has been moved or deleted; what is there in a few seconds is used, or else a new one",
					     store->path);
	}
}

/* The hook takes the place of SQLite's own checkpoints. The first checkpoint finds the log's
 * length. */
static void take_over_log(struct store *store)
{
	store->is_watched = true;
	sqlite3_wal_hook(store->db, note_frames, store);
	file_use_chunks(store->db);
	checkpoint(store, SQLITE_CHECKPOINT_PASSIVE);
}

static void prepare_file(struct store *store)
{
	if (store->is_watched)
		check_file(store);
	else
		take_over_log(store);
	if (store->log_frames >= FRAMES_MAX)
		checkpoint(store, SQLITE_CHECKPOINT_RESTART);
	if (!store->err && store->log_frames >= FRAMES_MAX)
		store->err = failure(
			EBUSY,
			"%s: another program has been reading it for so long that SQLite's log is full; end that one",
			store->path);
}

/* A deferred transaction that has read does not wait for another writer's lock, but fails at once.
 */
int transaction_begin(struct store *store)
{
	if (!store->err && store->lock)
		prepare_file(store);
	store_run(store, "BEGIN IMMEDIATE");
	return store->err;
}

static bool is_as_left(const struct store *store)
{
	return file_change_since(&store->file, store->db, store->path) == FILE_SAME;
}

/*
 * The file gets its disk space before the log gets the pages. Otherwise a full disk could leave a
 * log that can be neither copied nor added to, and no line could ever be removed again.
 */
static void allocate(struct store *store)
{
	const __u64 bytes = store_bytes(store);

	if (store->err || bytes <= (__u64)store->file.size || !is_as_left(store))
		return;
	if (!file_allocate(store->db, bytes))
		store_full(store);
	note_file(store);
}

/* A wait for the readers holds up the lines, so after one in vain the log grows for a while. */
static void shorten_log(struct store *store)
{
	if (store->log_frames < store->frames_after_wait)
		store->frames_after_wait = 0;
	if (store->log_frames >= store->frames_after_wait + FRAMES_TO_WAIT) {
		checkpoint(store, SQLITE_CHECKPOINT_RESTART);
		store->frames_after_wait = store->log_frames;
	} else if (store->log_frames >= FRAMES_TO_COPY) {
		checkpoint(store, SQLITE_CHECKPOINT_PASSIVE);
	}
}

/* What another program has done to the file meanwhile is left for the next transaction to find. */
int transaction_commit(struct store *store)
{
	struct file_state state;

	store->has_written = false;
	/* The commit may start the log anew, after which this would pass for a checkpoint. */
	if (!store->err && store->lock &&
	    file_change_since(&store->file, store->db, store->path) == FILE_OVERWRITTEN)
		store->err = report_overwritten(store);
	if (store->lock)
		allocate(store);
	store_run(store, "COMMIT");
	if (store->err || !store->has_written)
		return store->err;
	state = file_state_of(store->db, store->path);
	if (!is_as_left(store))
		return 0;
	store->file = state;
	shorten_log(store);
	return store->err;
}

int transaction_checkpoint(struct store *store)
{
	if (!store->err)
		check_file(store);
	checkpoint(store, SQLITE_CHECKPOINT_RESTART);
	return store->err;
}
