// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "history/store.h"

#include <assert.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "util/vector.h"

#define APPLICATION_ID 1279476038 /* "LCAF" */
#define SCHEMA_VERSION 1
#define BUSY_MS 5000
#define SPELLED(number) #number
#define SPELL(number) SPELLED(number)
#define SET(name, number) "PRAGMA " name " = " SPELL(number) ";"
#define STAMP SET("application_id", APPLICATION_ID) SET("user_version", SCHEMA_VERSION)

/*
 * Times are microseconds since 1970. The blobs are the structures of abi/registry.h in map layout
 * 1, as line.c packs them. A row of a table stands for one:
 *
 *   era           stretch in which nobody set the clock.
 *   registration  instance, EID and router that has a line or is live. `now` and `holds` are what a
 *                 reboot puts back; `base` is its last line that was pruned.
 *   change        line. A gap has 0 for its registration, or the negative of one that was thinned.
 *   sample        5 seconds, with the counts for the web page's charts.
 */
static const char schema[] =
	"BEGIN;"
	"CREATE TABLE era (id INTEGER PRIMARY KEY, began INTEGER NOT NULL, ended INTEGER NOT NULL, maps BLOB);"
	"CREATE TABLE registration (id INTEGER PRIMARY KEY, key BLOB NOT NULL UNIQUE, address BLOB NOT NULL,"
	" sender BLOB NOT NULL, about BLOB, changed INTEGER NOT NULL, now BLOB, holds BLOB, base BLOB);"
	"CREATE INDEX registration_by_address ON registration (address);"
	"CREATE INDEX registration_by_sender ON registration (sender);"
	"CREATE TABLE change (id INTEGER PRIMARY KEY, era INTEGER NOT NULL, time INTEGER NOT NULL,"
	" registration INTEGER NOT NULL, kind INTEGER NOT NULL, cause INTEGER NOT NULL,"
	" approximate INTEGER NOT NULL, until INTEGER NOT NULL, record BLOB);"
	"CREATE INDEX change_by_time ON change (era, time);"
	"CREATE INDEX change_by_registration ON change (registration, era, time);"
	"CREATE TABLE sample (time INTEGER PRIMARY KEY, span INTEGER NOT NULL, messages INTEGER NOT NULL,"
	" dropped INTEGER NOT NULL, would_drop INTEGER NOT NULL, live INTEGER NOT NULL);" STAMP
	"COMMIT;";

/*
 * Release 1.3.0 has added these. They leave the others as they are, so the version stays, and an
 * earlier release can still use the file. A row stands for one:
 *
 *   session      opening or end of a session.
 *   answers      server and 5 seconds in which it was asked.
 *   comeback     Register that is a move back.
 *   problem      problem that is open or has ended.
 *   annotations  copy of the policy's `names` and `ignore`, for the readers.
 */
static const char additions[] =
	"CREATE TABLE IF NOT EXISTS session (time INTEGER NOT NULL, router BLOB NOT NULL, server BLOB NOT NULL,"
	" change INTEGER NOT NULL, side INTEGER NOT NULL, number INTEGER NOT NULL);"
	"CREATE INDEX IF NOT EXISTS session_by_time ON session (time);"
	"CREATE TABLE IF NOT EXISTS answers (time INTEGER NOT NULL, server BLOB NOT NULL, span INTEGER NOT NULL,"
	" counts BLOB NOT NULL);"
	"CREATE INDEX IF NOT EXISTS answers_by_time ON answers (time);"
	"CREATE TABLE IF NOT EXISTS comeback (time INTEGER NOT NULL, key BLOB NOT NULL, record BLOB NOT NULL);"
	"CREATE INDEX IF NOT EXISTS comeback_by_time ON comeback (time);"
	"CREATE TABLE IF NOT EXISTS problem (id INTEGER PRIMARY KEY, time INTEGER NOT NULL, since INTEGER NOT NULL, kind BLOB NOT NULL,"
	" subject BLOB NOT NULL, first BLOB NOT NULL, routers BLOB, count INTEGER NOT NULL, critical INTEGER NOT NULL,"
	" summary BLOB NOT NULL, advice BLOB NOT NULL);"
	"CREATE INDEX IF NOT EXISTS problem_by_time ON problem (time);"
	"CREATE TABLE IF NOT EXISTS annotations (id INTEGER PRIMARY KEY, text BLOB NOT NULL);";

void store_damaged(struct store *store)
{
	store->err =
		store->err ?:
			     failure(EBADMSG,
				     "%s: the file is damaged, or no history; it is left as it is: move it away with its -wal and -shm to start a new one, or mend it as docs/history.md says",
				     store->path);
}

void store_full(struct store *store)
{
	store->err =
		store->err ?:
			     failure(ENOSPC,
				     "%s: the disk is full; free some space, or start the daemon with a --max-size that it has room for",
				     store->path);
}

