// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "policy/json_text.h"

#include <string.h>

#include "util/text.h"
#include "util/vector.h"

#define SPACE " \t\r\n"
#define GROWTH_MAX 6 /* one byte, DEL, becomes \u007f */

/* The UTF-16 unit of the \u escape at @at, or 0. */
static __u32 escaped_unit(const char *at)
{
	if (at[0] != '\\' || at[1] != 'u' || strspn(at + 2, "0123456789abcdefABCDEF") < 4)
		return 0;
	return (__u32)strtoul(text_format("%.4s", at + 2).s, NULL, 16);
}

/* YAML forbids these, or takes them for the end of a line. */
static bool needs_escape(__u32 point)
{
	return (point >= 0x7f && point < 0xa0) || point == 0x2028 || point == 0x2029 ||
	       point == 0xfeff || point == 0xfffe || point == 0xffff;
}

/* Copies the character or escape at @in to *@out. Returns the next. */
static const char *copy_character(const char *in, char **out)
{
	const __u32 high = escaped_unit(in), low = high >> 10 == 0x36 ? escaped_unit(in + 6) : 0;
	size_t used;
	const __u32 point = utf8_next(in, strnlen(in, 4), &used);

	if (low >> 10 == 0x37) {
		*out += sprintf(*out, "\\U%08x", 0x10000 + ((high & 0x3ff) << 10 | (low & 0x3ff)));
		return in + 12;
	}
	if (point == '\\' && in[1])
		used = 2;
	if (needs_escape(point))
		*out += sprintf(*out, "\\u%04x", point);
	else
		*out = mempcpy(*out, in, used);
	return in + used;
}

/* YAML wants a key's colon on the key's line. Returns NULL if the string does not end. */
static const char *copy_string(const char *in, char **out)
{
	size_t gap;

	for (*(*out)++ = *in++; *in != '"'; in = copy_character(in, out))
		if (!*in || *in == '\n')
			return NULL;
	*(*out)++ = *in++;
	gap = strspn(in, SPACE);
	if (in[gap] != ':')
		return in;
	*(*out)++ = ':';
	for (; gap; gap--, in++)
		*(*out)++ = (char)(*in == '\t' ? ' ' : *in);
	return in + 1;
}

/* Returns NULL at anything that is no token of JSON. */
static const char *copy_token(const char *in, char **out)
{
	static const char *const words[] = { "true", "false", "null" };
	size_t size = strchr(SPACE "{}[],", *in) ? 1 : strspn(in, "0123456789+-.eE");

	if (*in == '"')
		return copy_string(in, out);
	for (size_t i = 0; !size && i < ARRAY_SIZE(words); i++)
		if (!strncmp(in, words[i], strlen(words[i])))
			size = strlen(words[i]);
	*out = mempcpy(*out, *in == '\t' ? " " : in, size);
	return size ? in + size : NULL;
}

char *json_text_to_yaml(const char *text, size_t *size)
{
	char *ended = must(strndup(text, *size)), *yaml = NULL, *out = NULL;
	const char *in = ended + (strncmp(ended, "\xef\xbb\xbf", 3) ? 0 : 3);

	if (strlen(ended) == *size && in[strspn(in, SPACE)] == '{')
		out = yaml = zalloc(*size + 1, GROWTH_MAX);
	while (yaml && in && *in)
		in = copy_token(in, &out);
	free(ended);
	if (yaml && in) {
		*size = (size_t)(out - yaml);
		return yaml;
	}
	free(yaml);
	return NULL;
}
