// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "policy/document.h"

#include <stdarg.h>
#include <string.h>

#include "policy/encoding.h"
#include "util/log.h"
#include "util/vector.h"

struct source {
	const char *text;
	size_t size;
};

/* What the first pass counts. */
struct extent {
	__u32 depth, anchors, documents;
};

void document_report(const struct document *doc, const yaml_mark_t *at, const char *format, ...)
{
	struct complaint complaint;
	va_list args;

	va_start(args, format);
	vsnprintf(complaint.s, sizeof(complaint.s), format, args);
	va_end(args);
	log_line(LOG_ERR, "%s:%zu:%zu: %s", doc->name, at->line + 1, at->column + 1, complaint.s);
}

#define mark_error(doc, at, ...) (document_report(doc, at, __VA_ARGS__), -EINVAL)

static yaml_mark_t mark_at(const struct source *source, size_t offset)
{
	yaml_mark_t mark = { 0 };

	for (size_t i = 0; i < offset && i < source->size; i++) {
		mark.line += source->text[i] == '\n';
		mark.column = source->text[i] == '\n' ? 0 : mark.column + 1;
	}
	return mark;
}

static const char *line_at(const struct source *source, size_t line)
{
	const char *at = source->text;

	for (; line && at; line--) {
		at = strchr(at, '\n');
		at = at ? at + 1 : NULL;
	}
	return at ? at : "";
}

static bool indented_by_tab(const char *line)
{
	return line[strspn(line, " -")] == '\t';
}

static bool has_leading_colons(const char *line)
{
	for (const char *at = line; *at && *at != '\n' && *at != '#'; at++)
		if (at[0] == ':' && at[1] == ':' && (at == line || strchr("[, ", at[-1])))
			return true;
	return false;
}

static int syntax_error(const struct document *doc, const yaml_parser_t *parser,
			const struct source *source)
{
	const yaml_mark_t at = parser->error == YAML_READER_ERROR ?
				       mark_at(source, parser->problem_offset) :
				       parser->problem_mark;

	const char *fence = strstr(source->text, "```"), *space = strstr(source->text, "\xc2\xa0");

	if (!parser->problem)
		return mark_error(doc, &at, "out of memory");
	if (parser->error == YAML_READER_ERROR)
		return mark_error(doc, &at, "%s; a policy is a YAML or JSON text file",
				  parser->problem);
	if (indented_by_tab(line_at(source, at.line)))
		return mark_error(doc, &at, "this line is indented with a tab; YAML needs spaces");
	if (fence)
		return mark_error(doc, &at,
				  "there is a Markdown fence (```) on line %zu; remove it",
				  mark_at(source, (size_t)(fence - source->text)).line + 1);
	if (space)
		return mark_error(
			doc, &at, "%s; line %zu has a no-break space, where YAML needs a plain one",
			parser->problem, mark_at(source, (size_t)(space - source->text)).line + 1);
	if (has_leading_colons(line_at(source, at.line)))
		return mark_error(
			doc, &at,
			"an IPv6 prefix that starts with a colon needs quotes, as in \"::/0\"");
	if (strstr(parser->problem, "mapping values"))
		return mark_error(
			doc, &at,
			"%s; check the indentation, and quote an IPv6 address that ends in a colon",
			parser->problem);
	if (parser->context && parser->context_mark.line != at.line)
		return mark_error(doc, &at,
				  "%s %s from line %zu; check the indentation, brackets and quotes",
				  parser->problem, parser->context, parser->context_mark.line + 1);
	return mark_error(doc, &at, "%s; check the indentation, brackets and quotes",
			  parser->problem);
}

static int check_event(const struct document *doc, const yaml_event_t *event, struct extent *extent)
{
	const yaml_mark_t *at = &event->start_mark;

	switch (event->type) {
	case YAML_DOCUMENT_START_EVENT:
		extent->documents++;
		break;
	case YAML_SEQUENCE_START_EVENT:
		extent->depth++;
		extent->anchors += !!event->data.sequence_start.anchor;
		break;
	case YAML_MAPPING_START_EVENT:
		extent->depth++;
		extent->anchors += !!event->data.mapping_start.anchor;
		break;
	case YAML_SEQUENCE_END_EVENT:
	case YAML_MAPPING_END_EVENT:
		extent->depth--;
		break;
	case YAML_SCALAR_EVENT:
		extent->anchors += !!event->data.scalar.anchor;
		if (event->data.scalar.length > DOCUMENT_SCALAR_MAX)
			return mark_error(doc, at,
					  "a value of more than %d bytes; is this a policy?",
					  DOCUMENT_SCALAR_MAX);
		/* A `---` at the end of a file opens a document that holds nothing. */
		if (!event->data.scalar.length)
			return 0;
		break;
	default:
		break;
	}
	if (extent->documents > 1 && (extent->depth || event->type == YAML_SCALAR_EVENT))
		return mark_error(doc, at, "a second YAML document; remove the \"---\" above it");
	if (extent->depth > DOCUMENT_DEPTH_MAX)
		return mark_error(doc, at, "nested more than %d deep; a policy needs 5",
				  DOCUMENT_DEPTH_MAX);
	if (extent->anchors > DOCUMENT_ANCHORS_MAX)
		return mark_error(doc, at, "more than %d anchors; write some values out",
				  DOCUMENT_ANCHORS_MAX);
	return 0;
}

