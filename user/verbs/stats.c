// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include <poll.h>
#include <unistd.h>

#include "cli/signals.h"
#include "cli/source.h"
#include "cli/verb.h"
#include "maps/policy_view.h"
#include "maps/users.h"
#include "output/screen.h"
#include "stats/print.h"

#define WATCH_INTERVAL_MS 1000

static int read_stats(struct stats *stats, const struct maps *maps, bool watching)
{
	struct policy_view view;
	int err = maps_read_counters(maps, &stats->counters);

	stats->time_ns = monotonic_ns();
	if (!err && maps_have(maps, MAP_ACTIVITY))
		err = maps_read_activity(maps, &stats->activity);
	if (!err && watching)
		err = routers_read(&stats->routers, maps);
	if (!err)
		err = sessions_read(&stats->sessions, maps);
	if (!err)
		err = tables_usage(maps, stats->usage);
	if (!err)
		err = policy_view_open(&view, maps);
	if (err)
		return err;
	free(stats->sites);
	stats->site_count = view.head.sites;
	err = policy_view_sites(&view, &stats->sites);
	policy_view_close(&view);
	return err;
}

static void show(const struct stats *now, const struct stats *before)
{
	char *text = NULL;
	size_t size;
	FILE *out = must(open_memstream(&text, &size));

	stats_print_tables(out, now, before);
	if (fclose(out))
		must(NULL);
	screen_show(text);
	free(text);
}

static void print(const struct options *options, const struct stats *now,
		  const struct stats *before)
{
	if (options->json) {
		stats_print_json(options->out, now, before);
	} else if (before && isatty(STDOUT_FILENO)) {
		show(now, before);
	} else {
		fputs(before ? "\n" : "", stdout);
		stats_print_tables(stdout, now, before);
	}
	fflush(stdout);
}

static void print_once(const struct options *options, const struct source *source,
		       const struct stats *stats)
{
	print(options, stats, NULL);
	for (__u32 table = 0; table < TABLE_COUNT; table++)
		source_warn_of_table(source, table, &stats->usage[table]);
	source_warn_of_capture(source);
}

static int watch(const struct options *options, struct maps *maps, struct stats pair[2])
{
	struct pollfd signals = { .fd = signals_open(), .events = POLLIN };
	int err = signals.fd < 0 ? signals.fd : 0;

	for (__u64 round = 1; !err && (!options->count || round <= options->count); round++) {
		if (poll(&signals, 1, WATCH_INTERVAL_MS) > 0)
			break;
		borrow_from_programs(maps);
		err = read_stats(&pair[round % 2], maps, true);
		if (!err)
			print(options, &pair[round % 2], &pair[(round + 1) % 2]);
		if (output_failed())
			break;
	}
	if (signals.fd >= 0)
		close(signals.fd);
	return err;
}

static int run(const struct options *options)
{
	const bool watching = options->text[OPT_WATCH] || options->count;
	struct source source;
	struct stats *pair;
	int err;

	if (watching && options->text[OPT_READ])
		return usage_error(
			"--watch and --count need an interface; a capture is counted once");
	pair = zalloc(2, sizeof(*pair));
	err = source_open(&source, options, 0, 0);
	if (!err)
		err = read_stats(pair, source.maps, watching);
	if (!err && watching)
		err = watch(options, source.maps, pair);
	else if (!err)
		print_once(options, &source, pair);
	for (size_t i = 0; i < 2; i++) {
		free(pair[i].sites);
		free(pair[i].routers.list.at);
		free(pair[i].sessions.list.at);
	}
	free(pair);
	return source_close(&source, err);
}

const struct verb verb_stats = {
	.name = "stats",
	.operands = "IFACE",
	.most = 1,
	.options = SOURCE_OPTIONS | BIT(OPT_WATCH) | BIT(OPT_COUNT),
	.summary = "Count messages, LCAF types, faults and drops",
	.examples = "  xdp-lcaf stats eth0 -w\n"
		    "  xdp-lcaf stats eth0 --json | jq .reasons\n"
		    "  xdp-lcaf stats -r capture.pcap -c policy.yaml\n",
	.run = run,
};
