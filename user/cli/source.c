// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "cli/source.h"

#include "capture/capture.h"
#include "kernel/egress.h"
#include "maps/annotations.h"
#include "maps/policy_view.h"
#include "registry/incomplete.h"
#include "registry/outages.h"

const char *source_operand(const struct options *options)
{
	const size_t index = !options->text[OPT_READ];

	return index < options->operand_count ? options->operands[index] : NULL;
}

int source_take_names(const struct maps *maps, const struct options *options)
{
	return annotations_follow(maps) ?: options_check_names(options);
}

static int take_frame(const struct frame *frame, void *context)
{
	struct source *source = context;
	const int verdict = (source->before_frame ? source->before_frame(source, frame) : 0) ?:
				    replayer_run(source->replayer, frame, NULL, NULL);

	source->fragmented += source->replayer->result.message == MSG_MAP_REGISTER &&
			      source->replayer->reading.analysis.walk.found.fault == FAULT_FRAGMENT;
	return verdict < 0 ? verdict : 0;
}

static int open_capture(struct source *source, const struct options *options, __u64 tables)
{
	const int err = replayer_open_on_host(&source->replayer, options, tables);

	if (err)
		return err;
	source->maps = &source->replayer->runner.maps;
	source->read_error = capture_read(source->name, false, take_frame, source);
	source->clock = (struct clock){ source->replayer->now_ns, source->replayer->now_ns };
	return source->replayer->reading.totals.frames ? 0 : source->read_error;
}

static int open_interface(struct source *source, const struct options *options)
{
	struct hook hook;
	int err;

	if (options->text[OPT_LOCAL])
		return usage_error(
			"--local goes with -r FILE; on an interface, the egress program sees what is sent");
	if (options->text[OPT_POLICY] || options->text[OPT_PROFILE] ||
	    options->text[OPT_TABLE_SIZE])
		return usage_error(
			"-c, --profile and --table-size go with -r FILE; an interface has its own");
	source->maps = options->maps ?: &source->of_interface;
	source->clock = clock_now();
	if (options->maps)
		return 0;
	err = hook_find(&hook, source->name) ?: hook_maps(&hook, source->maps);
	if (!err)
		egress_notice(&hook, source->maps);
	return err;
}

int source_open(struct source *source, const struct options *options, size_t operands, __u64 tables)
{
	const char *capture = options->text[OPT_READ];

	*source = (struct source){ .name = capture };
	if (!capture && !options->operand_count)
		return usage_error("name an interface, or a capture with -r FILE");
	if (capture && options->operand_count > operands)
		return usage_error("too many arguments; -r FILE takes the place of the interface");
	if (capture)
		return open_capture(source, options, tables);
	source->name = options->operands[0];
	return open_interface(source, options) ?: source_take_names(source->maps, options);
}

/* @what is what the verb is about. */
static int open_tracked(struct source *source, enum release since, const char *what)
{
	struct policy_view view;
	int err;

	if (maps_release(source->maps) < since)
		return maps_too_old(text_format("the tables of %s", what).s);
	err = policy_view_open(&view, source->maps);
	if (err)
		return err;
	policy_view_close(&view);
	source->applied = view.head.applied;
	if (view.options.untracked)
		return failure(
			ENODATA,
			"%s: the policy has \"track: false\", so %s are not followed; remove that key",
			source->name, what);
	return servers_read(&source->servers, source->maps, source->clock.now_ns);
}

static int read_sessions(struct source *source)
{
	return sessions_read(&source->sessions, source->maps) ?:
		       outages_read(&source->peerings, source->maps, &source->sessions,
				    &source->servers);
}

int source_open_registry(struct source *source, const struct options *options, size_t operands)
{
	int err = source_open(source, options, operands, BIT(TABLE_REGISTRY) | BIT(TABLE_ROUTER));

	err = err ?: open_tracked(source, RELEASE_1_1, "registrations and routers");
	return err ?: read_sessions(source);
}

int source_follow_capture(struct source *source, const struct options *options, __u64 tables,
			  source_frame_fn *before_frame)
{
	int err;

	*source = (struct source){ .name = options->text[OPT_READ], .before_frame = before_frame };
	err = open_capture(source, options, BIT(TABLE_REGISTRY) | tables);
	err = err ?: open_tracked(source, RELEASE_1_1, "registrations and routers");
	return err ?: read_sessions(source);
}

int source_open_answers(struct source *source, const struct options *options, size_t operands,
			__u64 tables)
{
	const int err = source_open(source, options, operands, tables);

	return err								?:
		       open_tracked(source, RELEASE_1_2, "servers and lookups") ?:
		       read_sessions(source);
}

