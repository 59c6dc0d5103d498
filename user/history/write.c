// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "history/write.h"

#include <string.h>

struct epoch epoch_last(struct store *store)
{
	sqlite3_stmt *row = store_query(
		store, "SELECT id, began, ended, maps FROM era ORDER BY id DESC LIMIT 1");
	struct epoch epoch = { .id = 0 };

	while (store_next(store, row))
		epoch = (struct epoch){
			sqlite3_column_int64(row, 0), sqlite3_column_int64(row, 1),
			sqlite3_column_int64(row, 2),
			text_format("%s", (const char *)sqlite3_column_text(row, 3) ?: "")
		};
	return epoch;
}

void epoch_write(struct store *store, const struct epoch *epoch)
{
	store_run(
		store,
		"INSERT INTO era VALUES (?1, ?2, ?3, ?4) ON CONFLICT (id) DO UPDATE SET ended = ?3, maps = ?4",
		NUMBER(epoch->id), NUMBER(epoch->began_us), NUMBER(epoch->ended_us),
		BYTES(epoch->maps.s, strlen(epoch->maps.s)));
}

static struct parameter key_parameter(const struct lcaf_registry_key *key)
{
	return BYTES(key, sizeof(*key));
}

static struct parameter sessions_parameter(const struct row_sessions *holders)
{
	return BYTES(holders->at[0].port ? holders : NULL, sizeof(*holders));
}

/* Returns its id, and may put *@time_us later. */
static __s64 row_write(struct store *store, const struct line *line, const struct blob *record,
		       const struct row_sessions *holders, __s64 *time_us, __s64 now_us)
{
	const struct lcaf_registry_key *key = &line->entry.registration;
	const struct sort_key address = line_sort_key(line),
			      sender = sort_key_of(key->sender.afi, key->sender.bytes);
	const struct parameter now =
		BYTES(leaves_live(line->kind) ? record->bytes : NULL, record->size);
	sqlite3_stmt *row = store_query(
		store, "SELECT id, changed, about IS NULL FROM registration WHERE key = ?",
		key_parameter(key));
	bool lacks_about = true;
	struct blob about;
	__s64 id = 0;

	while (store_next(store, row)) {
		const __s64 changed_us = sqlite3_column_int64(row, 1);

		id = sqlite3_column_int64(row, 0);
		lacks_about = sqlite3_column_int(row, 2);
		if (changed_us > *time_us && changed_us <= now_us + CLOCK_STEP_US)
			*time_us = changed_us;
	}
	line_pack_about(line, &about);
	if (!id) {
		store_run(
			store,
			"INSERT INTO registration (key, address, sender, about, changed, now, holds) VALUES (?, ?, ?, ?, ?, ?, ?)",
			key_parameter(key), BYTES(&address, sizeof(address)),
			BYTES(&sender, sizeof(sender)),
			BYTES(about.size ? about.bytes : NULL, about.size), NUMBER(*time_us), now,
			sessions_parameter(holders));
		return sqlite3_last_insert_rowid(store->db);
	}
	store_run(store, "UPDATE registration SET changed = ?, now = ?, holds = ? WHERE id = ?",
		  NUMBER(*time_us), now, sessions_parameter(holders), NUMBER(id));
	if (lacks_about && about.size)
		store_run(store, "UPDATE registration SET about = ?, address = ? WHERE id = ?",
			  BYTES(about.bytes, about.size), BYTES(&address, sizeof(address)),
			  NUMBER(id));
	return id;
}

void line_write(struct store *store, const struct epoch *epoch, const struct line *line,
		const struct row_sessions *holders, __s64 now_us)
{
	__s64 time_us = line->time_us, id;
	struct blob record;

	line_pack_record(line, &record);
	id = row_write(store, line, &record, holders, &time_us, now_us);
	store_run(store, "INSERT INTO change VALUES (NULL, ?, ?, ?, ?, ?, ?, 0, ?)",
		  NUMBER(epoch->id), NUMBER(time_us), NUMBER(id), NUMBER(line->kind),
		  NUMBER(line->cause), NUMBER(line->approximate), BYTES(record.bytes, record.size));
}

void gap_write(struct store *store, struct gap *gap)
{
	store_run(store,
		  "UPDATE change SET until = ? WHERE id = ? AND registration = 0 AND cause = ?",
		  NUMBER(gap->until_us), NUMBER(gap->id), NUMBER(gap->cause));
	if (store->err || sqlite3_changes(store->db))
		return;
	store_run(store, "INSERT INTO change VALUES (NULL, ?, ?, 0, ?, ?, 0, ?, NULL)",
		  NUMBER(gap->epoch), NUMBER(gap->from_us), NUMBER(LINE_GAP), NUMBER(gap->cause),
		  NUMBER(gap->until_us));
	gap->id = sqlite3_last_insert_rowid(store->db);
}

void row_sessions_write(struct store *store, const struct lcaf_registry_key *key,
			const struct row_sessions *holders)
{
	store_run(store, "UPDATE registration SET holds = ? WHERE key = ?",
		  sessions_parameter(holders), key_parameter(key));
}

void sample_write(struct store *store, const struct sample *s)
{
	store_run(store, "INSERT OR IGNORE INTO sample VALUES (?, ?, ?, ?, ?, ?)",
		  NUMBER(s->time_us), NUMBER(s->span_us), NUMBER(s->messages), NUMBER(s->dropped),
		  NUMBER(s->would_drop), NUMBER(s->live));
}

#define LIVE_ROWS "SELECT key, about, now, holds FROM registration WHERE now IS NOT NULL"

int live_rows_each(struct store *store, const struct sort_key *address, live_fn *visit,
		   void *context)
{
	sqlite3_stmt *row = address ? store_query(store, LIVE_ROWS " AND address = ?",
						  BYTES(address, sizeof(*address))) :
				      store_query(store, LIVE_ROWS);
	struct line line = { .kind = LINE_ARRIVAL };
	int err = 0;

	while (!err && store_next(store, row) && line_unpack(&line, store, row, 0)) {
		struct row_sessions holders = { { { 0 } } };

		if (sqlite3_column_bytes(row, 3) == sizeof(holders))
			memcpy(&holders, sqlite3_column_blob(row, 3), sizeof(holders));
		err = visit(&line, &holders, context);
	}
	sqlite3_reset(row);
	free(line.members.at);
	return err ?: store->err;
}

bool live_row_read(struct store *store, struct line *line)
{
	sqlite3_stmt *row = store_query(store, LIVE_ROWS " AND key = ?",
					key_parameter(&line->entry.registration));
	const bool found = store_next(store, row) && line_unpack(line, store, row, 0);

	sqlite3_reset(row);
	return found;
}
