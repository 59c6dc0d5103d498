// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "cli/source.h"
#include "cli/verb.h"
#include "registry/print_server.h"

static void print_servers(const struct source *source, const struct options *options)
{
	struct emitter e = emitter_on(options->out, options->json, &format_table);
	const struct servers *servers = &source->servers;

	for (size_t i = 0; i < servers->list.count; i++)
		if (page_takes(options->page))
			emit_server(&e, servers, &servers->list.at[i], &source->clock);
	emit_flush(&e);
	if (!servers->list.count && !options->json)
		puts("no server has been asked anything");
	source_warn_of_answers(source);
}

static int run(const struct options *options)
{
	struct source source;
	int err = source_open_answers(&source, options, 0, 0);

	err = err ?: servers_count_overdue(&source.servers, source.maps);
	if (!err)
		print_servers(&source, options);
	return source_close(&source, err);
}

const struct verb verb_servers = {
	.name = "servers",
	.operands = "IFACE",
	.most = 1,
	.options = SOURCE_OPTIONS,
	.summary = "Show whether the Map-Servers answer, and how fast",
	.examples = "  xdp-lcaf servers eth0\n"
		    "  xdp-lcaf servers -r capture.pcap\n",
	.run = run,
};
