// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "cli/selection.h"
#include "cli/source.h"
#include "cli/verb.h"
#include "registry/print_router.h"

static void print_routers(const struct routers *routers, const struct source *source,
			  const struct selection *selection)
{
	const struct options *options = selection->options;
	struct emitter e = emitter_on(options->out, options->json, &format_table);
	size_t shown = 0;

	for (size_t i = 0; i < routers->list.count && !output_failed(); i++) {
		const struct router *router = &routers->list.at[i];

		if ((options->text[OPT_SILENT] && !router_is_silent(router)) ||
		    !selection_has_sender(selection, &router->sender))
			continue;
		if (page_takes(options->page))
			emit_router(&e, router,
				    router_role(router, &source->servers, &source->peerings),
				    &selection->clock);
		shown++;
	}
	emit_flush(&e);
	if (!shown && !options->json)
		puts(options->text[OPT_SILENT] ? "no router is silent" : "no routers");
}

static int run(const struct options *options)
{
	struct routers routers = { { NULL, 0 } };
	struct source source;
	int err = source_open_registry(&source, options, 0);

	if (!err)
		err = routers_read(&routers, source.maps);
	if (!err)
		err = routers_count_rows(&routers, source.maps, &source.sessions, &source.servers);
	if (!err) {
		print_routers(&routers, &source,
			      &(struct selection){ .options = options, .clock = source.clock });
		source_warn_of_routers(&source, &routers.usage);
		source_warn_of_registry(&source, &routers.registry_usage);
	}
	free(routers.list.at);
	return source_close(&source, err);
}

const struct verb verb_routers = {
	.name = "routers",
	.operands = "IFACE",
	.most = 1,
	.options = SOURCE_OPTIONS | BIT(OPT_SENDER) | BIT(OPT_SILENT),
	.summary = "List the senders: who is alive, who is dropped",
	.examples = "  xdp-lcaf routers eth0\n"
		    "  xdp-lcaf routers eth0 --silent\n"
		    "  xdp-lcaf routers -r capture.pcap -c policy.yaml\n",
	.run = run,
};
