// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "history/read.h"

#define GAPS 0	      /* in the place of a registration's id */
#define FEW_ROWS 2000 /* the lines of more are sooner found by going through them all */
#define LINES_AT_ONCE 256
#define LINE_COLUMNS "c.time, c.until, c.kind, c.cause, c.approximate, r.key, r.about, c.record"

struct position {
	__s64 era, time_us, id;
};

typedef VECTOR(struct position) positions;

static struct position position_in(sqlite3_stmt *row)
{
	return (struct position){ sqlite3_column_int64(row, 0), sqlite3_column_int64(row, 1),
				  sqlite3_column_int64(row, 2) };
}

static int compare_positions(const void *left, const void *right)
{
	const struct position *a = left, *b = right;

	return ORDER(a->era, b->era) ?: ORDER(a->time_us, b->time_us) ?: ORDER(a->id, b->id);
}

static void find_of_row(positions *found, struct store *store, __s64 registration, __s64 since_us)
{
	sqlite3_stmt *row = store_query(
		store,
		"SELECT era, time, id FROM change WHERE registration = ?1 AND (time >= ?2 OR (?1 = 0 AND until >= ?2))",
		NUMBER(registration), NUMBER(since_us));

	while (store_next(store, row))
		*vector_add(found) = position_in(row);
}

/* From the lines themselves, with one step in their index for each, so that none is left out. */
#define ERAS                                                                                 \
	"WITH RECURSIVE eras (n) AS (SELECT min(era) FROM change UNION ALL"                  \
	" SELECT (SELECT min(era) FROM change WHERE era > n) FROM eras WHERE n IS NOT NULL)" \
	" SELECT n FROM eras WHERE n IS NOT NULL ORDER BY "
#define IN_ERA \
	"SELECT era, time, id, registration FROM change WHERE era = ? AND time >= ? ORDER BY "

/* Up to @most, from the end that is asked for. @rows is NULL for all. */
static void find_by_time(positions *found, struct store *store, const row_ids *rows, __s64 since_us,
			 bool newest_first, size_t most)
{
	sqlite3_stmt *era = store_query(store, newest_first ? ERAS "n DESC" : ERAS "n");

	while (store_next(store, era)) {
		sqlite3_stmt *row = store_query(
			store, newest_first ? IN_ERA "time DESC, id DESC" : IN_ERA "time, id",
			NUMBER(sqlite3_column_int64(era, 0)), NUMBER(since_us));

		while (found->count < most && store_next(store, row)) {
			const __s64 registration = sqlite3_column_int64(row, 3);

			if (registration != GAPS && (!rows || row_ids_have(rows, registration)))
				*vector_add(found) = position_in(row);
		}
		sqlite3_reset(row);
	}
}

static void find_lines(positions *found, struct store *store, const struct row_filter *filter,
		       __s64 since_us, struct page *page)
{
	const size_t most = page ? page->offset + page->limit + 1 : SIZE_MAX;
	const bool all = filter_takes_all(filter);
	row_ids rows = { NULL, 0 };

	store_run(store, "BEGIN");
	if (!all)
		filter_rows(&rows, store, filter);
	if (all || rows.count > FEW_ROWS) {
		find_by_time(found, store, all ? NULL : &rows, since_us, page && page->newest_first,
			     most);
		if (page)
			page->stopped = found->count == most;
	} else {
		for (size_t i = 0; i < rows.count; i++)
			find_of_row(found, store, rows.at[i], since_us);
	}
	find_of_row(found, store, GAPS, since_us);
	store_run(store, "COMMIT");
	vector_sort(found, compare_positions);
	free(rows.at);
}

/* Takes the first row of LINE_COLUMNS, if there is one. */
static bool line_read(struct line *line, struct store *store, sqlite3_stmt *row)
{
	bool found = store_next(store, row);

	if (!found)
		return false;
	*line = (struct line){ sqlite3_column_int64(row, 0),
			       sqlite3_column_int64(row, 1),
			       (enum change_kind)sqlite3_column_int(row, 2),
			       (__u32)sqlite3_column_int(row, 3),
			       sqlite3_column_int(row, 4),
			       .members = { line->members.at, 0 } };
	if (line->kind >= LINE_KINDS)
		store_damaged(store);
	else if (line->kind != LINE_GAP)
		line_unpack(line, store, row, 5);
	sqlite3_reset(row);
	return !store->err;
}

/* The time tells a line from a later one that has got the id of a pruned one. */
static bool line_read_at(struct line *line, struct store *store, const struct position *at)
{
	return line_read(
		line, store,
		store_query(
			store,
			"SELECT " LINE_COLUMNS
			" FROM change c LEFT JOIN registration r ON r.id = c.registration WHERE c.id = ? AND c.time = ?",
			NUMBER(at->id), NUMBER(at->time_us)));
}

