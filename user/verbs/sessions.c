// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "cli/source.h"
#include "cli/verb.h"
#include "registry/print_peering.h"

static void print_sessions(const struct source *source, const struct options *options)
{
	struct emitter e = emitter_on(options->out, options->json, &format_table);
	size_t shown = 0;

	for (size_t i = 0; i < source->peerings.list.count && !output_failed(); i++) {
		const struct peering *peering = &source->peerings.list.at[i];

		if (!address_choice_has(&options->sender, &peering->pair.router) ||
		    !address_choice_has(&options->server, &peering->pair.server))
			continue;
		if (page_takes(options->page))
			emit_peering(&e, &source->servers, peering, &source->clock);
		shown++;
	}
	emit_flush(&e);
	if (!shown && !options->json)
		puts("no session");
	source_warn_of_peerings(source);
}

static int run(const struct options *options)
{
	struct source source;
	const int err = source_open_peerings(&source, options, 0);

	if (!err)
		print_sessions(&source, options);
	return source_close(&source, err);
}

const struct verb verb_sessions = {
	.name = "sessions",
	.operands = "IFACE",
	.most = 1,
	.options = SOURCE_OPTIONS | BIT(OPT_SENDER) | BIT(OPT_SERVER),
	.summary = "Show how each router stands with each Map-Server",
	.examples = "  xdp-lcaf sessions eth0\n"
		    "  xdp-lcaf sessions eth0 --sender 192.0.2.11\n"
		    "  xdp-lcaf sessions -r capture.pcap --server 192.0.2.251\n",
	.run = run,
};
