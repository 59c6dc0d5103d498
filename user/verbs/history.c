// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "cli/past.h"
#include "cli/verb.h"
#include "history/print.h"
#include "history/session_lines.h"
#include "history/stored_moves.h"
#include "util/moment.h"

struct listing {
	struct emitter e;
	const struct options *options;
	__s64 from_us, until_us;
	size_t lines;
};

static int print_line(const struct line *line, void *context)
{
	struct listing *l = context;

	emit_line(&l->e, line);
	l->lines++;
	return output_failed();
}

static int compare_moves(const void *a, const void *b)
{
	return ORDER(((const struct move *)a)->time_us, ((const struct move *)b)->time_us);
}

/* The rows as they were a little earlier tell where the first moves are from. */
static int print_moves(struct listing *l, struct past *past)
{
	const struct options *options = l->options;
	const __s64 now_us = coverage_at(&past->store, INT64_MAX).ended_us;
	struct moves moves;
	int err;

	moves_open(&moves);
	err = moves_read(&moves, &past->store, &past->filter, l->from_us - MOVE_PROVED_US, true);
	vector_sort(&moves.list, compare_moves);
	for (size_t i = 0; !err && i < moves.list.count && !output_failed(); i++) {
		const bool is_reversed = options->page && options->page->newest_first;
		const struct move *move =
			&moves.list.at[is_reversed ? moves.list.count - 1 - i : i];

		if (!move_stands(move, now_us) || move->time_us < l->from_us ||
		    move->time_us > l->until_us ||
		    !(address_choice_has(&options->sender, &move->from) ||
		      address_choice_has(&options->sender, &move->key.sender)))
			continue;
		if (page_takes(options->page))
			emit_move(&l->e, &past->store, move);
		l->lines++;
	}
	moves_close(&moves);
	return err;
}

static int read_period(struct listing *l, const struct past *past)
{
	const char *const *text = l->options->text;

	l->from_us =
		text[OPT_SINCE] ? past->now_us - (__s64)(l->options->since_ns / NSEC_PER_USEC) : 0;
	l->until_us = INT64_MAX;
	if ((text[OPT_FROM] && !parse_moment(text[OPT_FROM], past->now_us, &l->from_us)) ||
	    (text[OPT_UNTIL] && !parse_moment(text[OPT_UNTIL], past->now_us, &l->until_us)))
		return usage_error("--from or --until: there is no such time");
	if (l->until_us < l->from_us)
		return usage_error("--until %s is before the start, %s; give the day too",
				   text_time_us(l->until_us).s, text_time_us(l->from_us).s);
	return 0;
}

static void warn_of_reach(struct past *past, __s64 since_us)
{
	const struct coverage now = coverage_at(&past->store, INT64_MAX),
			      then = coverage_at(&past->store, since_us);

	fflush(stdout);
	if (since_us && !then.epoch)
		log_warning("%s: the history begins only at %s", past->name,
			    text_time_us(then.began_us).s);
	if (now.is_past_end)
		log_warning(
			"%s: nothing has been recorded since %s; see whether the daemon runs, and what its log says",
			past->name, text_time_us(now.ended_us).s);
}

static int print_history(struct past *past, const struct options *options)
{
	struct listing l = { emitter_on(options->out, options->json, &format_table), options };
	int err = read_period(&l, past);

	if (err)
		return err;
	if (options->text[OPT_MOVES])
		err = print_moves(&l, past);
	else if (options->text[OPT_SESSIONS])
		l.lines = session_lines_print(&l.e, &past->store,
					      &(struct session_filter){ options->sender,
									options->server, l.from_us,
									l.until_us },
					      options->page);
	else
		err = lines_each(&past->store, &past->filter,
				 (struct period){ l.from_us, l.until_us }, options->page,
				 print_line, &l);
	emit_flush(&l.e);
	if (err < 0)
		return err;
	if (!l.lines && !options->json)
		puts(options->text[OPT_MOVES] ? "no move" : "no change");
	if (!past->source.replayer)
		warn_of_reach(past, l.from_us);
	return past->store.err;
}

static int check_usage(const struct options *options)
{
	const char *const *text = options->text;

	if (text[OPT_SINCE] && text[OPT_FROM])
		return usage_error("--since and --from both say where to start; keep one");
	if (text[OPT_SESSIONS] && (text[OPT_MOVES] || text[OPT_IID] || options->operand_count))
		return usage_error(
			"--sessions takes no EID, --iid or --moves; narrow it with --sender or --server");
	if (text[OPT_SERVER] && !text[OPT_SESSIONS])
		return usage_error(
			"--server goes with --sessions, since the other lines name no server");
	return 0;
}

static int run(const struct options *options)
{
	struct past past;

	return check_usage(options) ?:
				      past_close(&past,
					 past_open(&past, options) ?: print_history(&past, options));
}

const struct verb verb_history = {
	.name = "history",
	.operands = "[EID]",
	.most = 2, /* for past_open() to say that it takes no interface */
	.options = PAST_OPTIONS | BIT(OPT_SINCE) | BIT(OPT_FROM) | BIT(OPT_UNTIL) | BIT(OPT_IID) |
		   BIT(OPT_SENDER) | BIT(OPT_SERVER) | BIT(OPT_WITHIN) | BIT(OPT_MOVES) |
		   BIT(OPT_SESSIONS),
	.summary = "Show when each EID came to a router and left it, oldest first",
	.examples = "  xdp-lcaf history 198.51.100.7\n"
		    "  xdp-lcaf history --sender 192.0.2.1 --since 12h\n"
		    "  xdp-lcaf history --moves --from 09:00 --until 10:30\n"
		    "  xdp-lcaf history --sessions --server 192.0.2.251\n"
		    "  xdp-lcaf history -r capture.pcap\n",
	.run = run,
};
