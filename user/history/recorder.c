// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "history/recorder.h"

#include <string.h>

#include "history/remember.h"
#include "history/session_lines.h"
#include "history/stored_moves.h"
#include "history/sweep.h"
#include "history/transaction.h"
#include "maps/annotations.h"

/*
 * A row that the history has missed can end before the table is compared. The journal then has the
 * only trace of it.
 */
static void note_missed_arrival(struct recorder *r, const struct lcaf_change *change,
				const struct table_entry *entry)
{
	const __s64 first_us = recorder_time_of(r, change->row.first_ns);
	const struct known *known = map_lookup(&r->known, &change->key);

	if (!known && change->row.state != STATE_LIVE && change->row.arrivals && !change->lapsed_ns)
		recorder_note(r, &(struct sighting){ &change->key, entry, STATE_LIVE,
						     .time_us = first_us > r->compared_us ?
									first_us :
									r->compared_us,
						     .approximate = true });
}

static void take_contest(struct recorder *r, const struct line *line, __u64 interval_ns)
{
	/* Over TCP it has been withdrawn before, and there is no refresh. */
	const bool comes_back =
		line->entry.row.transport == TRANSPORT_TCP || is_comeback(interval_ns);

	if (comes_back)
		comeback_write(r->with.store, line);
	if (r->with.moves && comes_back)
		moves_take_comeback(r->with.moves, line);
	else if (r->with.moves)
		moves_take_late(r->with.moves, line, interval_ns);
}

static int take_change(const struct lcaf_change *change, void *context)
{
	const struct table_entry entry = { .registration = change->key, .row = change->row };
	struct recorder *r = context;
	const struct sighting seen = { &change->key, &entry, change->row.state,
				       row_sessions_of(&entry, NULL),
				       recorder_time_of(r, change->time_ns) };

	if (!recorder_wants(r, &entry))
		return 0;
	if (change->interval_ns) {
		take_contest(r,
			     &(struct line){ seen.time_us, .kind = LINE_ARRIVAL, .entry = entry },
			     change->interval_ns);
		return r->with.store->err;
	}
	r->changes++;
	if (r->must_sweep)
		note_missed_arrival(r, change, &entry);
	if (change->lapsed_ns) {
		const __s64 lapsed_us = recorder_time_of(r, change->lapsed_ns);

		recorder_note(r, &(struct sighting){ &change->key, &entry, STATE_EXPIRED,
						     .time_us = lapsed_us > r->compared_us ?
									lapsed_us :
									r->compared_us,
						     .approximate = lapsed_us < r->compared_us });
	}
	recorder_note(r, &seen)->journaled = r->sweeps;
	return r->with.store->err;
}

/* It lasts until the table has been compared. */
static void begin_gap(struct recorder *r, __s64 from_us, enum change_cause cause)
{
	recorder_cover(r, &r->unrecorded, cause, from_us, recorder_now_us(r));
	gap_write(r->with.store, &r->unrecorded);
	r->compared_us = from_us;
	r->must_sweep = true;
}

static void begin_epoch(struct recorder *r)
{
	const __s64 time_us = recorder_time_of(r, r->clock.now_ns);

	r->epoch = (struct epoch){ r->epoch.id + 1, time_us, time_us, r->epoch.maps };
	r->compared_us = time_us;
}

/* Returns whether the clock has been set. One that is set ahead leaves times that never were. */
static bool follow_clock(struct recorder *r)
{
	const struct clock clock = recorder_clock(r);
	const __s64 time_us = (__s64)(clock.epoch_ns / NSEC_PER_USEC),
		    back_us = r->epoch.ended_us - time_us,
		    ahead_us = r->clock.epoch_ns ? time_us - recorder_time_of(r, clock.now_ns) : 0;

	r->clock = clock;
	if (back_us >= CLOCK_STEP_US)
		log_warning(
			"%s: the clock has been set back by %s or more; the history keeps its order, and for a time that now comes twice, `where --at` takes the later",
			r->with.store->path, text_age((__u64)back_us * NSEC_PER_USEC).s);
	else if (ahead_us >= CLOCK_STEP_US)
		log_info("%s: the clock has been set ahead by %s", r->with.store->path,
			 text_age((__u64)ahead_us * NSEC_PER_USEC).s);
	else
		return false;
	/* Its end is stored only now and then. */
	epoch_write(r->with.store, &r->epoch);
	begin_epoch(r);
	return true;
}

static int check_losses(struct recorder *r)
{
	struct lcaf_activity activity;
	const int err = maps_read_activity(r->with.maps, &activity);

	if (err || activity.changes_lost == r->changes_lost)
		return err;
	log_warning(
		"%s: %llu changes came faster than they could be written; the history has a gap, and then the differences",
		r->with.store->path, activity.changes_lost - r->changes_lost);
	r->changes_lost = activity.changes_lost;
	begin_gap(r, r->epoch.ended_us, CAUSE_OVERFLOW);
	return 0;
}

static int take_sample(struct recorder *r)
{
	const struct sample was = r->totals;
	struct lcaf_counters c;
	const int err = maps_read_counters(r->with.maps, &c);

	if (err)
		return err;
	/* Its time is by the monotonic clock here, which no one sets. */
	r->totals = (struct sample){ (__s64)(recorder_clock(r).now_ns / NSEC_PER_USEC), 0, c.lisp,
				     c.dropped, c.would_drop };
	if (was.time_us && r->totals.time_us > was.time_us)
		sample_write(r->with.store,
			     &(struct sample){ recorder_now_us(r), r->totals.time_us - was.time_us,
					       c.lisp - was.messages, c.dropped - was.dropped,
					       c.would_drop - was.would_drop, r->live });
	return 0;
}

