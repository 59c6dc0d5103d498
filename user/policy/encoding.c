// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "policy/encoding.h"

#include <iconv.h>
#include <stdint.h>
#include <string.h>

#include "policy/json_text.h"
#include "util/text.h"
#include "util/vector.h"

#define BYTE_ORDER_MARK 0xfeff
#define GROWTH_MAX 3 /* one stray byte becomes NOT_TEXT */

/* A policy starts with an ASCII character, so a zero byte gives UTF-16 away as a mark does. */
static const char *utf16_order(const __u8 *bytes, size_t size)
{
	if (size < 2)
		return NULL;
	if ((bytes[0] == 0xff && bytes[1] == 0xfe) || (bytes[0] && !bytes[1]))
		return "UTF-16LE";
	if ((bytes[0] == 0xfe && bytes[1] == 0xff) || (!bytes[0] && bytes[1]))
		return "UTF-16BE";
	return NULL;
}

static size_t from_utf16(char *to, const char *order, const void *bytes, size_t size)
{
	iconv_t converter = iconv_open("UTF-8", order);
	char *in = (char *)(uintptr_t)bytes, *out = to;
	size_t room = GROWTH_MAX * size;

	if ((intptr_t)converter == -1)
		must(NULL);
	while (iconv(converter, &in, &size, &out, &room) == (size_t)-1) {
		const size_t skipped = size < 2 ? size : 2;

		out = mempcpy(out, NOT_TEXT, strlen(NOT_TEXT));
		room -= strlen(NOT_TEXT);
		in += skipped;
		size -= skipped;
	}
	iconv_close(converter);
	return (size_t)(out - to);
}

static size_t mend_utf8(char *to, const char *from, size_t size)
{
	char *out = to;
	size_t used;

	for (size_t i = 0; i < size; i += used) {
		const __u32 point = utf8_next(from + i, size - i, &used);

		/*
		 * C1 controls are what is left of a code page converted twice; 0x85 would end a
		 * line.
		 */
		if (point == UTF8_INVALID || (point >= 0x80 && point < 0xa0))
			out = mempcpy(out, NOT_TEXT, strlen(NOT_TEXT));
		else if (point != BYTE_ORDER_MARK || out != to)
			out = mempcpy(out, from + i, used);
	}
	return (size_t)(out - to);
}

char *encoding_to_utf8(const void *bytes, size_t size, size_t *converted)
{
	const char *order = utf16_order(bytes, size);
	char *narrow = NULL, *yaml, *text;

	if (order) {
		narrow = zalloc(size + 1, GROWTH_MAX);
		size = from_utf16(narrow, order, bytes, size);
		bytes = narrow;
	}
	yaml = json_text_to_yaml(bytes, &size);
	text = zalloc(size + 1, GROWTH_MAX);
	*converted = mend_utf8(text, yaml ? yaml : bytes, size);
	free(yaml);
	free(narrow);
	return text;
}
