// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "history/read.h"

/* In the place of a registration's id. A gap of one row has the negative of that row's. */
#define GAPS 0
#define FEW_ROWS 2000	   /* the lines of more are sooner found by going through them all */
#define LINES_COUNTED 5000 /* of each of few rows, for the total beside a page */
/* In one transaction, for whose end the writer has to wait before it can empty its log. */
#define LINES_AT_ONCE 256
#define ROWS_AT_ONCE 2048
#define LINE_COLUMNS "c.time, c.until, c.kind, c.cause, c.approximate, r.key, r.about, c.record"

struct position {
	__s64 epoch, time_us, id;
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

	return ORDER(a->epoch, b->epoch) ?: ORDER(a->time_us, b->time_us) ?: ORDER(a->id, b->id);
}

/* What to look for. */
struct search {
	struct store *store;
	struct period period;
	bool newest_first;
	size_t most; /* lines, from the end that is asked for */
	positions found;
	size_t skipped; /* lines that were found, and lie before the page */
};

/* @rows is NULL for all. */
static void find_gaps(struct search *s, const row_ids *rows)
{
	sqlite3_stmt *row = store_query(
		s->store,
		"SELECT era, time, id, -registration FROM change WHERE registration <= 0 AND max(time, until) >= ? AND time <= ?",
		NUMBER(s->period.from_us), NUMBER(s->period.until_us));

	while (store_next(s->store, row)) {
		const __s64 id = sqlite3_column_int64(row, 3);

		if (id == GAPS || !rows || row_ids_have(rows, id))
			*vector_add(&s->found) = position_in(row);
	}
}

/* From the lines themselves, with one step in their index for each, so that none is left out. */
#define ERAS(of)                                                                         \
	"WITH RECURSIVE eras (n) AS (SELECT min(era) FROM change WHERE " of " UNION ALL" \
	" SELECT (SELECT min(era) FROM change WHERE " of                                 \
	" AND era > n) FROM eras WHERE n IS NOT NULL)"                                   \
	" SELECT n FROM eras WHERE n IS NOT NULL ORDER BY "
#define IN_EPOCH(of)                                               \
	"SELECT era, time, id, registration FROM change WHERE " of \
	" AND era = ?2 AND time BETWEEN ?3 AND ?4 ORDER BY "
#define ONE_ROW "registration = ?1"
#define ANY_ROW "?1"

/* The statements that go through the lines in one order. */
struct order {
	const char *epochs, *lines;
};

#define OLDEST_FIRST(of)                              \
	{                                             \
		ERAS(of) "n", IN_EPOCH(of) "time, id" \
	}
#define NEWEST_FIRST(of)                                             \
	{                                                            \
		ERAS(of) "n DESC", IN_EPOCH(of) "time DESC, id DESC" \
	}

/*
 * Finds up to s->most lines of the row @registration or, if that is 0, of @rows, which is NULL for
 * all. Of those it only counts the first @skip. Returns whether there may be more.
 */
static bool find_in_order(struct search *s, __s64 registration, const row_ids *rows, size_t skip)
{
	static const struct order orders[2][2] = { { OLDEST_FIRST(ANY_ROW), NEWEST_FIRST(ANY_ROW) },
						   { OLDEST_FIRST(ONE_ROW),
						     NEWEST_FIRST(ONE_ROW) } };
	const struct order *order = &orders[registration != 0][s->newest_first];
	sqlite3_stmt *epoch = store_query(s->store, order->epochs, NUMBER(registration ?: true));
	size_t count = 0;

	while (store_next(s->store, epoch)) {
		sqlite3_stmt *row =
			store_query(s->store, order->lines, NUMBER(registration ?: true),
				    NUMBER(sqlite3_column_int64(epoch, 0)),
				    NUMBER(s->period.from_us), NUMBER(s->period.until_us));

		while (count < s->most && store_next(s->store, row)) {
			const __s64 id = sqlite3_column_int64(row, 3);

			if (id <= GAPS || (rows && !row_ids_have(rows, id)))
				continue;
			if (count++ < skip)
				s->skipped++;
			else
				*vector_add(&s->found) = position_in(row);
		}
		sqlite3_reset(row);
	}
	return count == s->most;
}

static void find_lines(struct search *s, const struct row_filter *filter, struct page *page)
{
	const bool all = filter_takes_all(filter);
	row_ids rows = { NULL, 0 };
	bool has_more = false;

	s->newest_first = page && page->newest_first;
	s->most = page ? page->offset + page->limit + 1 : SIZE_MAX;
	store_run(s->store, "BEGIN");
	if (!all)
		filter_rows(&rows, s->store, filter);
	find_gaps(s, all ? NULL : &rows);
	if (all || rows.count > FEW_ROWS) {
		/* The gaps may all come before the page, and so push as many lines onto it. */
		has_more = find_in_order(
			s, 0, all ? NULL : &rows,
			page && page->offset > s->found.count ? page->offset - s->found.count : 0);
	} else {
		s->most = s->most > LINES_COUNTED ? s->most : LINES_COUNTED;
		for (size_t i = 0; i < rows.count; i++)
			has_more |= find_in_order(s, rows.at[i], NULL, 0);
	}
	store_run(s->store, "COMMIT");
	vector_sort(&s->found, compare_positions);
	if (page) {
		page->offered += s->skipped;
		page->stopped = has_more;
	}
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
	else if (line_has_row(line))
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
			" FROM change c LEFT JOIN registration r ON r.id = max(c.registration, -c.registration) WHERE c.id = ? AND c.time = ?",
			NUMBER(at->id), NUMBER(at->time_us)));
}

