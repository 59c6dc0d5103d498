// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "history/sighting.h"

#include <string.h>

#include "history/remember.h"

__s64 recorder_time_of(const struct recorder *r, __u64 monotonic_ns)
{
	return (__s64)(r->clock.epoch_ns - r->clock.now_ns + monotonic_ns) / NSEC_PER_USEC;
}

struct clock recorder_clock(const struct recorder *r)
{
	return r->with.simulated ? *r->with.simulated : clock_now();
}

__s64 recorder_now_us(const struct recorder *r)
{
	return recorder_time_of(r, recorder_clock(r).now_ns);
}

void recorder_cover(const struct recorder *r, struct gap *gap, enum change_cause cause,
		    __s64 from_us, __s64 until_us)
{
	if (gap->cause != cause || gap->epoch != r->epoch.id || gap->until_us < from_us)
		*gap = (struct gap){ 0, r->epoch.id, from_us, .cause = cause };
	gap->until_us = until_us > gap->from_us ? until_us : gap->from_us;
}

struct known *recorder_known(struct recorder *r, const struct lcaf_registry_key *key)
{
	map_insert(&r->known, key, &(struct known){ .live = false });
	return map_lookup(&r->known, key);
}

static enum change_kind kind_of(const struct sighting *seen, const struct known *known)
{
	if (seen->state == STATE_LIVE)
		return known->live ? LINE_LOCATORS : LINE_ARRIVAL;
	if (seen->state == STATE_WITHDRAWN)
		return LINE_WITHDRAWAL;
	return seen->state == STATE_REFUSED ? LINE_REFUSAL : LINE_EXPIRY;
}

/* Whether the refresh that would have prevented an expiry may have gone unseen. */
static bool expired_unseen(const struct recorder *r, const struct line *line)
{
	return line->kind == LINE_EXPIRY && !line->cause && r->blind.cause &&
	       line->time_us >= r->blind.from_us &&
	       line->time_us < r->blind.until_us + REGISTRATION_LIFETIME_US;
}

/* The line of an end has the locators that the row had. */
static void write_line(struct recorder *r, const struct sighting *seen, enum change_kind kind)
{
	struct line *line = &r->line;

	*line = (struct line){ seen->time_us > r->epoch.began_us ? seen->time_us :
								   r->epoch.began_us,
			       .kind = kind, seen->cause, seen->approximate,
			       .members = line->members };
	line->entry.registration = *seen->key;
	if (leaves_live(kind)) {
		line->entry.row = seen->entry->row;
		members_fetch(&line->members, r->with.maps, &line->entry);
	} else if (!live_row_read(r->with.store, line)) {
		store_damaged(r->with.store);
	}
	if (kind == LINE_REFUSAL)
		line->cause = seen->entry->row.reason;
	if (expired_unseen(r, line)) {
		line->cause = r->blind.cause;
		line->approximate = true;
	}
	line_write(r->with.store, &r->epoch, line,
		   leaves_live(kind) ? &seen->holders : &(struct row_sessions){ { { 0 } } },
		   recorder_now_us(r));
	if (r->with.moves)
		moves_take_line(r->with.moves, line);
	r->lines++;
}

static struct known *note(struct recorder *r, const struct sighting *seen)
{
	struct known *known = recorder_known(r, seen->key);
	const bool live = seen->state == STATE_LIVE;

	if (live != known->live || (live && known->locators_hash != seen->entry->row.locators_hash))
		write_line(r, seen, kind_of(seen, known));
	else if (live && memcmp(&known->holders, &seen->holders, sizeof(seen->holders)) != 0)
		row_sessions_write(r->with.store, seen->key, &seen->holders);
	known->live = live;
	if (live) {
		known->locators_hash = seen->entry->row.locators_hash;
		known->holders = seen->holders;
	}
	return known;
}

static void end_moved(struct recorder *r, const struct sighting *arrival)
{
	moved_rows ended = { NULL, 0 };

	remembered_end_moved(&ended, r->with.store, r->with.maps, arrival->key);
	for (size_t i = 0; i < ended.count; i++)
		note(r, &(struct sighting){ &ended.at[i], .state = STATE_WITHDRAWN,
					    .time_us = arrival->time_us, .cause = CAUSE_MOVED,
					    .approximate = true })
			->journaled = r->sweeps;
	free(ended.at);
}

struct known *recorder_note(struct recorder *r, const struct sighting *seen)
{
	const bool arrives = seen->state == STATE_LIVE && !recorder_known(r, seen->key)->live;
	struct known *known = note(r, seen);

	if (arrives && r->may_have_remembered)
		end_moved(r, seen);
	return known;
}
