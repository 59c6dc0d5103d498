// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "web/api.h"

#include <string.h>

#include "cli/source.h"
#include "output/emit.h"
#include "util/names.h"
#include "util/vector.h"
#include "web/sorted.h"

#define LINES_MAX 1000
#define OFFSET_MAX BIT(40)	 /* No disk holds more lines, so each next page can be asked for. */
#define SORTED_OFFSET_MAX 100000 /* The lines before a sorted page are kept in memory. */
#define WARNINGS_BYTES_MAX 4096	 /* they go into a header, with their escapes */

struct call {
	const struct api_route *route;
	struct api_request request;
	struct page page;
	const char *sort; /* The key, or NULL. */
	int err;
	char error[512];
	VECTOR(char *) warnings;
	size_t warnings_size;
};

static void take_line(int priority, const char *line, void *context)
{
	struct call *call = context;

	if (priority == LOG_ERR && !*call->error)
		snprintf(call->error, sizeof(call->error), "%s", line);
	if (priority != LOG_WARNING || call->warnings_size > WARNINGS_BYTES_MAX)
		return;
	call->warnings_size += strlen(line);
	*vector_add(&call->warnings) =
		must(strdup(call->warnings_size > WARNINGS_BYTES_MAX ?
				    "there are more warnings, which the command prints" :
				    line));
}

static int take_count(size_t *count, const char *name, const char *text, __u64 least, __u64 most)
{
	__u64 number;

	if (!parse_number(text, most, &number) || number < least)
		return usage_error("%s: cannot read \"%s\"; give %llu to %llu", name, text, least,
				   most);
	*count = number;
	return 0;
}

static int take_parameter(struct call *call, const char *name, const char *text)
{
	static const char *const orders[] = { "oldest", "newest" };
	const struct api_route *route = call->route;

	if (!strcmp(name, "limit"))
		return take_count(&call->page.limit, name, text, 1, LINES_MAX);
	if (!strcmp(name, "offset"))
		return take_count(&call->page.offset, name, text, 0, OFFSET_MAX);
	if (route->has_order && !strcmp(name, "order")) {
		const int order = name_find(&(struct names)NAMES("order", orders), text);

		call->page.newest_first = order > 0;
		return order < 0 ? usage_error("order: give oldest or newest") : 0;
	}
	if (route->is_paged && !route->has_order && !strcmp(name, "sort")) {
		call->sort = text;
		return 0;
	}
	if (route->operand && !strcmp(name, route->operand)) {
		if (call->request.operand)
			return usage_error("%s is given twice; keep one", name);
		call->request.operand = must(strdup(text));
		return 0;
	}
	return options_set(&call->request.options, route->options, name, text);
}

static enum MHD_Result on_parameter(void *context, enum MHD_ValueKind kind, const char *name,
				    size_t name_size, const char *text, size_t size)
{
	struct call *call = context;

	if (strlen(name) != name_size || (text && strlen(text) != size))
		call->err = usage_error("a parameter has a NUL in it; leave out %%00");
	else if (*name)
		call->err = take_parameter(call, name, text ?: "");
	return call->err ? MHD_NO : MHD_YES;
}

/* JSON has no line break but between the lines. */
static void make_array(char **lines, size_t *size)
{
	char *array = NULL;
	size_t array_size;
	FILE *out = must(open_memstream(&array, &array_size));

	putc_unlocked('[', out);
	for (size_t i = 0; i < *size; i++) {
		if ((*lines)[i] == '\n' && i + 1 < *size)
			putc_unlocked(',', out);
		putc_unlocked((*lines)[i], out);
	}
	fputs("]\n", out);
	if (fclose(out))
		must(NULL);
	free(*lines);
	*lines = array;
	*size = array_size;
}

static void add_warnings(struct MHD_Response *response, const struct call *call)
{
	char *text = NULL;
	size_t size;
	FILE *out = must(open_memstream(&text, &size));

	for (size_t i = 0; i < call->warnings.count; i++) {
		fputc(i ? ',' : '[', out);
		json_string(out, call->warnings.at[i], strlen(call->warnings.at[i]), true);
	}
	fputc(']', out);
	if (fclose(out))
		must(NULL);
	if (call->warnings.count)
		MHD_add_response_header(response, "X-Warnings", text);
	free(text);
}

static struct reply reply_with_lines(const struct call *call, char *lines, size_t size)
{
	const struct page *page = &call->page;
	struct reply reply;

	make_array(&lines, &size);
	reply = reply_json(MHD_HTTP_OK, lines, size);
	add_warnings(reply.response, call);
	if (call->route->is_paged && !page->stopped)
		MHD_add_response_header(reply.response, "X-Total-Count",
					text_format("%zu", page->offered).s);
	if (page->offered > page->offset + page->limit)
		MHD_add_response_header(reply.response, "X-Next-Offset",
					text_format("%zu", page->offset + page->limit).s);
	return reply;
}

static unsigned int status_of(int err)
{
	if (err == -EUSAGE)
		return MHD_HTTP_BAD_REQUEST;
	return err == -ERANGE || err == -ENODATA ? MHD_HTTP_NOT_FOUND :
						   MHD_HTTP_INTERNAL_SERVER_ERROR;
}

static int run_sorted(struct call *call)
{
	struct options *options = &call->request.options;
	struct page all = { .limit = OFFSET_MAX };
	FILE *out = options->out;
	struct sorter *sorter;
	int err;

	if (call->page.offset > SORTED_OFFSET_MAX)
		return usage_error(
			"offset: a sorted list ends after %d lines; narrow it, or turn its order",
			SORTED_OFFSET_MAX);
	sorter = sorter_open(call->sort, &call->page, &options->out);
	options->page = &all;
	err = call->route->run(call->route, &call->request);
	call->page.offered = all.offered;
	options->out = out;
	if (!sorter_close(sorter, out) && !err)
		err = usage_error("sort: the lines have no key \"%s\"; docs/commands.md lists them",
				  call->sort);
	return err;
}

struct reply api_answer(struct api *api, struct MHD_Connection *connection, const char *name)
{
	struct call call = { route_find(name),
			     { api, { .json = true, .maps = api->maps } },
			     { .limit = LINES_MAX } };
	struct reply reply;
	char *lines = NULL;
	size_t size;

	if (!call.route)
		return reply_error(MHD_HTTP_NOT_FOUND,
				   "there is no such route; docs/web.md lists them");
	call.request.options.page = &call.page;
	call.request.options.out = must(open_memstream(&lines, &size));
	log_divert(take_line, &call);
	MHD_get_connection_values_n(connection, MHD_GET_ARGUMENT_KIND, on_parameter, &call);
	call.err = call.err ?: source_take_names(api->maps, &call.request.options);
	if (!call.err)
		call.err =
			call.sort ? run_sorted(&call) : call.route->run(call.route, &call.request);
	log_divert(NULL, NULL);
	if (fclose(call.request.options.out))
		must(NULL);
	if (call.err)
		free(lines);
	reply = call.err ? reply_error(status_of(call.err), call.error) :
			   reply_with_lines(&call, lines, size);
	for (size_t i = 0; i < call.warnings.count; i++)
		free(call.warnings.at[i]);
	free(call.warnings.at);
	free(call.request.operand);
	return reply;
}