int lines_each(struct store *store, const struct row_filter *filter, struct period period,
	       struct page *page, line_fn *visit, void *context)
{
	struct line *lines = zalloc(LINES_AT_ONCE, sizeof(*lines));
	struct search s = { store, period };
	int err = 0;

	find_lines(&s, filter, page);
	for (size_t next = 0; !err && !store->err && next < s.found.count;) {
		size_t count = 0;

		store_run(store, "BEGIN");
		for (; count < LINES_AT_ONCE && next < s.found.count; next++)
			count +=
				page_takes(page) &&
				line_read_at(&lines[count], store,
					     &s.found.at[s.newest_first ? s.found.count - 1 - next :
									  next]);
		store_run(store, "COMMIT");
		for (size_t i = 0; !err && i < count; i++)
			err = visit(&lines[i], context);
	}
	for (size_t i = 0; i < LINES_AT_ONCE; i++)
		free(lines[i].members.at);
	free(lines);
	free(s.found.at);
	return store->err ?: err;
}

/* A gap of blindness that has lasted to the last moment recorded is still going on. */
static void find_gap(struct coverage *c, struct store *store, __s64 time_us)
{
	sqlite3_stmt *row = store_query(
		store,
		"SELECT time, until, cause FROM change WHERE registration = 0 AND era = ?1 AND time <= ?2"
		" AND (until > ?2 OR (until >= ?3 AND cause IN (?4, ?5))) LIMIT 1",
		NUMBER(c->epoch), NUMBER(time_us), NUMBER(c->ended_us), NUMBER(CAUSE_LINK_DOWN),
		NUMBER(CAUSE_DETACHED));

	while (store_next(store, row)) {
		c->gap_us = sqlite3_column_int64(row, 0);
		c->gap_until_us = sqlite3_column_int64(row, 1);
		c->gap_cause = (__u32)sqlite3_column_int(row, 2);
	}
}

/* How well an epoch knows a time. */
enum knowledge {
	BEGINS_LATER,
	HAS_ENDED,
	IN_A_GAP,
	RECORDED
};

/* Takes the last of the epochs that know most. The very last has no end. */
struct coverage coverage_at(struct store *store, __s64 time_us)
{
	const __s64 last = store_run(store, "SELECT max(id) FROM era");
	sqlite3_stmt *row = store_query(store, "SELECT id, began, ended FROM era ORDER BY id");
	struct coverage best = { .epoch = 0 };
	enum knowledge most = BEGINS_LATER;

	while (store_next(store, row)) {
		struct coverage c = { sqlite3_column_int64(row, 0), sqlite3_column_int64(row, 1),
				      sqlite3_column_int64(row, 2) };
		enum knowledge known = HAS_ENDED;

		if (c.began_us > time_us) {
			if (!best.epoch && (!best.began_us || c.began_us < best.began_us))
				best = (struct coverage){ 0, c.began_us, c.ended_us };
			continue;
		}
		if (time_us <= c.ended_us || c.epoch == last) {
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
		time_us > best.ended_us && (best.epoch != last || !store_has_writer(store));
	return best;
}

/* Of the row's own lines or, with the negative of its id, of its gap. */
static bool last_line_read(struct line *line, struct store *store, __s64 registration, __s64 epoch,
			   __s64 time_us)
{
	return line_read(
		line, store,
		store_query(
			store,
			"SELECT " LINE_COLUMNS
			" FROM change c JOIN registration r ON r.id = abs(?1)"
			" WHERE c.registration = ?1 AND (c.era, c.time) <= (?2, ?3) ORDER BY c.era DESC, c.time DESC, c.id DESC LIMIT 1",
			NUMBER(registration), NUMBER(epoch), NUMBER(time_us)));
}

static bool base_read(struct line *line, struct store *store, __s64 registration)
{
	return line_read(
		line, store,
		store_query(
			store,
			"SELECT 0, 0, ?, 0, 0, key, about, base FROM registration WHERE id = ? AND base IS NOT NULL",
			NUMBER(LINE_ARRIVAL), NUMBER(registration)));
}

int rows_each_at(struct store *store, const struct row_filter *filter, __s64 epoch, __s64 time_us,
		 line_fn *visit, void *context)
{
	struct line line = { .time_us = 0 };
	row_ids rows = { NULL, 0 };
	int err = 0;

	filter_rows(&rows, store, filter);
	for (size_t next = 0; !err && next < rows.count;) {
		bool has_thinned;

		store_run(store, "BEGIN");
		has_thinned =
			store_run(store, "SELECT 1 FROM change WHERE registration < 0 LIMIT 1");
		for (size_t i = 0; !err && i < ROWS_AT_ONCE && next < rows.count; i++) {
			const __s64 id = rows.at[next++];

			if (last_line_read(&line, store, id, epoch, time_us) ||
			    (has_thinned && last_line_read(&line, store, -id, epoch, time_us)) ||
			    base_read(&line, store, id))
				err = visit(&line, context);
		}
		store_run(store, "COMMIT");
	}
	free(line.members.at);
	free(rows.at);
	return store->err ?: err;
}