static void parser_start(yaml_parser_t *parser, const struct source *source)
{
	if (!yaml_parser_initialize(parser))
		must(NULL);
	yaml_parser_set_encoding(parser, YAML_UTF8_ENCODING);
	yaml_parser_set_input_string(parser, (const unsigned char *)source->text, source->size);
}

/* libyaml's loader has no limits of its own, so a first pass over the events sets them. */
static int check_limits(const struct document *doc, const struct source *source)
{
	struct extent extent = { 0 };
	yaml_parser_t parser;
	yaml_event_t event;
	bool ended = false;
	int err = 0;

	parser_start(&parser, source);
	while (!err && !ended) {
		err = yaml_parser_parse(&parser, &event) ? check_event(doc, &event, &extent) :
							   syntax_error(doc, &parser, source);
		ended = event.type == YAML_STREAM_END_EVENT;
		yaml_event_delete(&event);
	}
	yaml_parser_delete(&parser);
	return err;
}

int document_load(struct document *doc, const char *name, const void *bytes, size_t size)
{
	struct source source;
	char *text = encoding_to_utf8(bytes, size, &source.size);
	yaml_parser_t parser;
	int err;

	source.text = text;
	doc->name = name;
	err = check_limits(doc, &source);
	if (!err) {
		parser_start(&parser, &source);
		if (!yaml_parser_load(&parser, &doc->yaml))
			err = syntax_error(doc, &parser, &source);
		yaml_parser_delete(&parser);
	}
	free(text);
	return err;
}

bool node_is_empty(const yaml_node_t *node)
{
	const char *text;

	if (node->type != YAML_SCALAR_NODE || node->data.scalar.style != YAML_PLAIN_SCALAR_STYLE)
		return false;
	text = (const char *)node->data.scalar.value;
	return !*text || !strcmp(text, "~") || !strcasecmp(text, "null");
}

const char *node_text(const struct document *doc, const yaml_node_t *node, const char *what)
{
	const char *text =
		node->type == YAML_SCALAR_NODE ? (const char *)node->data.scalar.value : NULL;

	if (!text)
		document_report(doc, &node->start_mark, "expected %s, found a %s", what,
				node->type == YAML_SEQUENCE_NODE ?
					"list" :
					"mapping (quote a value that ends in a colon)");
	else if (!node->data.scalar.length)
		document_report(doc, &node->start_mark, "expected %s, found nothing", what);
	else if (strlen(text) != node->data.scalar.length || strstr(text, NOT_TEXT))
		document_report(doc, &node->start_mark,
				"this value is not UTF-8 text; save the file as UTF-8");
	else
		return text;
	return NULL;
}

int node_name(const struct document *doc, const yaml_node_t *node, const struct names *names)
{
	const char *text = node_text(doc, node, text_format("the %s", names->what).s);
	int value;

	if (!text)
		return -EINVAL;
	if (strchr(text, ':'))
		return node_error(doc, node, "\"%s\" is no %s; put a space after the colon", text,
				  names->what);
	value = name_find(names, text);
	return value >= 0 ? value : node_error(doc, node, "%s", name_unknown(names, text).s);
}

int node_each(struct document *doc, const yaml_node_t *node,
	      int (*visit)(const yaml_node_t *element, void *context), void *context)
{
	int err = 0;

	if (node->type != YAML_SEQUENCE_NODE)
		return node_is_empty(node) ? 0 : visit(node, context);
	for (const yaml_node_item_t *item = node->data.sequence.items.start;
	     !err && item < node->data.sequence.items.top; item++)
		err = visit(yaml_document_get_node(&doc->yaml, *item), context);
	return err;
}

int node_pairs(struct document *doc, const yaml_node_t *node, const char *what,
	       int (*visit)(const yaml_node_t *key, const yaml_node_t *value, void *context),
	       void *context)
{
	int err = 0;

	if (node_is_empty(node))
		return 0;
	if (node->type != YAML_MAPPING_NODE)
		return node_error(
			doc, node,
			"expected %s, written as {key: value} or as indented \"key: value\" lines",
			what);
	for (const yaml_node_pair_t *pair = node->data.mapping.pairs.start;
	     !err && pair < node->data.mapping.pairs.top; pair++)
		err = visit(yaml_document_get_node(&doc->yaml, pair->key),
			    yaml_document_get_node(&doc->yaml, pair->value), context);
	return err;
}

struct fields {
	const struct document *doc;
	const struct names *keys;
	const yaml_node_t **values;
};

static int sort_field(const yaml_node_t *key, const yaml_node_t *value, void *context)
{
	const struct fields *fields = context;
	const int index = node_name(fields->doc, key, fields->keys);

	if (index < 0)
		return index;
	if (fields->values[index])
		return node_error(fields->doc, key, "\"%s\" is given twice; keep one",
				  fields->keys->at[index]);
	fields->values[index] = value;
	return 0;
}

int node_fields(struct document *doc, const yaml_node_t *node, const char *what,
		const struct names *keys, const yaml_node_t **values)
{
	return node_pairs(doc, node, what, sort_field, &(struct fields){ doc, keys, values });
}