void store_fail(struct store *store)
{
	const int code = sqlite3_errcode(store->db) & 0xff, cause = sqlite3_system_errno(store->db);

	if (store->err)
		return;
	if (code == SQLITE_CORRUPT || code == SQLITE_NOTADB)
		store_damaged(store);
	else if (code == SQLITE_FULL ||
		 (code == SQLITE_IOERR && (cause == ENOSPC || cause == EDQUOT)))
		store_full(store);
	else if (code == SQLITE_READONLY || code == SQLITE_CANTOPEN)
		store->err = failure(
			EACCES, "%s: %s; check who may use its folder, and how that is mounted",
			store->path, sqlite3_errmsg(store->db));
	else if (code == SQLITE_BUSY)
		store->err = failure(EBUSY, "%s: another program has locked it; end that one",
				     store->path);
	else
		store->err = failure(
			EIO, "%s: %s; check the disk, and that nothing else has changed the file",
			store->path, sqlite3_errmsg(store->db));
}

static void execute(struct store *store, const char *sql)
{
	if (!store->err && sqlite3_exec(store->db, sql, NULL, NULL, NULL))
		store_fail(store);
}

void store_extend(struct store *store)
{
	execute(store, additions);
}

bool store_has(struct store *store, const char *table)
{
	return store_run(store, "SELECT count(*) FROM sqlite_schema WHERE name = CAST(? AS TEXT)",
			 BYTES(table, strlen(table)));
}

sqlite3_stmt *store_start(struct store *store, const char *sql, const struct parameter *parameters)
{
	struct prepared *p = store->prepared;

	while (p->sql && p->sql != sql)
		p++;
	assert(p < store->prepared + STORE_STATEMENTS_MAX - 1);
	if (!store->err && !p->sql && sqlite3_prepare_v2(store->db, sql, -1, &p->statement, NULL))
		store_fail(store);
	if (store->err)
		return NULL;
	p->sql = sql;
	for (int i = 0; parameters[i].type; i++)
		if (parameters[i].type == PARAMETER_NUMBER)
			sqlite3_bind_int64(p->statement, i + 1, parameters[i].number);
		else
			sqlite3_bind_blob64(p->statement, i + 1, parameters[i].bytes,
					    parameters[i].size, SQLITE_TRANSIENT);
	return p->statement;
}

bool store_next(struct store *store, sqlite3_stmt *statement)
{
	const int result = store->err ? SQLITE_DONE : sqlite3_step(statement);

	if (result == SQLITE_ROW)
		return true;
	if (result != SQLITE_DONE)
		store_fail(store);
	sqlite3_reset(statement);
	return false;
}

__s64 store_finish(struct store *store, sqlite3_stmt *statement)
{
	__s64 first;

	if (!store_next(store, statement))
		return 0;
	first = sqlite3_column_int64(statement, 0);
	while (store_next(store, statement))
		;
	return first;
}

static char *joined(const char *start, const char *end)
{
	char *text;

	return must(asprintf(&text, "%s%s", start, end) < 0 ? NULL : text);
}

char *store_companion(const struct store *store, const char *suffix)
{
	return joined(store->path, suffix);
}

static bool has_companion(const struct store *store, const char *suffix)
{
	char *path = joined(store->path, suffix);
	const bool exists = !access(path, F_OK);

	free(path);
	return exists;
}

void store_set_log_aside(const struct store *store)
{
	char *log = store_companion(store, "-wal"), *aside = store_companion(store, "-wal.old"),
	     *index = store_companion(store, "-shm");

	rename(log, aside);
	unlink(index);
	free(log);
	free(aside);
	free(index);
}

/* A backup has never had a log, but SQLite would apply the one that it finds beside it. */
static void remove_foreign_log(const struct store *store)
{
	if (!has_companion(store, "-wal") || !file_is_without_log(store->db))
		return;
	store_set_log_aside(store);
	log_warning(
		"%s: it is a backup, and the log beside it is not its own; that is kept as %s-wal.old",
		store->path, HISTORY_FILE);
}

/* Changes nothing in the file. Returns whether that is still empty. */
static bool open_database(struct store *store, const char *name, int flags)
{
	__s64 application, version;

	if (sqlite3_open_v2(name, &store->db, flags | SQLITE_OPEN_NOMUTEX, NULL))
		store_fail(store);
	if (!store->err && store->lock)
		remove_foreign_log(store);
	sqlite3_busy_timeout(store->db, BUSY_MS);
	execute(store,
		"PRAGMA trusted_schema = OFF; PRAGMA temp_store = MEMORY; PRAGMA cache_size = -32768");
	application = store_run(store, "PRAGMA application_id");
	version = store_run(store, "PRAGMA user_version");
	if (!application && !store_run(store, "SELECT count(*) FROM sqlite_schema"))
		return true;
	if (application != APPLICATION_ID || version < 1)
		store_damaged(store);
	else if (version > SCHEMA_VERSION)
		store->err =
			store->err ?:
				     failure(EBADMSG,
					     "%s: its schema has version %lld, and this release reads version %d; use the release that wrote it, or give --state another folder",
					     store->path, version, SCHEMA_VERSION);
	return false;
}

