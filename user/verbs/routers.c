// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "cli/selection.h"
#include "cli/source.h"
#include "cli/verb.h"
#include "output/naming.h"
#include "registry/print_router.h"

static bool is_wanted(const struct router *router, enum device_role role,
		      const struct options *options)
{
	return (!options->text[OPT_SILENT] || router_is_silent(router)) &&
	       (!options->text[OPT_DEVICES] || role != IS_SERVER);
}

/* Adds the other addresses of a named device to the first that was heard. Returns whether this is
 * that. */
static bool join_addresses(struct router *router, enum device_role *role,
			   const struct routers *routers, const struct source *source)
{
	const char *name = device_name(&router->sender);
	size_t count = 0;

	for (const struct given_name *at = name ? name_lookup(name, false, &count) : NULL; count;
	     count--, at++) {
		const struct router *other = routers_find(routers, &at->address);
		const int order = other ? ip_compare(&other->sender, &router->sender) : 0;

		if (order < 0)
			return false;
		if (order && router_role(other, &source->servers, &source->peerings) != *role)
			*role = IS_BOTH;
		if (order)
			router_add(router, other);
	}
	return true;
}

static bool is_chosen(const struct router *router, const struct selection *selection)
{
	const char *name =
		selection->options->text[OPT_DEVICES] ? device_name(&router->sender) : NULL;
	size_t count = 0;

	for (const struct given_name *at = name ? name_lookup(name, false, &count) : NULL; count;
	     count--, at++)
		if (selection_has_sender(selection, &at->address))
			return true;
	return selection_has_sender(selection, &router->sender);
}

static void print_routers(const struct routers *routers, const struct source *source,
			  const struct selection *selection)
{
	const struct options *options = selection->options;
	struct emitter e = emitter_on(options->out, options->json, &format_table);
	size_t shown = 0;

	for (size_t i = 0; i < routers->list.count && !output_failed(); i++) {
		struct router router = routers->list.at[i];
		enum device_role role = router_role(&router, &source->servers, &source->peerings);

		if ((options->text[OPT_DEVICES] &&
		     !join_addresses(&router, &role, routers, source)) ||
		    !is_wanted(&router, role, options) || !is_chosen(&router, selection))
			continue;
		if (page_takes(options->page))
			emit_router(&e, &router, role, &selection->clock);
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
	.options = SOURCE_OPTIONS | BIT(OPT_SENDER) | BIT(OPT_SILENT) | BIT(OPT_DEVICES),
	.summary = "List the senders: who is alive, who is dropped",
	.examples = "  xdp-lcaf routers eth0\n"
		    "  xdp-lcaf routers eth0 --silent\n"
		    "  xdp-lcaf routers -r capture.pcap -c policy.yaml\n",
	.run = run,
};
