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

struct row {
	size_t start[COLUMNS_MAX];
	__u32 size[COLUMNS_MAX];
};

struct table {
	struct column {
		const char *key;
		__u32 width; /* 0: empty throughout */
		bool numeric;
	} columns[COLUMNS_MAX];
	__u32 column_count;
	VECTOR(struct row) rows;
	FILE *cells; /* their text, one after the other */
	char *text;
	size_t text_size;
};

static __u32 column_of(struct table *t, const char *key)
{
	for (__u32 i = 0; i < t->column_count; i++)
		if (t->columns[i].key == key || !strcmp(t->columns[i].key, key))
			return i;
	assert(t->column_count < COLUMNS_MAX);
	t->columns[t->column_count] = (struct column){ .key = key, .numeric = true };
	return t->column_count++;
}

static void table_open(struct emitter *e, const char *key, bool list)
{
	if (!e->table) {
		e->table = zalloc(1, sizeof(*e->table));
		e->table->cells = must(open_memstream(&e->table->text, &e->table->text_size));
	}
	if (!e->depth)
		(void)vector_add(&e->table->rows);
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
	struct row *row = &t->rows.at[t->rows.count - 1];
	struct column *column = &t->columns[i];

	if (type == VALUE_NULL)
		return;
	if (!row->size[i])
		row->start[i] = (size_t)ftell(t->cells);
	else
		fputs(e->depth == 2 || (e->depth == 3 && !level->members) ? ", " : " ", t->cells);
	if (e->depth > 2 && type == VALUE_LITERAL)
		fprintf(t->cells, "%s=", key);
	text_print(t->cells, bytes, size, type == VALUE_WIRE);
	row->size[i] = (__u32)((size_t)ftell(t->cells) - row->start[i]);

	column->numeric &= type == VALUE_LITERAL && e->depth == 1;
	if (column->width < strlen(column->key))
		column->width = (__u32)strlen(column->key);
	if (column->width < row->size[i])
		column->width = min_u32(row->size[i], PADDED_MAX);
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
			print_cell(out, column, t->text + row->start[i], row->size[i], &owed);
		else
			print_cell(out, column, "-", 1, &owed);
	}
	fputc('\n', out);
}

void emit_flush(struct emitter *e)
{
	struct table *t = e->table;

	if (!t)
		return;
	if (fclose(t->cells))
		must(NULL);
	print_row(e->out, t, NULL);
	for (size_t i = 0; i < t->rows.count; i++)
		print_row(e->out, t, &t->rows.at[i]);
	free(t->rows.at);
	free(t->text);
	free(t);
	e->table = NULL;
}

const struct format format_table = { table_open, table_close, table_value };
