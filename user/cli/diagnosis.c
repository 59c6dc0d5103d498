// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "cli/diagnosis.h"

#include "history/find.h"
#include "problems/stored.h"

#define LOOK_NS (5 * NSEC_PER_SEC)
#define LONG_WAIT_NS (70 * NSEC_PER_SEC)
/*
 * A look takes time for each row, so the looks at a capture are paid for by its frames. Each frame
 * buys so many rows, and a look costs so many beside them. A sweep buys a small look.
 */
#define ROWS_PER_FRAME 2
#define ROWS_PER_LOOK 100
#define ROWS_PER_SWEEP 200
#define ROWS_AT_FIRST 100000

static int judge(struct diagnosis *d, const struct clock *clock)
{
	int err;

	facts_free(&d->facts);
	err = facts_read(&d->facts, d->past.source.maps, clock,
			 &(struct observations){ d->past.moves });
	if (!err)
		detector_judge(&d->detector, &d->facts);
	d->judged_ns = clock->now_ns;
	d->cost = ROWS_PER_LOOK + d->facts.rows.count + d->facts.peerings.list.count +
		  d->facts.lookups.list.count / 4;
	return err;
}

static int judge_if_paid(struct diagnosis *d, __u64 now_ns)
{
	if (now_ns < d->judged_ns + LOOK_NS || d->credit < d->cost)
		return 0;
	d->credit -= d->cost;
	return (d->past.recorder.journal.in_memory.count ? recorder_turn(&d->past.recorder, false) : 0) ?:
		       judge(d, &(struct clock){ now_ns, now_ns });
}

/* In a long pause, it looks whenever one of the rules' times has run out. */
static int before_frame(struct past *past, bool has_swept, __u64 next_ns)
{
	static const __u64 seconds[] = { 6, 30, 75, 135, 190, 610 };
	struct diagnosis *d = (struct diagnosis *)past;
	const __u64 last_ns = past->clock.now_ns;
	int err = 0;

	d->credit += ROWS_PER_FRAME;
	if (d->judged_ns && last_ns > d->judged_ns)
		d->longest_wait_ns = max_u64(d->longest_wait_ns, last_ns - d->judged_ns);
	for (size_t i = 0;
	     !err && i < ARRAY_SIZE(seconds) && last_ns + seconds[i] * NSEC_PER_SEC < next_ns; i++)
		err = judge_if_paid(d, last_ns + seconds[i] * NSEC_PER_SEC);
	if (has_swept) {
		moves_forget(&d->moves, (__s64)(last_ns / NSEC_PER_USEC) - MOVES_KEPT_US);
		d->credit += ROWS_PER_SWEEP;
	}
	return err ?: judge_if_paid(d, max_u64(next_ns, last_ns));
}

static int open_capture(struct diagnosis *d, const struct options *options, size_t operands)
{
	if (options->text[OPT_STATE])
		return usage_error("-r FILE takes the place of --state; keep one");
	if (options->operand_count > operands)
		return usage_error("too many arguments; -r FILE takes the place of the interface");
	d->credit = ROWS_AT_FIRST;
	d->has_history = d->follows_moves = true;
	return past_follow(&d->past, options, &d->moves, before_frame);
}

static int open_interface(struct diagnosis *d, const struct options *options, size_t operands,
			  __u64 ended_ns)
{
	struct past *past = &d->past;
	int err = source_open_with_pairs(&past->source, options, operands);
	const __u64 epoch_ns = past->source.clock.epoch_ns;

	if (err)
		return err;
	err = history_find(&past->store, past->source.maps, options->text[OPT_STATE]);
	if (err)
		return err == -ENODATA ? 0 : err;
	d->has_history = true;
	d->follows_moves = d->detector.keeps_observed =
		store_has_writer(&past->store) && store_has(&past->store, "problem");
	return problems_read(&d->detector.list, &past->store,
			     ended_ns < epoch_ns ? (__s64)((epoch_ns - ended_ns) / NSEC_PER_USEC) -
							   REMEMBERED_US :
						   0);
}

int diagnosis_open(struct diagnosis *d, const struct options *options, size_t operands,
		   __u64 ended_ns)
{
	int err;

	*d = (struct diagnosis){ .has_history = false };
	moves_open(&d->moves);
	err = options->text[OPT_READ] ? open_capture(d, options, operands) :
					open_interface(d, options, operands, ended_ns);
	return err ?: judge(d, &d->past.source.clock);
}

int diagnosis_close(struct diagnosis *d, int err)
{
	const struct source *source = &d->past.source;

	fflush(stdout);
	if (!err && !d->follows_moves)
		log_warning(
			"%s: not judged: eid-flapping, and what has ended%s; those take `xdp-lcaf daemon %s --state DIR`",
			source->name, d->has_history ? " since the daemon stopped" : "",
			source->name);
	if (!err && d->longest_wait_ns > LONG_WAIT_NS)
		log_warning(
			"%s: its tables are large for its frames, so a problem shorter than %s may be missing; cut the capture with editcap",
			source->name, text_age(d->longest_wait_ns).s);
	if (!err && source->replayer)
		source_warn_of_capture(source);
	facts_free(&d->facts);
	detector_free(&d->detector);
	moves_close(&d->moves);
	store_close(&d->past.store);
	return source_close(&d->past.source, err);
}
