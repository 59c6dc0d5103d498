// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include <poll.h>
#include <unistd.h>

#include "cli/signals.h"
#include "cli/verb.h"
#include "kernel/policy_map.h"
#include "output/stats.h"

#define WATCH_INTERVAL_MS 1000

static int read_stats(struct stats *stats, const struct maps *maps)
{
	struct policy_view view;
	int err = maps_read_counters(maps, &stats->counters);

	stats->time_ns = monotonic_ns();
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

static void print(const struct options *options, const struct stats *now,
		  const struct stats *before)
{
	if (options->json) {
		stats_print_json(now, before);
		return;
	}
	if (before)
		fputs(isatty(STDOUT_FILENO) ? "\033[H\033[2J" : "\n", stdout);
	stats_print_tables(now, before);
}

static int watch(const struct options *options, const struct maps *maps, struct stats pair[2])
{
	struct pollfd signals = { .fd = signals_open(), .events = POLLIN };
	int err = signals.fd < 0 ? signals.fd : 0;

	for (__u64 round = 1; !err && (!options->count || round <= options->count); round++) {
		if (poll(&signals, 1, WATCH_INTERVAL_MS) > 0)
			break;
		err = read_stats(&pair[round % 2], maps);
		if (!err)
			print(options, &pair[round % 2], &pair[(round + 1) % 2]);
		fflush(stdout);
		if (output_failed())
			break;
	}
	if (signals.fd >= 0)
		close(signals.fd);
	return err;
}

static int run(const struct options *options)
{
	struct stats *pair = zalloc(2, sizeof(*pair));
	struct maps maps = { { 0 } };
	int err = hook_open_maps(options->operands[0], &maps);

	if (!err)
		err = read_stats(pair, &maps);
	if (!err && (options->text[OPT_WATCH] || options->count))
		err = watch(options, &maps, pair);
	else if (!err)
		print(options, pair, NULL);
	maps_close(&maps);
	free(pair[0].sites);
	free(pair[1].sites);
	free(pair);
	return err;
}

const struct verb verb_stats = {
	.name = "stats",
	.operands = "IFACE",
	.least = 1,
	.most = 1,
	.options = BIT(OPT_WATCH) | BIT(OPT_COUNT),
	.summary = "Count messages, LCAF types, faults and drops",
	.examples = "  xdp-lcaf stats eth0 -w\n"
		    "  xdp-lcaf stats eth0 --json | jq .reasons\n",
	.run = run,
};
