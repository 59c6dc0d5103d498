// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "cli/source.h"
#include "cli/verb.h"
#include "history/find.h"
#include "history/print.h"
#include "history/server_samples.h"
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

static int take_period(struct source *source, const struct options *options)
{
	const __s64 since_us = (__s64)(source->clock.epoch_ns - options->since_ns) / NSEC_PER_USEC;
	struct store store;
	int err = history_find(&store, source->maps, options->text[OPT_STATE]);
	const __s64 first_us = !err && store_has(&store, "answers") ?
				       store_run(&store, "SELECT min(time - span) FROM answers") :
				       0;

	if (err == -ENODATA)
		err = failure(ENODATA,
			      "%s: --since needs a history; run `xdp-lcaf daemon %s --state DIR`",
			      source->name, source->name);
	if (!err && !store_has(&store, "answers"))
		err = failure(ENODATA, "%s: its history has no answers yet; restart the daemon",
			      source->name);
	if (!err && first_us > since_us)
		log_warning("%s: the history has answers only from %s on", source->name,
			    text_time_us(first_us).s);
	err = err ?: server_samples_sum(&store, since_us, &source->servers);
	store_close(&store);
	return err;
}

static int run(const struct options *options)
{
	struct source source;
	int err;

	if (options->text[OPT_READ] && options->text[OPT_SINCE])
		return usage_error(
			"--since needs the daemon's history; cut a capture with editcap -A");
	if (options->text[OPT_STATE] && !options->text[OPT_SINCE])
		return usage_error("--state goes with --since AGE");
	err = source_open_answers(&source, options, 0, 0);
	if (!err)
		err = options->text[OPT_SINCE] ?
			      take_period(&source, options) :
			      servers_count_overdue(&source.servers, source.maps);
	if (!err)
		print_servers(&source, options);
	return source_close(&source, err);
}

const struct verb verb_servers = {
	.name = "servers",
	.operands = "IFACE",
	.most = 1,
	.options = SOURCE_OPTIONS | BIT(OPT_SINCE) | BIT(OPT_STATE),
	.summary = "Show whether the Map-Servers answer, and how fast",
	.examples =
		"  xdp-lcaf servers eth0\n"
		"  xdp-lcaf servers eth0 --since 1h     counts and percentiles of the last hour\n"
		"  xdp-lcaf servers -r capture.pcap\n",
	.run = run,
};