int lines_each(struct store *store, const struct row_filter *filter, __s64 since_us,
	       struct page *page, line_fn *visit, void *context)
{
	struct line *lines = zalloc(LINES_AT_ONCE, sizeof(*lines));
	positions found = { NULL, 0 };
	int err = 0;

	find_lines(&found, store, filter, since_us, page);
	for (size_t next = 0; !err && !store->err && next < found.count;) {
		size_t count = 0;

		store_run(store, "BEGIN");
		for (; count < LINES_AT_ONCE && next < found.count; next++)
			count += page_takes(page) &&
				 line_read_at(&lines[count], store,
					      &found.at[page && page->newest_first ?
								found.count - 1 - next :
								next]);
		store_run(store, "COMMIT");
		for (size_t i = 0; !err && i < count; i++)
			err = visit(&lines[i], context);
	}
	for (size_t i = 0; i < LINES_AT_ONCE; i++)
		free(lines[i].members.at);
	free(lines);
	free(found.at);
	return store->err ?: err;
}

/* A gap of blindness that has lasted to the last moment recorded is still going on. */
static void find_gap(struct coverage *c, struct store *store, __s64 time_us)
{
	sqlite3_stmt *row = store_query(
		store,
		"SELECT time, until, cause FROM change WHERE registration = 0 AND era = ?1 AND time <= ?2"
		" AND (until > ?2 OR (until >= ?3 AND cause IN (?4, ?5))) LIMIT 1",
		NUMBER(c->era), NUMBER(time_us), NUMBER(c->ended_us), NUMBER(CAUSE_LINK_DOWN),
		NUMBER(CAUSE_DETACHED));

	while (store_next(store, row)) {
		c->gap_us = sqlite3_column_int64(row, 0);
		c->gap_until_us = sqlite3_column_int64(row, 1);
		c->gap_cause = (__u32)sqlite3_column_int(row, 2);
	}
}

/* How well an era knows a time. */
enum knowledge {
	BEGINS_LATER,
	HAS_ENDED,
	IN_A_GAP,
	RECORDED
};

/* Takes the last of the eras that know most. The very last has no end. */
struct coverage coverage_at(struct store *store, __s64 time_us)
{
	const __s64 last = store_run(store, "SELECT max(id) FROM era");
	sqlite3_stmt *row = store_query(store, "SELECT id, began, ended FROM era ORDER BY id");
	struct coverage best = { .era = 0 };
	enum knowledge most = BEGINS_LATER;

	while (store_next(store, row)) {
		struct coverage c = { sqlite3_column_int64(row, 0), sqlite3_column_int64(row, 1),
				      sqlite3_column_int64(row, 2) };
		enum knowledge known = HAS_ENDED;

		if (c.began_us > time_us) {
			if (!best.era && (!best.began_us || c.began_us < best.began_us))
				best = (struct coverage){ 0, c.began_us, c.ended_us };
			continue;
		}
		if (time_us <= c.ended_us || c.era == last) {
			find_gap(&c, store, time_us);
			known = c.gap_until_us ? IN_A_GAP : RECORDED;
		}
		if (known > most ||
		    (known == most && (known != HAS_ENDED || c.ended_us > best.ended_us))) {
			best = c;
			most = known;
		}
	}
	best.is_past_end =
		time_us > best.ended_us && (best.era != last || !store_has_writer(store));
	return best;
}

static bool last_line_read(struct line *line, struct store *store, __s64 registration, __s64 era,
			   __s64 time_us)
{
	return line_read(
		       line, store,
		       store_query(
			       store,
			       "SELECT " LINE_COLUMNS
			       " FROM change c JOIN registration r ON r.id = c.registration"
			       " WHERE c.registration = ? AND (c.era, c.time) <= (?, ?) ORDER BY c.era DESC, c.time DESC, c.id DESC LIMIT 1",
			       NUMBER(registration), NUMBER(era), NUMBER(time_us))) ||
	       line_read(
		       line, store,
		       store_query(
			       store,
			       "SELECT 0, 0, ?, 0, 0, key, about, base FROM registration WHERE id = ? AND base IS NOT NULL",
			       NUMBER(LINE_ARRIVAL), NUMBER(registration)));
}

int rows_each_at(struct store *store, const struct row_filter *filter, __s64 era, __s64 time_us,
		 line_fn *visit, void *context)
{
	struct line line = { .time_us = 0 };
	row_ids rows = { NULL, 0 };
	int err = 0;

	store_run(store, "BEGIN");
	filter_rows(&rows, store, filter);
	for (size_t i = 0; !err && i < rows.count; i++)
		if (last_line_read(&line, store, rows.at[i], era, time_us))
			err = visit(&line, context);
	store_run(store, "COMMIT");
	free(line.members.at);
	free(rows.at);
	return store->err ?: err;
}
