// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "cli/source.h"

#include "capture/capture.h"
#include "kernel/policy_map.h"

const char *source_operand(const struct options *options)
{
	const size_t index = !options->text[OPT_READ];

	return index < options->operand_count ? options->operands[index] : NULL;
}

static int take_frame(const struct frame *frame, void *context)
{
	struct source *source = context;
	const int verdict = replayer_run(source->replayer, frame, NULL, NULL);

	source->fragmented += source->replayer->result.message == MSG_MAP_REGISTER &&
			      source->replayer->reading.analysis.walk.found.fault == FAULT_FRAGMENT;
	return verdict < 0 ? verdict : 0;
}

static int open_capture(struct source *source, const struct options *options)
{
	struct table_sizes sizes = { { 0 } };
	int err;

	sizes.entries[TABLE_REGISTRY] = options->sizes.entries[TABLE_REGISTRY] ?: ENTRIES_REGISTRY;
	sizes.entries[TABLE_ROUTER] = options->sizes.entries[TABLE_ROUTER] ?: ENTRIES_ROUTER;
	err = replayer_open(&source->replayer, options, &sizes);
	if (err)
		return err;
	source->maps = &source->replayer->runner.maps;
	source->replayer->unwraps = true;
	source->read_error = capture_read(source->name, true, take_frame, source);
	source->clock = (struct clock){ source->replayer->now_ns, source->replayer->now_ns };
	return source->replayer->reading.totals.frames ? 0 : source->read_error;
}

static int open_interface(struct source *source, const struct options *options)
{
	int err;

	if (options->text[OPT_POLICY] || options->text[OPT_PROFILE] ||
	    options->text[OPT_TABLE_SIZE])
		return usage_error(
			"-c, --profile and --table-size go with -r FILE; an interface has its own");
	err = hook_open_maps(source->name, &source->of_interface);
	source->maps = &source->of_interface;
	source->clock = clock_now();
	if (!err && !maps_are_complete(source->maps))
		return maps_too_old("the tables of registrations and routers");
	return err;
}

int source_open(struct source *source, const struct options *options, size_t operands)
{
	const char *capture = options->text[OPT_READ];
	struct policy_view view;
	int err;

	*source = (struct source){ .name = capture };
	if (!capture && !options->operand_count)
		return usage_error("name an interface, or a capture with -r FILE");
	if (capture && options->operand_count > operands)
		return usage_error("too many arguments; -r FILE takes the place of the interface");
	if (!capture)
		source->name = options->operands[0];
	err = capture ? open_capture(source, options) : open_interface(source, options);
	if (!err)
		err = sessions_read(&source->sessions, source->maps);
	if (!err)
		err = policy_view_open(&view, source->maps);
	if (err)
		return err;
	policy_view_close(&view);
	if (view.options.untracked)
		return failure(
			ENODATA,
			"%s: the policy has \"track: false\", so registrations and routers are not followed; remove that key",
			source->name);
	return 0;
}

int source_close(struct source *source, int err)
{
	replayer_close(source->replayer);
	maps_close(&source->of_interface);
	free(source->sessions.list.at);
	return err ? err : source->read_error;
}

static void warn_of_capture(const struct source *source)
{
	totals_warn(&source->replayer->reading.totals, source->name);
	if (source->fragmented)
		log_warning(
			"%s: not read: %llu Map-Register%s in fragments, as in the live program; `xdp-lcaf decode` puts them together",
			source->name, source->fragmented, plural(source->fragmented));
}

void source_warn(const struct source *source, __u32 table, const struct table_usage *usage)
{
	struct lcaf_activity activity;

	fflush(stdout);
	if (!source->replayer)
		table_warn(source->name, table, usage);
	else if (usage->evicted)
		log_warning(
			"%s: the table %s was full and has evicted %llu rows; add --table-size %s=%llu",
			source->name, table_name(table), usage->evicted, table_name(table),
			4ULL * usage->capacity);
	if (table == TABLE_REGISTRY && source->replayer)
		warn_of_capture(source);
	if (table == TABLE_REGISTRY)
		sessions_warn(&source->sessions, source->name);
	if (maps_read_activity(source->maps, &activity))
		return;
	if (table == TABLE_REGISTRY && activity.refused_unlisted)
		log_warning(
			"%s: %llu refused records came too fast to get a row; live rows are complete",
			source->name, activity.refused_unlisted);
	if (table == TABLE_ROUTER && activity.senders_unlisted)
		log_warning(
			"%s: %llu messages came from new senders too fast for each to get a row; routers with a registration all have one",
			source->name, activity.senders_unlisted);
}
