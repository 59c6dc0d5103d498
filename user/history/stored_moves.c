// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "history/stored_moves.h"

#include "history/print.h"
#include "output/fields.h"
#include "output/naming.h"
#include "registry/print_row.h"

struct reading {
	struct moves *moves;
	VECTOR(struct line) comebacks; /* They have no members. */
	size_t next;
};

void comeback_write(struct store *store, const struct line *line)
{
	struct blob record;

	line_pack_record(line, &record);
	store_run(store, "INSERT INTO comeback VALUES (?, ?, ?)", NUMBER(line->time_us),
		  BYTES(&line->entry.registration, sizeof(line->entry.registration)),
		  BYTES(record.bytes, record.size));
}

static void read_comebacks(struct reading *r, struct store *store, const struct row_filter *filter,
			   __s64 since_us)
{
	sqlite3_stmt *row = store_query(
		store,
		"SELECT time, c.key, about, record FROM comeback c JOIN registration r ON r.key = c.key WHERE time >= ? ORDER BY time",
		NUMBER(since_us));
	struct line line = { .kind = LINE_ARRIVAL };

	while (store_next(store, row) && line_unpack(&line, store, row, 1))
		if (filter_takes(filter, &line.entry, &line.members))
			*vector_add(&r->comebacks) =
				(struct line){ sqlite3_column_int64(row, 0), .kind = LINE_ARRIVAL,
					       .entry = line.entry };
	sqlite3_reset(row);
	free(line.members.at);
}

static void take_comebacks(struct reading *r, __s64 before_us)
{
	while (r->next < r->comebacks.count && r->comebacks.at[r->next].time_us < before_us)
		moves_take_comeback(r->moves, &r->comebacks.at[r->next++]);
}

static int take_start(const struct line *line, void *context)
{
	moves_take_start(((struct reading *)context)->moves, line);
	return 0;
}

static int take_line(const struct line *line, void *context)
{
	struct reading *r = context;

	take_comebacks(r, line->time_us);
	moves_take_line(r->moves, line);
	return 0;
}

int moves_read(struct moves *moves, struct store *store, const struct row_filter *filter,
	       __s64 since_us, bool with_start)
{
	const struct row_filter of_any_router = { filter->eid, .instances = filter->instances };
	struct reading r = { moves };
	int err = 0;

	if (store_has(store, "comeback"))
		read_comebacks(&r, store, &of_any_router, since_us);
	if (with_start)
		err = rows_each_at(store, &of_any_router, coverage_at(store, since_us - 1).epoch,
				   since_us - 1, take_start, &r);
	err = err   ?:
		      lines_each(store, &of_any_router, (struct period){ since_us, INT64_MAX },
				 NULL, take_line, &r);
	take_comebacks(&r, INT64_MAX);
	free(r.comebacks.at);
	return err;
}

void emit_move(struct emitter *e, struct store *store, const struct move *move)
{
	sqlite3_stmt *row =
		store_query(store, "SELECT key, about, NULL FROM registration WHERE key = ?",
			    BYTES(&move->key, sizeof(move->key)));
	struct line line = { .entry.registration = move->key };

	while (store_next(store, row))
		line_unpack(&line, store, row, 0);
	emit_object(e, "move");
	emit_word(e, "time", text_time_us(move->time_us).s);
	emit_instance(e, move->key.iid, move->key.iid_mask_len);
	emit_eid(e, &line.entry, members_of(&line.members, &line.entry, PLACE_EID));
	emit_device(e, "from", &move->from);
	emit_device(e, "to", &move->key.sender);
	emit_flag(e, "withdrawn", move->is_withdrawn);
	emit_end(e);
	free(line.members.at);
}
