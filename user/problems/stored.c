// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "problems/stored.h"

#include <string.h>

/* An open problem has the end of time as its `time`, so that it is never pruned. */
void problems_write(struct store *store, problem_list *list)
{
	for (struct problem *p = list->at; p && p < list->at + list->count; p++) {
		if (!p->is_unsaved)
			continue;
		store_run(
			store,
			"INSERT OR REPLACE INTO problem VALUES (nullif(?, 0), ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
			NUMBER(p->id), NUMBER(p->until_us ?: INT64_MAX), NUMBER(p->since_us),
			BYTES(name_of(&problem_names, p->subject.kind),
			      strlen(name_of(&problem_names, p->subject.kind))),
			BYTES(&p->subject, sizeof(p->subject)), BYTES(&p->first, sizeof(p->first)),
			BYTES(p->routers.at, p->routers.count * sizeof(p->routers.at[0])),
			NUMBER(p->count), NUMBER(p->is_critical),
			BYTES(p->summary, strlen(p->summary)), BYTES(p->advice, strlen(p->advice)));
		if (store->err)
			return;
		p->id = sqlite3_last_insert_rowid(store->db);
		p->is_unsaved = false;
	}
}

static void read_finding(struct finding *finding, sqlite3_stmt *row, int column, __u32 kind)
{
	const void *bytes = sqlite3_column_blob(row, column);
	const size_t size = (size_t)sqlite3_column_bytes(row, column);

	if (bytes)
		memcpy(finding, bytes, size < sizeof(*finding) ? size : sizeof(*finding));
	finding->kind = kind;
	finding->is_critical = false;
}

static const char *text_in(sqlite3_stmt *row, int column)
{
	return (const char *)sqlite3_column_text(row, column) ?: "";
}

/* A kind that a later release has added is left out. */
int problems_read(problem_list *list, struct store *store, __s64 since_us)
{
	sqlite3_stmt *row =
		store_has(store, "problem") ?
			store_query(store, "SELECT * FROM problem WHERE time > ? ORDER BY id",
				    NUMBER(since_us)) :
			NULL;

	while (row && store_next(store, row)) {
		const int kind = name_find(&problem_names, text_in(row, 3));
		const __u8 *routers = sqlite3_column_blob(row, 6);
		const size_t size = (size_t)sqlite3_column_bytes(row, 6);
		const __s64 until_us = sqlite3_column_int64(row, 1);
		struct problem *p = kind < 0 ? NULL : vector_add(list);

		if (!p)
			continue;
		*p = (struct problem){ .count = (__u64)sqlite3_column_int64(row, 7),
				       sqlite3_column_int64(row, 2),
				       until_us == INT64_MAX ? 0 : until_us,
				       sqlite3_column_int(row, 8),
				       .id = sqlite3_column_int64(row, 0) };
		read_finding(&p->subject, row, 4, (__u32)kind);
		read_finding(&p->first, row, 5, (__u32)kind);
		for (size_t at = 0; at + sizeof(struct lisp_ip) <= size;
		     at += sizeof(struct lisp_ip))
			memcpy(vector_add(&p->routers), routers + at, sizeof(struct lisp_ip));
		snprintf(p->summary, sizeof(p->summary), "%s", text_in(row, 9));
		snprintf(p->advice, sizeof(p->advice), "%s", text_in(row, 10));
	}
	return store->err;
}
