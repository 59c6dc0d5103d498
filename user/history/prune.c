// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * A row's last line that goes stays as its base, so that `where --at` still knows a host that
 * arrived before the history begins.
 */
#include "history/prune.h"

#include "history/line.h"
#include "history/thin.h"

#define LINES_PER_STEP 256
#define SAMPLES_PER_STEP 1024
/* A row is never thinned to fewer lines than one for so many bytes of the limit, or than the least.
 */
#define BYTES_PER_LINE_KEPT (256 << 10)
#define LINES_KEPT_MIN 64

struct old_line {
	__s64 id, epoch, registration;
	__s64 time_us, until_us;
	enum change_kind kind;
};

typedef VECTOR(struct old_line) old_lines;

static void remove_line(struct store *store, const struct old_line *line)
{
	if (line->kind != LINE_GAP)
		store_run(
			store,
			"UPDATE registration SET base = (SELECT record FROM change WHERE id = ?1 AND ?2) WHERE id = ?3",
			NUMBER(line->id), NUMBER(leaves_live(line->kind)),
			NUMBER(line->registration));
	store_run(store, "DELETE FROM change WHERE id = ?", NUMBER(line->id));
	if (line->kind != LINE_GAP && !leaves_live(line->kind))
		store_run(
			store,
			"DELETE FROM registration WHERE id = ?1 AND now IS NULL AND NOT EXISTS (SELECT 1 FROM change WHERE registration = ?1)",
			NUMBER(line->registration));
}

/*
 * Finds up to @most of the oldest lines, beside gaps, and returns how many. A line that is dated
 * after @now_us was written under a wrong clock. It is at least as old as the last epoch, and must
 * not hold up those behind it.
 */
static size_t find_oldest(old_lines *found, struct store *store, __s64 before_us, __s64 now_us,
			  size_t most)
{
	const __s64 old_epoch =
		store_run(store, "SELECT id * (began < ?) FROM era ORDER BY id DESC LIMIT 1",
			  NUMBER(before_us));
	sqlite3_stmt *row = store_query(
		store,
		"SELECT id, era, registration, time, until, kind FROM change ORDER BY era, time, id");
	size_t count = 0;

	while (count < most && store_next(store, row)) {
		const struct old_line line = {
			sqlite3_column_int64(row, 0), sqlite3_column_int64(row, 1),
			sqlite3_column_int64(row, 2), sqlite3_column_int64(row, 3),
			sqlite3_column_int64(row, 4), (enum change_kind)sqlite3_column_int(row, 5)
		};

		if (line.time_us >= before_us &&
		    (line.time_us <= now_us || line.epoch >= old_epoch))
			break;
		*vector_add(found) = line;
		count += line.kind != LINE_GAP;
	}
	sqlite3_reset(row);
	return count;
}

/* The gap of a thinned row lasts until that row's oldest line, which may be in a later epoch. */
static bool reaches_beyond(struct store *store, const struct old_line *line,
			   const struct old_line *last, __s64 horizon_us)
{
	if (line->registration < 0)
		return store_run(
			store,
			"SELECT (era, time, id) > (?, ?, ?) FROM change WHERE registration = ? ORDER BY era, time, id LIMIT 1",
			NUMBER(last->epoch), NUMBER(last->time_us), NUMBER(last->id),
			NUMBER(-line->registration));
	return line->epoch == last->epoch && line->time_us <= horizon_us &&
	       line->until_us > horizon_us;
}

/*
 * Returns how many lines have gone. A link can be down for months while lines come from the others,
 * so a gap that reaches beyond what goes is only shortened.
 */
