// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "cli/past.h"
#include "cli/verb.h"
#include "history/print.h"

struct listing {
	struct emitter e;
	size_t lines;
};

static int print_line(const struct line *line, void *context)
{
	struct listing *l = context;

	emit_line(&l->e, line);
	l->lines++;
	return output_failed();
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
	const __s64 since_us = options->text[OPT_SINCE] ?
				       past->now_us - (__s64)(options->since_ns / NSEC_PER_USEC) :
				       0;
	struct listing l = { emitter_on(options->out, options->json, &format_table) };
	const int err =
		lines_each(&past->store, &past->filter, since_us, options->page, print_line, &l);

	emit_flush(&l.e);
	if (err < 0)
		return err;
	if (!l.lines && !options->json)
		puts("no change");
	if (!past->source.replayer)
		warn_of_reach(past, since_us);
	return past->store.err;
}

static int run(const struct options *options)
{
	struct past past;

	return past_close(&past, past_open(&past, options) ?: print_history(&past, options));
}

const struct verb verb_history = {
	.name = "history",
	.operands = "[EID]",
	.most = 2, /* for past_open() to say that it takes no interface */
	.options = PAST_OPTIONS | BIT(OPT_SINCE) | BIT(OPT_IID) | BIT(OPT_SENDER),
	.summary = "Show when each EID came to a router and left it, oldest first",
	.examples = "  xdp-lcaf history 198.51.100.7\n"
		    "  xdp-lcaf history --sender 192.0.2.1 --since 12h\n"
		    "  xdp-lcaf history -r capture.pcap\n",
	.run = run,
};
