// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* JSON, an outermost object to a line. What came from the wire is ASCII in it. */
#include <string.h>

#include "output/emit.h"

#define REPLACEMENT_CHARACTER 0xfffd

static void put(FILE *out, const char *bytes, size_t size)
{
	for (size_t i = 0; i < size; i++)
		putc_unlocked(bytes[i], out);
}

static void put_escape(FILE *out, __u32 point)
{
	if (point == '"' || point == '\\')
		fprintf(out, "\\%c", (char)point);
	else if (point == UTF8_INVALID)
		fprintf(out, "\\u%04x", REPLACEMENT_CHARACTER);
	else if (point < 0x10000)
		fprintf(out, "\\u%04x", point);
	else
		fprintf(out, "\\u%04x\\u%04x", 0xd7c0 + (point >> 10), 0xdc00 + (point & 0x3ff));
}

void json_string(FILE *out, const char *bytes, size_t size, bool from_wire)
{
	putc_unlocked('"', out);
	for (size_t i = 0; i < size;) {
		const char c = bytes[i];
		size_t used = 1;

		if (c >= ' ' && c <= '~' && c != '"' && c != '\\')
			putc_unlocked(c, out);
		else if (utf8_next(bytes + i, size - i, &used) < 0x10000 || used == 1 || from_wire)
			put_escape(out, utf8_next(bytes + i, size - i, &used));
		else
			put(out, bytes + i, used); /* YAML cannot read a surrogate pair back */
		i += used;
	}
	putc_unlocked('"', out);
}

static void begin_member(struct emitter *e, const char *key)
{
	const struct emit_level *level = &e->levels[e->depth];

	if (!e->depth)
		return;
	if (level->members)
		putc_unlocked(',', e->out);
	if (level->list)
		return;
	json_string(e->out, key, strlen(key), false);
	putc_unlocked(':', e->out);
}

static void json_open(struct emitter *e, const char *key, bool list)
{
	begin_member(e, key);
	putc_unlocked(list ? '[' : '{', e->out);
}

static void json_close(struct emitter *e)
{
	putc_unlocked(e->levels[e->depth].list ? ']' : '}', e->out);
	if (e->depth == 1)
		putc_unlocked('\n', e->out);
}

static void json_value(struct emitter *e, const char *key, enum value_type type, const char *bytes,
		       size_t size)
{
	begin_member(e, key);
	if (type == VALUE_NULL)
		put(e->out, "null", 4);
	else if (type == VALUE_LITERAL)
		put(e->out, bytes, size);
	else
		json_string(e->out, bytes, size, type == VALUE_WIRE);
}

const struct format format_json = { json_open, json_close, json_value };
