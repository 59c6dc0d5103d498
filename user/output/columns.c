// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * A table for people: an outermost object to a row, a key to a column. What is nested deeper
 * shares its column's cell, and a column without any value is left out.
 */
#include <assert.h>
#include <ctype.h>
#include <string.h>

#include "output/emit.h"
#include "util/vector.h"

#define COLUMNS_MAX 24
#define PADDED_MAX 48 /* one very long cell does not push every row apart */

/* A row's cells follow each other, as their text does. */
struct cell {
	__u32 size;
	__u16 column;
	bool starts_row;
};

struct table {
	struct column {
		const char *key;
		__u32 width; /* 0: empty throughout */
		bool numeric;
	} columns[COLUMNS_MAX];
	__u32 column_count;
	VECTOR(struct cell) cells;
	char *text;
	size_t text_size, text_room;
};

struct row {
	const char *text[COLUMNS_MAX]; /* NULL: no value */
	__u32 size[COLUMNS_MAX];
};

static __u32 column_of(struct table *t, const char *key)
{
	for (__u32 i = 0; i < t->column_count; i++)
		if (t->columns[i].key == key)
			return i;
	for (__u32 i = 0; i < t->column_count; i++)
		if (!strcmp(t->columns[i].key, key))
			return i;
	assert(t->column_count < COLUMNS_MAX);
	t->columns[t->column_count] = (struct column){ .key = key, .numeric = true };
	return t->column_count++;
}

/* To the last cell. */
static void add_text(struct table *t, const char *bytes, size_t size, bool from_wire)
{
	if (t->text_size + ESCAPED_MAX(size) >= t->text_room) {
		t->text_room = 2 * (t->text_size + ESCAPED_MAX(size)) + 1;
		t->text = must(realloc(t->text, t->text_room));
	}
	size = text_escape(t->text + t->text_size, bytes, size, from_wire);
	t->text_size += size;
	t->cells.at[t->cells.count - 1].size += (__u32)size;
}

static void add_word(struct table *t, const char *word)
{
	add_text(t, word, strlen(word), false);
}

static void table_open(struct emitter *e, const char *key, bool list)
{
	if (!e->table)
		e->table = zalloc(1, sizeof(*e->table));
	if (!e->depth)
		vector_add(&e->table->cells)->starts_row = true;
	else if (e->depth == 1)
		column_of(e->table, key);
}

static void table_close(struct emitter *e)
{
}

static void table_value(struct emitter *e, const char *key, enum value_type type, const char *bytes,
			size_t size)
{
	struct table *t = e->table;
	const __u32 i = column_of(t, e->depth > 1 ? e->levels[2].key : key);
	const struct emit_level *level = &e->levels[e->depth];
	struct cell *cell = &t->cells.at[t->cells.count - 1];
	struct column *column = &t->columns[i];

	if (type == VALUE_NULL)
		return;
	if (cell->size && cell->column != i)
		cell = vector_add(&t->cells);
	if (cell->size)
		add_word(t, e->depth == 2 || (e->depth == 3 && !level->members) ? ", " : " ");
	cell->column = (__u16)i;
	if (e->depth > 2 && type == VALUE_LITERAL) {
		add_word(t, key);
		add_word(t, "=");
	}
	add_text(t, bytes, size, type == VALUE_WIRE);
	column->numeric &= type == VALUE_LITERAL && e->depth == 1;
	if (!column->width)
		column->width = (__u32)strlen(column->key);
	if (column->width < cell->size)
		column->width = min_u32(cell->size, PADDED_MAX);
}

/* Spaces are owed, not printed, until text follows them. */
static void print_cell(FILE *out, const struct column *column, const char *text, __u32 size,
		       __u32 *owed)
{
	const __u32 padding = column->width > size ? column->width - size : 0;

	for (__u32 i = *owed + (column->numeric ? padding : 0); i; i--)
		putc_unlocked(' ', out);
	fwrite_unlocked(text, 1, size, out);
	*owed = 2 + (column->numeric ? 0 : padding);
}

static struct text heading(const char *key)
{
	struct text text = text_format("%s", key);

	for (char *c = text.s; *c; c++)
		*c = (char)(*c == '_' ? '-' : toupper((unsigned char)*c));
	return text;
}

/* The headings, if @row is NULL. */
static void print_row(FILE *out, const struct table *t, const struct row *row)
{
	__u32 owed = 0;

	for (__u32 i = 0; i < t->column_count; i++) {
		const struct column *column = &t->columns[i];

		if (!column->width)
			continue;
		if (!row)
			print_cell(out, column, heading(column->key).s, (__u32)strlen(column->key),
				   &owed);
		else if (row->size[i])
			print_cell(out, column, row->text[i], row->size[i], &owed);
		else
			print_cell(out, column, "-", 1, &owed);
	}
	putc_unlocked('\n', out);
}

static void print_rows(FILE *out, const struct table *t)
{
	const struct cell *cell = t->cells.at, *end = cell + t->cells.count;

	for (size_t at = 0; cell < end;) {
		struct row row = { { NULL } };

		do {
			if (cell->size) {
				row.text[cell->column] = t->text + at;
				row.size[cell->column] = cell->size;
			}
			at += cell->size;
		} while (++cell < end && !cell->starts_row);
		print_row(out, t, &row);
	}
}

void emit_flush(struct emitter *e)
{
	struct table *t = e->table;

	if (!t)
		return;
	print_row(e->out, t, NULL);
	print_rows(e->out, t);
	free(t->cells.at);
	free(t->text);
	free(t);
	e->table = NULL;
}

const struct format format_table = { table_open, table_close, table_value };
