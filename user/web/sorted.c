// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "web/sorted.h"

#include <arpa/inet.h>
#include <string.h>

#include "util/text.h"
#include "util/vector.h"

#define SPARE_LINES 1024

struct sorted_line {
	char *json, *value; /* The latter is NULL for null, which comes last either way. */
	size_t number;
};

struct sorter {
	const char *key;
	bool descends, has_key;
	struct page page;
	FILE *in;
	VECTOR(char) partial;
	VECTOR(struct sorted_line) lines;
	size_t count;
};

/* Returns what follows the string or the bracketed value that starts at @at. */
static const char *skip_value(const char *at)
{
	size_t depth = 0;

	do {
		if (*at == '"')
			for (at++; *at && *at != '"'; at += *at == '\\' && at[1] ? 2 : 1)
				;
		depth += *at == '{' || *at == '[';
		depth -= *at == '}' || *at == ']';
	} while (*at && *++at && depth);
	return at;
}

/* Returns the text of the value of @wanted at the top level of the line, or NULL. */
static char *value_of(const char *json, const char *wanted)
{
	for (const char *key = json + 1; *key == '"';) {
		const char *value = skip_value(key) + 1;
		const char *end =
			strchr("\"{[", *value) ? skip_value(value) : value + strcspn(value, ",}");

		if (value - key == (ptrdiff_t)strlen(wanted) + 3 &&
		    !strncmp(key + 1, wanted, strlen(wanted)))
			return must(strndup(value, (size_t)(end - value)));
		key = end + (*end == ',');
	}
	return NULL;
}

/* Takes over @value. An IPv6 address gets all its digits. */
static char *widened(char *value)
{
	const size_t length = *value == '"' ? strcspn(value + 1, "/\"") : 0;
	struct in6_addr address;
	char *wide;

	if (!length ||
	    inet_pton(AF_INET6, text_format("%.*s", (int)length, value + 1).s, &address) != 1)
		return value;
	wide = must(strdup(text_format("~:%08x%08x%08x%08x%4.4s", ntohl(address.s6_addr32[0]),
				       ntohl(address.s6_addr32[1]), ntohl(address.s6_addr32[2]),
				       ntohl(address.s6_addr32[3]), value + 1 + length)
				   .s));
	free(value);
	return wide;
}

/* What has a name goes by that. */
static char *sort_value(struct sorter *s, const char *json)
{
	char *value = value_of(json, text_format("%s_name", s->key).s) ?: value_of(json, s->key);

	s->has_key |= value != NULL;
	if (value && *value != 'n')
		return widened(value);
	free(value);
	return NULL;
}

/* strverscmp() puts numbers and IPv4 addresses in their order; what has a colon has a fixed width.
 */
static int compare_lines(const void *left, const void *right, void *sorter)
{
	const struct sorted_line *a = left, *b = right;
	int order;

	if (!a->value || !b->value)
		return ORDER(!a->value, !b->value) ?: ORDER(a->number, b->number);
	order = strchr(a->value, ':') || strchr(b->value, ':') ?
			ORDER(!!strchr(a->value, ':'), !!strchr(b->value, ':')) ?:
			strcmp(a->value, b->value) :
			strverscmp(a->value, b->value);
	return (((const struct sorter *)sorter)->descends ? -order : order) ?:
		       ORDER(a->number, b->number);
}

static void keep_first(struct sorter *s, size_t count)
{
	if (s->lines.count)
		qsort_r(s->lines.at, s->lines.count, sizeof(*s->lines.at), compare_lines, s);
	while (s->lines.count > count) {
		free(s->lines.at[--s->lines.count].json);
		free(s->lines.at[s->lines.count].value);
	}
}

static void take_line(struct sorter *s)
{
	char *json = must(strndup(s->partial.at, s->partial.count));

	*vector_add(&s->lines) = (struct sorted_line){ json, sort_value(s, json), s->count++ };
	s->partial.count = 0;
	if (s->lines.count > 2 * (s->page.offset + s->page.limit) + SPARE_LINES)
		keep_first(s, s->page.offset + s->page.limit);
}

static ssize_t take_bytes(void *sorter, const char *bytes, size_t size)
{
	struct sorter *s = sorter;

	for (size_t i = 0; i < size; i++) {
		*vector_add(&s->partial) = bytes[i];
		if (bytes[i] == '\n')
			take_line(s);
	}
	return (ssize_t)size;
}

struct sorter *sorter_open(const char *key, const struct page *page, FILE **out)
{
	struct sorter *s = zalloc(1, sizeof(*s));

	*s = (struct sorter){ key + (*key == '-'), *key == '-', .page = *page };
	*out = s->in = must(fopencookie(s, "w", (cookie_io_functions_t){ .write = take_bytes }));
	return s;
}

bool sorter_close(struct sorter *s, FILE *out)
{
	bool has_key;

	fclose(s->in);
	keep_first(s, s->page.offset + s->page.limit);
	for (size_t i = s->page.offset; i < s->lines.count; i++)
		fputs(s->lines.at[i].json, out);
	has_key = s->has_key || !s->count;
	keep_first(s, 0);
	free(s->lines.at);
	free(s->partial.at);
	free(s);
	return has_key;
}
