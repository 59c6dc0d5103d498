// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The table changes while it is read, and a change reaches the journal a moment after the row. So
 * differences are only gathered at first. Then the journal is read, and what it has not spoken of
 * is written.
 */
#include "history/sweep.h"

#include <string.h>

#include "maps/info.h"
#include "maps/users.h"
#include "registry/rows.h"

struct difference {
	struct table_entry entry;
	enum lcaf_state state;
	struct row_sessions holders;
	__u64 deadline_ns;
	bool is_gone;
};

struct sweep {
	struct recorder *r;
	struct sessions sessions;
	VECTOR(struct difference) differences;
	bool may_be_journaled; /* some of them */
	size_t live, remembered;
	struct table_usage usage;
};

struct row_sessions row_sessions_of(const struct table_entry *entry,
				    const struct sessions *sessions)
{
	struct row_sessions open = { { { 0 } } };
	struct server_states states;
	size_t count = 0;

	states_load(&states, &entry->row, states_capacity(&entry->registration.eid));
	for (const struct server_state *ss = states.at; ss < states.at + SERVER_STATES_MAX; ss++) {
		const struct session *session =
			sessions ? session_of_state(sessions, entry, ss) : NULL;

		if (ss->status == STATUS_TCP &&
		    (!sessions || (session && state_deadline(ss, &session->times) == ~0ULL)))
			open.at[count++] = (struct row_session){ ss->server, ss->port };
	}
	return open;
}

static int look_at_row(const struct table_entry *entry, void *context)
{
	struct sweep *s = context;
	const __u64 now_ns = s->r->clock.now_ns;
	struct known *known = map_lookup(&s->r->known, &entry->registration);
	const bool was_live = known && known->live;
	const enum lcaf_state state = row_state_at(&s->sessions, entry,
						   was_live && now_ns > REFRESH_ON_ITS_WAY_NS ?
							   now_ns - REFRESH_ON_ITS_WAY_NS :
							   now_ns);
	const bool live = state == STATE_LIVE;
	const struct row_sessions holders = row_sessions_of(entry, &s->sessions);
	const bool changed =
		live != was_live || (live && known->locators_hash != entry->row.locators_hash);

	if (known)
		known->swept = s->r->sweeps;
	s->live += live;
	s->remembered += live && row_is_remembered(&entry->row);
	if (changed || (live && memcmp(&known->holders, &holders, sizeof(holders)) != 0))
		*vector_add(&s->differences) =
			(struct difference){ *entry, state, holders,
					     row_deadline(&s->sessions, entry) };
	s->may_be_journaled |= changed && state != STATE_EXPIRED;
	return 0;
}

static int look_if_wanted(const struct table_entry *entry, void *context)
{
	return recorder_wants(((struct sweep *)context)->r, entry) ? look_at_row(entry, context) :
								     0;
}

static int look_at_known(const void *key, const void *value, void *context)
{
	const struct known *known = value;
	struct sweep *s = context;

	if (!known->live)
		map_delete(&s->r->known, key);
	else if (known->swept != s->r->sweeps)
		*vector_add(&s->differences) =
			(struct difference){ .entry.registration =
						     *(const struct lcaf_registry_key *)key,
					     .state = STATE_EXPIRED,
					     .is_gone = true };
	return 0;
}

/* Only an expiry has a time of its own. Of the others, the row gives a hint. */
static void write_difference(struct recorder *r, const struct difference *d)
{
	const struct lcaf_registry_value *row = &d->entry.row;
	const struct known *known = map_lookup(&r->known, &d->entry.registration);
	const bool arrived =
		d->state == STATE_LIVE && row->arrivals == 1 && !(known && known->live);
	const __u64 hint_ns = d->is_gone		? r->clock.now_ns :
			      d->state == STATE_EXPIRED ? d->deadline_ns :
			      arrived			? row->first_ns :
							  row->last_ns;
	const __s64 hint_us = recorder_time_of(r, hint_ns);

	if (known && known->journaled == r->sweeps)
		return;
	recorder_note(r, &(struct sighting){ &d->entry.registration, d->is_gone ? NULL : &d->entry,
					     d->state, d->holders,
					     hint_us > r->compared_us ? hint_us : r->compared_us,
					     d->is_gone ? CAUSE_FORGOTTEN : 0,
					     d->is_gone || d->state != STATE_EXPIRED ||
						     hint_us < r->compared_us });
}

/* A row that is evicted may still be registered, and so may the rows of a session that is. */
static void note_evictions(struct sweep *s)
{
	const __u64 evicted = s->usage.evicted + s->sessions.evicted;
	struct recorder *r = s->r;

	if (r->has_surveyed && evicted > r->evicted) {
		recorder_cover(r, &r->evictions, CAUSE_EVICTIONS,
			       r->compared_us > r->epoch.began_us ? r->compared_us :
								    r->epoch.began_us,
			       recorder_now_us(r) + 1);
		gap_write(r->with.store, &r->evictions);
	}
	r->evicted = max_u64(r->evicted, evicted);
	r->has_surveyed = true;
}

static int settle(struct sweep *s)
{
	struct recorder *r = s->r;
	int err;

	note_evictions(s);
	r->may_have_remembered = s->remembered;
	memory_map_each(&r->known, look_at_known, s);
	if (s->may_be_journaled && !r->with.simulated)
		wait_for_frames();
	err = journal_drain(&r->journal);
	for (size_t i = 0; !err && i < s->differences.count; i++)
		write_difference(r, &s->differences.at[i]);
	r->compared_us = recorder_time_of(r, r->clock.now_ns) -
			 (__s64)(REFRESH_ON_ITS_WAY_NS / NSEC_PER_USEC);
	r->live = s->live;
	r->must_sweep = false;
	return err;
}

static int has_other_tables(__u32 id, const struct maps *theirs, void *ours)
{
	const struct maps *maps = ours;

	return map_info(theirs->fd[TABLE_REGISTRY]).max_entries >
		       map_info(maps->fd[TABLE_REGISTRY]).max_entries ||
	       map_info(theirs->fd[MAP_SESSIONS]).max_entries >
		       map_info(maps->fd[MAP_SESSIONS]).max_entries;
}

/* The program writes a grown table, and the old one would seem to expire. */
static bool is_outgrown(const struct recorder *r)
{
	struct maps ours = *r->with.maps;

	return !r->with.simulated &&
	       (tables_are_growing(&ours) || each_program_of(&ours, has_other_tables, &ours));
}

int sweep_table(struct recorder *r)
{
	struct sweep *s = zalloc(1, sizeof(*s));
	const bool outgrown = is_outgrown(r);
	const __u64 start_ns = monotonic_ns();
	int err = 0;

	s->r = r;
	r->sweeps++;
	if (!outgrown)
		err = sessions_read(&s->sessions, r->with.maps) ?:
			      table_survey(r->with.maps, TABLE_REGISTRY, look_if_wanted, s,
					   &s->usage);
	r->sweep_ns = monotonic_ns() - start_ns;
	if (!err && !outgrown && !is_outgrown(r))
		err = settle(s);
	free(s->sessions.list.at);
	free(s->differences.at);
	free(s);
	return err;
}
