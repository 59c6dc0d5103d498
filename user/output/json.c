// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* JSON, an outermost object to a line. What came from the wire is ASCII in it. */
#include <string.h>

#include "output/emit.h"

#define REPLACEMENT_CHARACTER 0xfffd

static bool is_plain(char c)
{
	return c >= ' ' && c <= '~' && c != '"' && c != '\\';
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

		if (is_plain(c))
			putc_unlocked(c, out);
		else if (utf8_next(bytes + i, size - i, &used) < 0x10000 || used == 1 || from_wire)
			put_escape(out, utf8_next(bytes + i, size - i, &used));
		else
			fwrite_unlocked(bytes + i, 1, used,
					out); /* YAML cannot read a surrogate pair back */
		i += used;
	}
	putc_unlocked('"', out);
}

/* A line is gathered in e->pending: through stdio, its many small pieces take twice as long. */
static void flush(struct emitter *e)
{
	fwrite_unlocked(e->pending, 1, e->pending_size, e->out);
	e->pending_size = 0;
}

/* Where @size more bytes can go. They must fit e->pending. */
static char *room(struct emitter *e, size_t size)
{
	if (e->pending_size + size > sizeof(e->pending))
		flush(e);
	return e->pending + e->pending_size;
}

static void put(struct emitter *e, const char *bytes, size_t size)
{
	memcpy(room(e, size), bytes, size);
	e->pending_size += size;
}

/* Whether is_plain() holds for each of eight bytes. */
static bool are_plain(__u64 word)
{
	const __u64 each = 0x0101010101010101ULL;

	/*
	 * A byte's top bit comes out set if it is below a space, above a tilde, a quote or a
	 * backslash.
	 */
	return !(((word - ' ' * each) | (word + each) | word | ((word ^ '"' * each) - each) |
		  ((word ^ '\\' * each) - each)) &
		 0x80 * each);
}

static bool needs_no_escape(const char *bytes, size_t size)
{
	bool plain = true;

	if (size < sizeof(__u64)) {
		for (size_t i = 0; i < size; i++)
			plain &= is_plain(bytes[i]);
		return plain;
	}
	for (size_t at = 0; at + sizeof(__u64) < size; at += sizeof(__u64))
		plain &= are_plain(*(const wire64 *)(bytes + at));
	return plain && are_plain(*(const wire64 *)(bytes + size - sizeof(__u64)));
}

static void put_string(struct emitter *e, const char *bytes, size_t size, bool from_wire)
{
	if (size + 2 <= sizeof(e->pending) && needs_no_escape(bytes, size)) {
		char *to = room(e, size + 2);

		memcpy(to + 1, bytes, size);
		to[0] = to[size + 1] = '"';
		e->pending_size += size + 2;
		return;
	}
	flush(e);
	json_string(e->out, bytes, size, from_wire);
}

static void begin_member(struct emitter *e, const char *key)
{
	const struct emit_level *level = &e->levels[e->depth];

	if (!e->depth)
		return;
	if (level->members)
		put(e, ",", 1);
	if (level->list)
		return;
	put_string(e, key, strlen(key), false);
	put(e, ":", 1);
}

static void json_open(struct emitter *e, const char *key, bool list)
{
	begin_member(e, key);
	put(e, list ? "[" : "{", 1);
}

static void json_close(struct emitter *e)
{
	put(e, e->levels[e->depth].list ? "]" : "}", 1);
	if (e->depth > 1)
		return;
	put(e, "\n", 1);
	flush(e);
}

static void json_value(struct emitter *e, const char *key, enum value_type type, const char *bytes,
		       size_t size)
{
	begin_member(e, key);
	if (type == VALUE_NULL)
		put(e, "null", 4);
	else if (type == VALUE_LITERAL)
		put(e, bytes, size);
	else
		put_string(e, bytes, size, type == VALUE_WIRE);
}

const struct format format_json = { json_open, json_close, json_value };
