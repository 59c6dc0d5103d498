// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* A tree for people: an object to a line, its values as key=value, its objects indented below. */
#include <string.h>

#include "output/emit.h"

static void end_line(struct emitter *e)
{
	if (e->line_open)
		fputc('\n', e->out);
	e->line_open = false;
}

static void tree_open(struct emitter *e, const char *key, bool list)
{
	const int indent = e->levels[e->depth].indent;

	e->levels[e->depth + 1].indent = list ? indent : indent + 2;
	if (list)
		return;
	end_line(e);
	fprintf(e->out, "%*s%s", indent, "", key);
	e->line_open = true;
}

static void tree_close(struct emitter *e)
{
	if (!e->levels[e->depth].list)
		end_line(e);
}

static void tree_value(struct emitter *e, const char *key, enum value_type type, const char *bytes,
		       size_t size)
{
	const struct emit_level *level = &e->levels[e->depth];
	const char *quote =
		type == VALUE_WIRE || (type == VALUE_WORD && memchr(bytes, ' ', size)) ? "\"" : "";

	if (type == VALUE_NULL)
		return;
	if (level->list && level->members) {
		fputc(',', e->out);
	} else {
		if (!e->line_open)
			fprintf(e->out, "%*s", level->indent, "");
		else if (*level->key || level->members)
			fputc(' ', e->out);
		if (type != VALUE_LABEL)
			fprintf(e->out, "%s=", level->list ? level->key : key);
	}
	fputs(quote, e->out);
	for (const char *inner; (inner = memchr(bytes, '"', size)); bytes = inner + 1) {
		text_print(e->out, bytes, (size_t)(inner - bytes), type == VALUE_WIRE);
		fputs("\\\"", e->out);
		size -= (size_t)(inner - bytes) + 1;
	}
	text_print(e->out, bytes, size, type == VALUE_WIRE);
	fputs(quote, e->out);
	e->line_open = true;
}

const struct format format_tree = { tree_open, tree_close, tree_value };
