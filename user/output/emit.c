// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "output/emit.h"

#include <assert.h>
#include <string.h>

#include "parser/walk.h"

static int output_error;

struct emitter emitter_on(FILE *out, bool json, const struct format *for_people)
{
	return (struct emitter){ .format = json ? &format_json : for_people, .out = out };
}

static void open_level(struct emitter *e, const char *key, bool list)
{
	assert(e->depth < EMIT_DEPTH_MAX);
	e->levels[e->depth + 1] = (struct emit_level){ .key = key, .list = list };
	e->format->open(e, key, list);
	e->levels[e->depth++].members++;
}

void emit_object(struct emitter *e, const char *key)
{
	open_level(e, key, false);
}

void emit_list(struct emitter *e, const char *key)
{
	open_level(e, key, true);
}

void emit_end(struct emitter *e)
{
	e->format->close(e);
	e->depth--;
}

static void emit(struct emitter *e, const char *key, enum value_type type, const char *bytes,
		 size_t size)
{
	e->format->value(e, key, type, bytes, size);
	e->levels[e->depth].members++;
}

void emit_uint(struct emitter *e, const char *key, __u64 value)
{
	char digits[20];
	size_t at = sizeof(digits);

	do {
		digits[--at] = (char)('0' + value % 10);
		value /= 10;
	} while (value);
	emit(e, key, VALUE_LITERAL, digits + at, sizeof(digits) - at);
}

void emit_decimal(struct emitter *e, const char *key, __s64 value, int places)
{
	const __u64 size = value < 0 ? -(__u64)value : (__u64)value;
	__u64 unit = 1;
	struct text text;
	size_t length;

	for (int i = 0; i < places; i++)
		unit *= 10;
	text = text_format("%s%llu.%0*llu", value < 0 ? "-" : "", size / unit, places, size % unit);
	for (length = strlen(text.s); text.s[length - 1] == '0';)
		length--;
	emit(e, key, VALUE_LITERAL, text.s, length - (text.s[length - 1] == '.'));
}

void emit_bool(struct emitter *e, const char *key, bool value)
{
	emit(e, key, VALUE_LITERAL, value ? "true" : "false", value ? 4 : 5);
}

void emit_flag(struct emitter *e, const char *key, bool value)
{
	if (emits_json(e))
		emit_bool(e, key, value);
	else if (e->format == &format_table)
		emit_word(e, key, value ? "yes" : NULL);
	else if (value)
		emit_label(e, key, key);
}

void emit_word(struct emitter *e, const char *key, const char *word)
{
	emit(e, key, word ? VALUE_WORD : VALUE_NULL, word ? word : "", word ? strlen(word) : 0);
}

void emit_noted(struct emitter *e, const char *key, const char *word, const char *comment)
{
	e->comment = comment;
	emit_word(e, key, word);
	e->comment = NULL;
}

void emit_label(struct emitter *e, const char *key, const char *word)
{
	emit(e, key, word ? VALUE_LABEL : VALUE_NULL, word ? word : "", word ? strlen(word) : 0);
}

void emit_wire(struct emitter *e, const char *key, const void *bytes, size_t size)
{
	emit(e, key, VALUE_WIRE, bytes, size);
}

void emit_hex(struct emitter *e, const char *key, const __u8 *bytes, size_t size)
{
	static const char digits[] = "0123456789abcdef";
	char text[2 * FRAME_MAX];

	assert(size <= FRAME_MAX);
	for (size_t i = 0; i < size; i++) {
		text[2 * i] = digits[bytes[i] >> 4];
		text[2 * i + 1] = digits[bytes[i] & 0xf];
	}
	emit(e, key, VALUE_WORD, text, 2 * size);
}

void emit_bits(struct emitter *e, const char *key, __u32 bits, const struct bit_name *names)
{
	emit_list(e, key);
	for (; names->mask; names++)
		if (bits & names->mask)
			emit_word(e, key, names->name);
	emit_end(e);
}

bool output_failed(void)
{
	if (!output_error && ferror(stdout))
		output_error = errno ? errno : EIO;
	return output_error;
}

int output_finish(void)
{
	if (!output_failed())
		fflush(stdout);
	if (!output_failed() || output_error == EPIPE)
		return 0;
	return failure(output_error, "cannot write to standard output: %s", strerror(output_error));
}
