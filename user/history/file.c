// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "history/file.h"

#include <string.h>
#include <sys/stat.h>

#include "base/target.h"

#define CHUNK_BYTES (64 << 10)
#define START_BYTES (4 * 4096) /* the header, the schema and the epochs */

/* From SQLite's "WAL-mode File Format": the first region of the -shm file, in words. */
#define INDEX_REGION_BYTES 32768
enum index_word {
	INDEX_SALT = 8,
	INDEX_COPIED = 24,
	INDEX_ATTEMPTED = 32,
};

static sqlite3_file *file_of(sqlite3 *db)
{
	sqlite3_file *file = NULL;

	sqlite3_file_control(db, "main", SQLITE_FCNTL_FILE_POINTER, (void *)&file);
	return file && file->pMethods ? file : NULL;
}

static struct checkpoint_marks marks_of(sqlite3 *db)
{
	sqlite3_file *file = file_of(db);
	const volatile __u32 *words;
	volatile void *region = NULL;

	if (!file || file->pMethods->xShmMap(file, 0, INDEX_REGION_BYTES, false, &region) ||
	    !region)
		return (struct checkpoint_marks){ { 0 } };
	words = region;
	return (struct checkpoint_marks){ { words[INDEX_SALT], words[INDEX_SALT + 1] },
					  words[INDEX_COPIED],
					  words[INDEX_ATTEMPTED] };
}

/* What lies beyond the end of the file is read as zeros. */
static __u64 hash_of_start(sqlite3 *db)
{
	__u64 words[START_BYTES / sizeof(__u64)] = { 0 }, hash = 0;
	sqlite3_file *file = file_of(db);

	if (file)
		file->pMethods->xRead(file, words, sizeof(words), 0);
	for (size_t i = 0; i < ARRAY_SIZE(words); i++)
		hash = hash_word(hash, words[i]);
	return hash;
}

static void read_status(struct file_state *state, const char *path)
{
	struct stat file = { .st_size = 0 };

	stat(path, &file);
	state->modified = file.st_mtim;
	state->size = file.st_size;
}

struct file_state file_state_of(sqlite3 *db, const char *path)
{
	struct file_state state = { .marks = marks_of(db) };

	read_status(&state, path);
	state.start_hash = hash_of_start(db);
	return state;
}

/* A checkpoint sets its marks before it writes, so they are read after the file. */
enum file_change file_change_since(const struct file_state *known, sqlite3 *db, const char *path)
{
	struct file_state now;
	int moved = 0;

	read_status(&now, path);
	sqlite3_file_control(db, "main", SQLITE_FCNTL_HAS_MOVED, &moved);
	if (moved)
		return FILE_MOVED;
	if (now.size == known->size &&
	    !memcmp(&now.modified, &known->modified, sizeof(now.modified)))
		return FILE_SAME;
	now.start_hash = hash_of_start(db);
	now.marks = marks_of(db);
	if (memcmp(&now.marks, &known->marks, sizeof(now.marks)) != 0 ||
	    now.marks.attempted > now.marks.copied)
		return FILE_CHECKPOINTED;
	return now.size == known->size && now.start_hash == known->start_hash ? FILE_TOUCHED :
										FILE_OVERWRITTEN;
}

bool file_is_without_log(sqlite3 *db)
{
	/* From SQLite's "Database File Format": after the magic and the page size, two versions. */
	static const char magic[] = "SQLite format 3";
	__u8 header[sizeof(magic) + 4] = { 0 };
	sqlite3_file *file = file_of(db);

	return file && !file->pMethods->xRead(file, header, sizeof(header), 0) &&
	       !memcmp(header, magic, sizeof(magic)) && header[sizeof(header) - 1] == 1;
}

void file_use_chunks(sqlite3 *db)
{
	sqlite3_file_control(db, "main", SQLITE_FCNTL_CHUNK_SIZE, &(int){ CHUNK_BYTES });
}

bool file_allocate(sqlite3 *db, __u64 bytes)
{
	return !sqlite3_file_control(db, "main", SQLITE_FCNTL_SIZE_HINT,
				     &(sqlite3_int64){ (sqlite3_int64)bytes });
}