static size_t prune_step(struct store *store, __s64 before_us, __s64 now_us, size_t most)
{
	old_lines found = { NULL, 0 };
	const bool has_more = find_oldest(&found, store, before_us, now_us, most) == most;
	const struct old_line last =
		found.count ? found.at[found.count - 1] : (struct old_line){ 0 };
	const __s64 horizon_us = has_more ? last.time_us : before_us;
	__s64 began_us = 0;
	size_t count = 0;

	for (size_t i = 0; i < found.count; i++) {
		const struct old_line *line = &found.at[i];
		const bool stays = reaches_beyond(store, line, &last, horizon_us);
		const __s64 end_us = stays		    ? horizon_us :
				     line->kind == LINE_GAP ? line->until_us :
							      line->time_us;

		if (stays)
			store_run(
				store,
				"UPDATE change SET era = ?1, time = ?2, until = max(until, ?2) WHERE id = ?3",
				NUMBER(last.epoch), NUMBER(horizon_us), NUMBER(line->id));
		else
			remove_line(store, line);
		count += !stays;
		if (line->epoch == last.epoch && end_us > began_us)
			began_us = end_us;
	}
	if (found.count) {
		store_run(store, "DELETE FROM era WHERE id < ?", NUMBER(last.epoch));
		store_run(store, "UPDATE era SET began = max(began, ?) WHERE id = ?",
			  NUMBER(began_us), NUMBER(last.epoch));
	}
	free(found.at);
	return count;
}

#define OLDEST_OF(table)                                                                \
	{                                                                               \
		table, "DELETE FROM " table " WHERE rowid IN (SELECT rowid FROM " table \
		       " WHERE time < ? ORDER BY time LIMIT ?)"                         \
	}

/* Takes a step in each table but that of the lines. Returns whether anything has gone. */
static bool prune_samples(struct store *store, __s64 before_us)
{
	static const struct {
		const char *table, *sql;
	} steps[] = { OLDEST_OF("sample"), OLDEST_OF("answers"), OLDEST_OF("session"),
		      OLDEST_OF("comeback"), OLDEST_OF("problem") };
	bool has_pruned = false;

	for (size_t i = 0; i < ARRAY_SIZE(steps); i++) {
		if (!store_has(store, steps[i].table))
			continue;
		store_run(store, steps[i].sql, NUMBER(before_us), NUMBER(SAMPLES_PER_STEP));
		has_pruned |= !store->err && sqlite3_changes(store->db);
	}
	return has_pruned;
}

size_t prune_by_age(struct store *store, __s64 before_us, __s64 now_us, size_t most)
{
	size_t pruned = 0, step;

	prune_samples(store, before_us);
	do
		pruned += step = prune_step(store, before_us, now_us, LINES_PER_STEP);
	while (step >= LINES_PER_STEP && pruned < most);
	return pruned;
}

static bool is_nearly(struct store *store, __u64 bytes_max)
{
	return store_bytes_used(store) > prune_target(bytes_max);
}

/* Returns how many lines have gone. */
static size_t thin_busy_rows(struct store *store, __u64 bytes_max, size_t step, size_t most)
{
	const size_t kept = max_u64(bytes_max / BYTES_PER_LINE_KEPT, LINES_KEPT_MIN);
	size_t pruned = 0, count = 0;
	__s64 row = 0;

	for (; pruned < most && is_nearly(store, bytes_max); pruned += count) {
		row = count == step ? row : thin_find_row(store, kept);
		count = row ? thin_row(store, row, kept, step) : 0;
		if (!count)
			break;
	}
	return pruned;
}

/* Each step gives one page back to the disk. */
static void shrink_file(struct store *store, size_t pages)
{
	sqlite3_stmt *vacuum = store_query(store, "PRAGMA incremental_vacuum");

	while (pages-- && store_next(store, vacuum))
		;
	sqlite3_reset(vacuum);
}

/* Samples go up to the oldest line, so that the two reach back equally far. */
enum fit prune_by_size(struct store *store, __u64 bytes_max, size_t most)
{
	const size_t step = most < LINES_PER_STEP ? most : LINES_PER_STEP;
	size_t pruned = thin_busy_rows(store, bytes_max, step, most);
	enum fit fit = pruned ? THINNED : FITS;

	for (; fit != DOES_NOT_FIT && pruned < most && is_nearly(store, bytes_max);
	     pruned += step) {
		const __s64 oldest_us =
			store_run(store, "SELECT time FROM change ORDER BY era, time LIMIT 1");

		fit = prune_samples(store, oldest_us ?: INT64_MAX) ||
				      prune_step(store, INT64_MAX, INT64_MAX, step) ?
			      PRUNED :
			      DOES_NOT_FIT;
	}
	if (store_bytes(store) > bytes_max)
		shrink_file(store, 2 * most);
	return fit;
}