static int open_lock(const struct store *store, int flags)
{
	char *path = joined(store->path, ".lock");
	const int fd = open(path, flags | O_CLOEXEC | O_NOFOLLOW, 0644);

	free(path);
	return fd;
}

static int take_lock(struct store *store, const char *directory)
{
	mkdir(directory, 0750);
	store->lock = open_lock(store, O_RDWR | O_CREAT);
	if (store->lock < 0)
		return failure(
			errno,
			"%s: cannot write there: %s; give --state a folder that can be written",
			directory, strerror(errno));
	if (fcntl(store->lock, F_OFD_SETLK, &(struct flock){ .l_type = F_WRLCK }))
		return failure(
			EBUSY,
			"%s: another daemon keeps its history there; stop it, or give --state another folder",
			directory);
	return 0;
}

int store_open_to_write(struct store *store, const char *directory)
{
	int keep = 1;
	bool empty;

	*store = (struct store){ .path = joined(directory, "/" HISTORY_FILE) };
	store->err = take_lock(store, directory);
	if (store->err)
		return store->err;
	/* SQLite would let everyone read it. The log gets the same mode. */
	mknod(store->path, S_IFREG | 0640, 0);
	empty = open_database(store, store->path, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE);
	/* With its log left in place, a reader needs no right to write. */
	sqlite3_file_control(store->db, "main", SQLITE_FCNTL_PERSIST_WAL, &keep);
	if (empty)
		execute(store, "PRAGMA auto_vacuum = INCREMENTAL");
	execute(store,
		"PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA journal_size_limit = 4194304");
	if (empty)
		execute(store, schema);
	return store->err;
}

/* A file that was copied without its log has no writer, and SQLite is to make no new log for it. */
static void open_copy(struct store *store, bool *empty)
{
	char *uri = zalloc(3 * strlen(store->path) + sizeof("file:?immutable=1"), 1),
	     *end = stpcpy(uri, "file:");

	for (const char *c = store->path; *c; c++)
		end += sprintf(end, "%%%02x", (unsigned char)*c);
	memcpy(end, "?immutable=1", sizeof("?immutable=1"));
	*empty = open_database(store, uri, SQLITE_OPEN_READONLY | SQLITE_OPEN_URI);
	free(uri);
}

int store_open_to_read(struct store *store, const char *directory)
{
	bool empty = true;

	*store = (struct store){ .path = joined(directory, "/" HISTORY_FILE) };
	if (access(store->path, R_OK)) {
		if (errno != ENOENT)
			return store->err = failure(
				       errno, "%s: %s; run as root, or use the daemon's web page",
				       store->path, strerror(errno));
	} else if (has_companion(store, "-wal") || store_has_writer(store)) {
		empty = open_database(store, store->path, SQLITE_OPEN_READONLY);
	} else {
		open_copy(store, &empty);
	}
	if (!store->err && (empty || !store_run(store, "SELECT count(*) FROM era")))
		store->err =
			store->err ?:
				     failure(ENOENT,
					     "%s: there is no history; run `xdp-lcaf daemon IFACE --state %s` to keep one, or name its folder with --state",
					     directory, directory);
	return store->err;
}

int store_open_in_memory(struct store *store)
{
	*store = (struct store){ .path = joined("the history", "") };
	open_database(store, ":memory:", SQLITE_OPEN_READWRITE);
	execute(store, schema);
	return store->err;
}

void store_close(struct store *store)
{
	for (struct prepared *p = store->prepared; p->sql; p++)
		sqlite3_finalize(p->statement);
	/* Closing would fold the log into a file that may be damaged, or another release's. */
	if (store->db && store->err)
		sqlite3_db_config(store->db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
	sqlite3_close(store->db);
	if (store->lock > 0)
		close(store->lock);
	free(store->path);
	*store = (struct store){ .db = NULL };
}

bool store_has_writer(const struct store *store)
{
	struct flock range = { .l_type = F_RDLCK };
	const int fd = open_lock(store, O_RDONLY);
	const bool locked = fd >= 0 && !fcntl(fd, F_OFD_GETLK, &range) && range.l_type != F_UNLCK;

	if (fd >= 0)
		close(fd);
	return locked;
}

static __u64 bytes_in(struct store *store, const char *count_of_pages)
{
	return (__u64)(store_run(store, count_of_pages) * store_run(store, "PRAGMA page_size"));
}

__u64 store_bytes(struct store *store)
{
	return bytes_in(store, "PRAGMA page_count");
}

__u64 store_bytes_used(struct store *store)
{
	return store_bytes(store) - bytes_in(store, "PRAGMA freelist_count");
}
