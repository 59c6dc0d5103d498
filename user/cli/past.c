// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "cli/past.h"

#include <net/if.h>

#include "cli/selection.h"
#include "history/find.h"

#define FRAMES_PER_TURN 4096
#define MOVE_TABLES (BIT(KIND_IID) | BIT(KIND_PLAIN))
#define SWEEP_NS (60 * NSEC_PER_SEC)

/*
 * No row has a bearing on another, so those that were not asked for need no memory either. A table
 * of --table-size keeps them, since it is to show what would be evicted.
 */
static bool keep_if_wanted(const struct table_entry *entry, void *context)
{
	struct past *past = context;
	const struct maps *maps = past->source.maps;

	members_fetch(&past->members, maps, entry);
	if (filter_takes(&past->recorded, entry, &past->members))
		return true;
	if (!map_is_bounded(maps->memory[TABLE_REGISTRY]) &&
	    map_delete(maps->memory[TABLE_REGISTRY], &entry->registration))
		++*(__u64 *)lookup_index(maps->memory[MAP_CLEARED], TABLE_REGISTRY);
	return false;
}

static int start_recording(struct past *past)
{
	const struct recorder_setup setup = { &past->store,
					      past->source.maps,
					      .simulated = &past->clock,
					      .wants = filter_takes_all(&past->recorded) ?
							       NULL :
							       keep_if_wanted,
					      past,
					      past->moves };

	return store_open_in_memory(&past->store) ?: recorder_open(&past->recorder, &setup);
}

/* A pair keeps only its last sessions, so they are taken as soon as the time has moved past one. */
static int take_sessions(struct past *past, const struct frame *frame)
{
	const struct lcaf_tcp_counters *counts =
		lookup_index(past->source.maps->memory[MAP_TCP], 0);

	if (counts->sessions < past->sessions_taken + SPANS_KEPT - 1 ||
	    frame->time_ns <= past->clock.now_ns)
		return 0;
	past->sessions_taken = counts->sessions;
	return recorder_take_sessions(&past->recorder);
}

/* A sweep reads each row, so it waits for as many frames. No expiry's time depends on it. */
static int before_frame(struct source *source, const struct frame *frame)
{
	struct past *past = (struct past *)source;
	const struct memory_map *rows = source->maps->memory[TABLE_REGISTRY];
	bool sweep;
	int err;

	if (!past->store.db) {
		past->clock = (struct clock){ frame->time_ns, frame->time_ns };
		return start_recording(past);
	}
	past->clock = (struct clock){ source->replayer->now_ns, source->replayer->now_ns };
	if (past->wants_sessions && take_sessions(past, frame))
		return past->store.err;
	sweep = ++past->frames_unswept >= rows->entries &&
		past->clock.now_ns >= past->swept_ns + SWEEP_NS;
	if (sweep) {
		past->swept_ns = past->clock.now_ns;
		past->frames_unswept = 0;
	}
	err = past->frames_unswept % FRAMES_PER_TURN ? 0 : recorder_turn(&past->recorder, sweep);
	return err || !past->before_frame ? err : past->before_frame(past, sweep, frame->time_ns);
}

static int record_capture(struct past *past, const struct options *options)
{
	int err = source_follow_capture(&past->source, options,
					past->moves ?
						MOVE_TABLES | BIT(TABLE_ROUTER) | BIT(MAP_LOOKUPS) :
					past->wants_moves ? MOVE_TABLES :
							    0,
					before_frame);

	past->clock = past->source.clock;
	past->now_us = (__s64)(past->clock.epoch_ns / NSEC_PER_USEC);
	if (!err && !past->store.db)
		err = start_recording(past);
	err = err ?: recorder_turn(&past->recorder, true);
	if (!err && past->wants_sessions)
		err = recorder_take_sessions(&past->recorder);
	recorder_close(&past->recorder);
	free(past->members.at);
	return err;
}

static int check_usage(const struct options *options)
{
	const char *const *text = options->text;

	if (text[OPT_READ] && text[OPT_STATE])
		return usage_error("-r FILE takes the place of --state; keep one");
	if (!text[OPT_READ] &&
	    (text[OPT_POLICY] || text[OPT_PROFILE] || text[OPT_TABLE_SIZE] || text[OPT_LOCAL]))
		return usage_error("-c, --profile, --table-size and --local go with -r FILE");
	if (options->operand_count > 1 || (options->operand_count && !options->maps &&
					   !text[OPT_READ] && if_nametoindex(options->operands[0])))
		return usage_error(
			"the history is found by --state DIR, so name no interface; an EID that is named as one goes in quotes: \"'NAME'\"");
	return 0;
}

static int take_names(struct past *past, const struct options *options)
{
	return options->maps ? 0 : history_take_names(&past->store) ?: options_check_names(options);
}

int past_open(struct past *past, const struct options *options)
{
	const char *eid = options->operand_count ? options->operands[0] : NULL;
	int err;

	*past = (struct past){
		.name = options->text[OPT_READ]		 ?:
				options->text[OPT_STATE] ?:
							   STATE_DIRECTORY,
		.now_us = (__s64)(clock_now().epoch_ns / NSEC_PER_USEC),
		.filter = { eid ? &past->query : NULL, options->sender, options->instances },
	};
	err = check_usage(options) ?: selection_parse_eid(&past->query, eid, options);
	if (err)
		return err;
	past->wants_sessions = options->text[OPT_SESSIONS];
	/* A move is between two routers, and shows in the per-type tables first. */
	past->wants_moves = options->text[OPT_MOVES];
	past->recorded = past->filter;
	if (past->wants_moves)
		past->recorded.sender = (struct address_choice){ .name = NULL };
	if (options->text[OPT_READ])
		err = record_capture(past, options);
	else
		err = store_open_to_read(&past->store, past->name) ?: take_names(past, options);
	return err ?: selection_check_query(&past->query);
}

int past_follow(struct past *past, const struct options *options, struct moves *moves,
		past_fn *before)
{
	*past = (struct past){ .name = options->text[OPT_READ],
			       .moves = moves,
			       .before_frame = before };
	return record_capture(past, options);
}

int past_close(struct past *past, int err)
{
	struct table_usage usage;

	store_close(&past->store);
	if (!err && past->source.replayer &&
	    !table_survey(past->source.maps, TABLE_REGISTRY, NULL, NULL, &usage))
		source_warn_of_registry(&past->source, &usage);
	return source_close(&past->source, err);
}