int source_open_with_pairs(struct source *source, const struct options *options, size_t operands)
{
	return source_open(source, options, operands, 0) ?:
		       open_tracked(source, RELEASE_1_3, "sessions and problems");
}

int source_open_peerings(struct source *source, const struct options *options, size_t operands)
{
	return source_open_with_pairs(source, options, operands) ?: read_sessions(source);
}

int source_close(struct source *source, int err)
{
	replayer_close(source->replayer);
	maps_close(&source->of_interface);
	free(source->peerings.list.at);
	free(source->sessions.list.at);
	free(source->servers.list.at);
	return err ? err : source->read_error;
}

static struct lcaf_activity activity_of(const struct source *source)
{
	struct lcaf_activity activity = { 0 };

	if (maps_have(source->maps, MAP_ACTIVITY))
		maps_read_activity(source->maps, &activity);
	return activity;
}

void source_warn_of_table(const struct source *source, __u32 table, const struct table_usage *usage)
{
	fflush(stdout);
	if (!source->replayer)
		table_warn(source->name, table, usage);
	else if (usage->evicted)
		log_warning(
			"%s: the table %s was full and has evicted %llu rows; leave --table-size out, or add --table-size %s=%llu",
			source->name, table_name(table), usage->evicted, table_name(table),
			4ULL * usage->capacity);
}

static void warn_of_mirror(const struct source *source)
{
	const __u64 snapped = activity_of(source).snapped;

	if (snapped)
		log_warning(
			"%s: not read to the end: %llu frame%s cut short by the mirror; raise the MTU of its session, or turn its truncation off",
			source->name, snapped, plural(snapped));
}

void source_warn_of_capture(const struct source *source)
{
	fflush(stdout);
	if (!source->replayer) {
		warn_of_mirror(source);
		return;
	}
	totals_warn(&source->replayer->reading.totals, source->name);
	if (source->fragmented)
		log_warning(
			"%s: not read: %llu Map-Register%s in fragments, as in the live program; `xdp-lcaf decode` puts them together",
			source->name, source->fragmented, plural(source->fragmented));
}

void source_warn_of_routers(const struct source *source, const struct table_usage *usage)
{
	const struct lcaf_activity activity = activity_of(source);

	source_warn_of_table(source, TABLE_ROUTER, usage);
	if (activity.senders_unlisted)
		log_warning(
			"%s: %llu messages came from new senders too fast for each to get a row; routers with a registration all have one",
			source->name, activity.senders_unlisted);
}

void source_warn_of_registry(const struct source *source, const struct table_usage *usage)
{
	const struct lcaf_activity activity = activity_of(source);

	source_warn_of_table(source, TABLE_REGISTRY, usage);
	source_warn_of_capture(source);
	sessions_warn(&source->sessions, source->name, source->clock.now_ns);
	if (activity.refused_unlisted)
		log_warning(
			"%s: %llu refused records came too fast to get a row; the rows that the policy admits are complete",
			source->name, activity.refused_unlisted);
	if (activity.skipped)
		log_warning(
			"%s: not shown: %llu registered record%s with an EID of unknown LCAF type; `xdp-lcaf stats` has the types' numbers",
			source->name, activity.skipped, plural(activity.skipped));
}

void source_warn_of_answers(const struct source *source)
{
	const struct servers *servers = &source->servers;
	const __u64 serverless = activity_of(source).serverless;
	__u64 hidden = 0, forgotten = 0;

	for (size_t i = 0; i < servers->list.count; i++) {
		hidden += !server_is_visible(servers, &servers->list.at[i]);
		for (enum question_kind kind = 0; kind < QUESTION_KINDS; kind++)
			forgotten += server_count(&servers->list.at[i], kind, END_FORGOTTEN);
	}
	source_warn_of_capture(source);
	if (hidden)
		log_warning(
			"%s: nothing has been seen from %llu server%s, which may be dead or out of sight; %s",
			source->name, hidden, plural(hidden),
			source->replayer ?
				"capture both directions, and name the capturing host with --local" :
				"mirror both directions, or on the server's own host add the egress program with `xdp-lcaf load --replace`");
	if (forgotten)
		log_warning(
			"%s: it is not known what became of %llu question%s: they came too fast to wait for all, or an answer could not be read",
			source->name, forgotten, plural(forgotten));
	if (serverless)
		log_warning(
			"%s: not shown: %llu question%s to further servers, for which there was no room",
			source->name, serverless, plural(serverless));
}

void source_warn_of_peerings(const struct source *source)
{
	const __u64 pairless = activity_of(source).pairless;

	source_warn_of_answers(source);
	if (pairless)
		log_warning(
			"%s: not shown: %llu message%s of further routers, since the table of %u pairs was full of those that a server has accepted",
			source->name, pairless, plural(pairless), PAIRS_MAX);
}
