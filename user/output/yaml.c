// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* YAML in block style, a value to a line, so that a policy reads well in a diff. */
#include <ctype.h>
#include <string.h>

#include "output/emit.h"

/* What any YAML reader takes for the same string without quotes. */
static bool is_plain(const char *bytes, size_t size)
{
	static const char *const special[] = { "null", "true", "false", "yes", "no", "on", "off" };
	bool number = true;

	for (size_t i = 0; i < ARRAY_SIZE(special); i++)
		if (size == strlen(special[i]) && !strncasecmp(bytes, special[i], size))
			return false;
	for (size_t i = 0; i < size; i++) {
		if (!isalnum((unsigned char)bytes[i]) &&
		    (!i || !bytes[i] || !strchr("./-_", bytes[i])))
			return false;
		number &= isdigit((unsigned char)bytes[i]) || bytes[i] == '.';
	}
	return !number;
}

static void print_string(FILE *out, const char *bytes, size_t size)
{
	if (is_plain(bytes, size))
		fwrite(bytes, 1, size, out);
	else
		json_string(out, bytes, size, false);
}

/* Leaves the line open after "key:" or "-". */
static void begin_member(struct emitter *e, const char *key)
{
	const struct emit_level *level = &e->levels[e->depth];
	const bool first = !level->members && e->depth > 1;

	if (first && e->levels[e->depth - 1].list)
		fputc(' ', e->out);
	else
		fprintf(e->out, "%s%*s", first ? "\n" : "", 2 * ((int)e->depth - 1), "");
	if (!level->list)
		print_string(e->out, key, strlen(key));
	fputc(level->list ? '-' : ':', e->out);
}

static void yaml_open(struct emitter *e, const char *key, bool list)
{
	if (e->depth)
		begin_member(e, key);
}

static void yaml_close(struct emitter *e)
{
	if (!e->levels[e->depth].members)
		fputs(e->levels[e->depth].list ? " []\n" : " {}\n", e->out);
}

static void yaml_value(struct emitter *e, const char *key, enum value_type type, const char *bytes,
		       size_t size)
{
	begin_member(e, key);
	fputc(' ', e->out);
	if (type == VALUE_LITERAL || type == VALUE_NULL)
		fwrite(bytes, 1, size, e->out);
	else
		print_string(e->out, bytes, size);
	if (e->comment)
		fprintf(e->out, "  # %s", e->comment);
	fputc('\n', e->out);
}

const struct format format_yaml = { yaml_open, yaml_close, yaml_value };