int recorder_take_sessions(struct recorder *r)
{
	const struct clock clock = recorder_clock(r);
	const __u64 lag_ns = r->with.simulated ? 0 : REFRESH_ON_ITS_WAY_NS;

	return session_lines_write(r->with.store, r->with.maps, &clock, &r->sessions_written_ns,
				   clock.now_ns > lag_ns ? clock.now_ns - lag_ns : 0);
}

/* A reader of the history has no interface to ask for the names. */
static void take_annotations(struct recorder *r)
{
	const char *text = annotations_follow(r->with.maps) ? "" : annotations_text();

	if (r->annotations && !strcmp(r->annotations, text))
		return;
	free(r->annotations);
	r->annotations = must(strdup(text));
	store_run(r->with.store, "INSERT OR REPLACE INTO annotations VALUES (1, ?)",
		  BYTES(text, strlen(text)));
}

static int take_others(struct recorder *r)
{
	if (r->with.simulated)
		return 0;
	take_annotations(r);
	return recorder_take_sessions(r) ?:
		       server_samples_write(r->with.store, r->with.maps, &r->clock,
					    r->server_totals);
}

/* Returns whether the gap has begun or ended, and so has to be stored in this turn. */
static bool follow_blindness(struct recorder *r)
{
	const bool was_blind = r->was_blind;
	struct gap before = r->blind;

	r->was_blind = r->with.blindness;
	if (r->with.blindness)
		recorder_cover(r, &r->blind, r->with.blindness, r->epoch.ended_us,
			       recorder_time_of(r, r->clock.now_ns));
	if (was_blind && (!r->with.blindness || r->blind.id != before.id))
		gap_write(r->with.store, &before);
	return was_blind != r->was_blind || (r->was_blind && !r->blind.id);
}

/* A history that begins while nothing changes has missed nothing. */
static void end_comparison(struct recorder *r)
{
	if (!r->unrecorded.cause && !r->changes)
		return;
	recorder_cover(r, &r->unrecorded, r->unrecorded.cause ?: CAUSE_NOT_RECORDING,
		       r->unrecorded.cause ? r->unrecorded.until_us : r->epoch.began_us,
		       recorder_now_us(r));
	gap_write(r->with.store, &r->unrecorded);
}

/* In a transaction that has begun. */
static int finish_turn(struct recorder *r, bool sweep)
{
	const __u64 lines = r->lines;
	const bool blindness_has_changed = follow_blindness(r);
	int err = journal_drain(&r->journal) ?: check_losses(r);
	const bool compares = r->must_sweep;

	sweep |= compares;
	if (!err && sweep)
		err = sweep_table(r) ?: take_sample(r) ?: take_others(r);
	if (err)
		return err;
	if (compares)
		end_comparison(r);
	if (recorder_time_of(r, r->clock.now_ns) > r->epoch.ended_us)
		r->epoch.ended_us = recorder_time_of(r, r->clock.now_ns);
	if (sweep || r->lines > lines || blindness_has_changed) {
		epoch_write(r->with.store, &r->epoch);
		if (r->was_blind)
			gap_write(r->with.store, &r->blind);
	}
	return transaction_commit(r->with.store);
}

int recorder_turn(struct recorder *r, bool sweep)
{
	return transaction_begin(r->with.store) ?: finish_turn(r, follow_clock(r) || sweep);
}

static int take_known(const struct line *line, const struct row_sessions *holders, void *context)
{
	*recorder_known(context, &line->entry.registration) =
		(struct known){ line->entry.row.locators_hash, *holders, .live = true };
	return 0;
}

int recorder_listen(struct recorder *r, const struct recorder_setup *setup)
{
	struct lcaf_activity activity;
	bool is_first;
	int err;

	*r = (struct recorder){ *setup,
				.known = { "known", BPF_MAP_TYPE_HASH,
					   sizeof(struct lcaf_registry_key), sizeof(struct known),
					   MAP_UNBOUNDED },
				.epoch = epoch_last(setup->store), .must_sweep = true };
	is_first = !r->epoch.id;
	err = live_rows_each(setup->store, NULL, take_known, r) ?:
		      maps_read_activity(setup->maps, &activity);
	if (err)
		return err;
	r->changes_lost = activity.changes_lost;
	r->may_have_remembered = !is_first;
	r->server_totals = zalloc(1, sizeof(*r->server_totals));
	transaction_begin(setup->store);
	store_extend(setup->store);
	follow_clock(r);
	r->sessions_written_ns = session_lines_last_ns(setup->store, &r->clock);
	if (is_first)
		begin_epoch(r);
	err = setup->store->err ?:
		      journal_open(&r->journal, setup->maps, setup->journal_bytes, take_change, r);
	if (!err && !is_first && strcmp(r->epoch.maps.s, setup->maps_name.s) != 0)
		err = remembered_put_back(setup->store, setup->maps, r->clock.now_ns);
	if (err)
		return err;
	r->epoch.maps = setup->maps_name;
	if (!is_first)
		begin_gap(r, r->epoch.ended_us, CAUSE_NOT_RECORDING);
	return setup->store->err;
}

int recorder_catch_up(struct recorder *r)
{
	return finish_turn(r, true);
}

int recorder_open(struct recorder *r, const struct recorder_setup *setup)
{
	return recorder_listen(r, setup) ?: recorder_catch_up(r);
}

void recorder_close(struct recorder *r)
{
	journal_close(&r->journal);
	memory_map_empty(&r->known);
	free(r->line.members.at);
	free(r->server_totals);
	free(r->annotations);
	*r = (struct recorder){ .lines = 0 };
}
