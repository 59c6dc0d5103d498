// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "web/assets.h"

#include <string.h>

#include "base/target.h"
#include "util/vector.h"

#define HTML "text/html; charset=utf-8"
#define SCRIPT "text/javascript; charset=utf-8"
#define PAGE "user/web/page/"

/* clang-format off */
/* The name in C, the path that it has, the file, and its type. */
#define ASSETS(each)                                                       \
	each(index, "/", PAGE "index.html", HTML)                          \
	each(style, "/style.css", PAGE "style.css", "text/css; charset=utf-8") \
	each(icon, "/icon.svg", PAGE "icon.svg", "image/svg+xml")          \
	each(app, "/app.js", PAGE "app.js", SCRIPT)                        \
	each(api, "/api.js", PAGE "api.js", SCRIPT)                        \
	each(dom, "/dom.js", PAGE "dom.js", SCRIPT)                        \
	each(cells, "/cells.js", PAGE "cells.js", SCRIPT)                  \
	each(tables, "/tables.js", PAGE "tables.js", SCRIPT)               \
	each(charts, "/charts.js", PAGE "charts.js", SCRIPT)               \
	each(lists, "/lists.js", PAGE "lists.js", SCRIPT)                  \
	each(overview, "/overview.js", PAGE "overview.js", SCRIPT)         \
	each(search, "/search.js", PAGE "search.js", SCRIPT)               \
	each(views, "/views.js", PAGE "views.js", SCRIPT)                  \
	each(patch, "/patch.js", PAGE "patch.js", SCRIPT)                  \
	each(words, "/words.js", PAGE "words.js", SCRIPT)                  \
	each(period, "/period.js", PAGE "period.js", SCRIPT)               \
	each(paged, "/paged.js", PAGE "paged.js", SCRIPT)                  \
	each(problems, "/problems.js", PAGE "problems.js", SCRIPT)         \
	each(subnet, "/subnet.js", PAGE "subnet.js", SCRIPT)               \
	each(host, "/host.js", PAGE "host.js", SCRIPT)                     \
	each(device, "/device.js", PAGE "device.js", SCRIPT)               \
	each(chart, "/chart.min.js", CHART_JS, SCRIPT)
/* clang-format on */

#define EMBED(name, path, file, type)                                                            \
	__asm__(".pushsection .rodata\nasset_" #name ":\n.incbin \"" file "\"\nasset_end_" #name \
		":\n.popsection");                                                               \
	extern __attribute__((visibility("hidden"))) char asset_##name[], asset_end_##name[];
#define ENTRY(name, path, file, type) { path, type, asset_##name, asset_end_##name },

ASSETS(EMBED)

static const struct asset {
	const char *path, *type;
	char *start, *end;
} assets[] = { ASSETS(ENTRY) };

/* Each is the one page, whose script goes by the address. */
static const char *const views[] = { "/search",	 "/registrations", "/history",
				     "/routers", "/lookups",	   "/drops",
				     "/types",	 "/problems",	   "/sessions" };

struct reply asset_answer(const char *path)
{
	for (size_t i = 0; i < ARRAY_SIZE(views); i++)
		if (!strcmp(path, views[i]))
			path = "/";
	for (const struct asset *a = assets; a < assets + ARRAY_SIZE(assets); a++) {
		struct MHD_Response *response;

		if (strcmp(path, a->path) != 0)
			continue;
		response = must(MHD_create_response_from_buffer((size_t)(a->end - a->start),
								a->start, MHD_RESPMEM_PERSISTENT));
		MHD_add_response_header(response, MHD_HTTP_HEADER_CONTENT_TYPE, a->type);
		return (struct reply){ MHD_HTTP_OK, response };
	}
	return reply_error(MHD_HTTP_NOT_FOUND, "there is no such page; start at /");
}
