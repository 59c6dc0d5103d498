/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Keeps lcaf_registry: who holds which EID. */
#ifndef LCAF_BPF_TRACK_REGISTRY_RECORD_H
#define LCAF_BPF_TRACK_REGISTRY_RECORD_H

#include "track/registry/changes.h"
#include "track/registry/key.h"
#include "track/registry/locators.h"
#include "track/registry/table.h"

#define TTL_MAX_MINUTES (1U << 27) /* The nanoseconds of these 255 years still fit. */

static __always_inline __u32 record_ttl(const struct row_work *r, const struct walk *w)
{
	return be32(frame_at(w, r->record.body) + RECORD_TTL);
}

/* Returns 0 for a withdrawal. */
static __always_inline __u64 expiry(const struct tracker *t, const struct walk *w)
{
	const __u32 ttl = record_ttl(&t->row, w);

	if (!ttl || w->found.tcp)
		return ttl ? ~0ULL : 0;
	if (message_flags(w) & REGISTER_USES_TTL)
		return t->now_ns + min_u32(ttl, TTL_MAX_MINUTES) * 60ULL * NSEC_PER_SEC;
	return t->now_ns + REGISTRATION_LIFETIME_NS;
}

/* Over TCP the server gets what the policy is against, and takes it unless its key is wrong. */
static __always_inline bool is_followed(const struct message *m)
{
	return is_admitted(m) || (m->walk.found.tcp && !m->judgement.forged);
}

/* Notes where the record at hand comes from, and how long it lasts. */
static __always_inline void note_origin(struct lcaf_registry_value *row, const struct tracker *t,
					const struct message *m)
{
	row->transport = t->exchange.tcp ? TRANSPORT_TCP : TRANSPORT_UDP;
	row->server = t->row.server;
	row->port = t->exchange.tcp ? t->session.key.port : 0;
	if (t->row.expires_ns && !m->judgement.forged)
		row->expires_ns = t->row.expires_ns;
}

/*
 * Returns whether the record counts, and then has set t->row.before and t->row.after. A record that
 * is refused gets no server state, unless to wait for its answer.
 */
GLOBAL(bool apply_to_states(struct lcaf_registry_value *row, struct tracker *t,
			    const struct message *m, __u32 index))
{
	if (!row || !t || !m)
		return false;
	if (!is_followed(m)) {
		if (t->row.before == STATE_LIVE)
			return false;
		t->row.after = STATE_REFUSED;
		if (t->exchange.asks && !t->exchange.tcp)
			state_take_datagram(t, index, false);
	} else if (!t->exchange.tcp) {
		state_take_datagram(t, index, true);
	} else if (!state_take_registration(row, t, index)) {
		return false;
	}
	barrier();
	note_origin(row, t, m);
	barrier();
	states_close(row, t);
	return true;
}

/* Brings @row up to date, after apply_to_states(). Returns the change, or REASON_NONE. */
static __always_inline enum lcaf_reason update_row(struct lcaf_registry_value *row,
						   struct tracker *t, const struct message *m)
{
	struct row_work *r = &t->row;
	bool moved;

	row->last_ns = t->now_ns;
	/* One server's withdrawal leaves what the others hold. */
	if (unlikely(r->after == STATE_LIVE && r->before == STATE_LIVE && !r->expires_ns))
		return REASON_NONE;
	moved = update_locators(row, r, &m->walk);
	row->locators[0].row_flags &= (__u8) ~(ROW_REMEMBERED | ROW_WAS_SHARED);
	row->ttl = record_ttl(r, &m->walk);
	row->authenticated = is_admitted(m) && r->record.flags & ITEM_AUTHENTICATED;
	row->accepted |= is_admitted(m);
	row->reason = r->after == STATE_LIVE ? REASON_NONE : r->rejection;
	if (unlikely(!is_admitted(m)) && !row->reason)
		row->reason = m->judgement.forged ? REASON_AUTH : m->judgement.decision.reason;
	row->state = r->after;
	if (likely(r->after == r->before))
		return moved && r->after == STATE_LIVE ? CHANGE_LOCATORS : REASON_NONE;
	if (r->after != STATE_LIVE)
		return r->after == STATE_WITHDRAWN ? CHANGE_WITHDRAWAL : REASON_NONE;
	__sync_fetch_and_add(&row->arrivals, 1);
	return CHANGE_ARRIVAL;
}

/* Applies any record, and sets t->row.changes[0]. */
GLOBAL(int row_apply_record(struct lcaf_registry_value *row, struct tracker *t,
			    const struct message *m))
{
	if (!row || !t || !m)
		return 0;
	t->row.session_is_open = t->exchange.tcp && !t->session.has_ended;
	t->row.after = t->row.expires_ns ? STATE_LIVE : STATE_WITHDRAWN;
	t->row.rejection = REASON_NONE;
	if (!apply_to_states(row, t, m, states_open(row, t)))
		return 0;
	t->row.changes[0] = update_row(row, t, m);
	return t->row.changes[0] ? note_change(&t->row, row, t->row.changes[0]) : 0;
}

/* Most records only put off a live row's expiry. That is done in place, if this returns true. */
static __always_inline bool row_refresh(struct lcaf_registry_value *row, const struct tracker *t,
					const struct message *m)
{
	const struct row_work *r = &t->row;

	if (t->exchange.tcp || !is_admitted(m) || row->transport != TRANSPORT_UDP ||
	    row_state(row, t->now_ns) != STATE_LIVE ||
	    row->locators[0].row_flags != ROW_DESCRIBED || row->locators_hash != r->locators_hash ||
	    !state_refresh(row, t))
		return false;
	row->server = r->server;
	row->expires_ns = r->expires_ns;
	row->last_ns = t->now_ns;
	row->ttl = record_ttl(r, &m->walk);
	row->authenticated = r->record.flags & ITEM_AUTHENTICATED;
	row->accepted = true;
	row->reason = REASON_NONE;
	return true;
}

/*
 * A host that comes back to a row that is still live shows only as a Register that follows another
 * router's: some stacks send no withdrawal, and none reaches a server that is down. This journals
 * that. A withdrawal over TCP proves nothing yet, and leaves it to the next record. So does a
 * Register to a server that has not answered the last, or that has not been told of the withdrawal.
 */
GLOBAL(int row_note_contest(struct lcaf_registry_value *row, struct tracker *t,
			    const struct message *m))
{
	const struct server_state *ss;

	if (!row || !t || !m || !is_admitted(m) || !row->locators[0].row_flags)
		return 0;
	row->locators[0].row_flags &= (__u8)~ROW_CONTESTED;
	if (row->state != STATE_LIVE || (!t->row.expires_ns && !t->exchange.tcp))
		return 0;
	ss = state_in_row(row, &t->row);
	if (!t->exchange.tcp &&
	    (row->transport != TRANSPORT_UDP || row_state(row, t->now_ns) != STATE_LIVE))
		return 0;
	if (t->exchange.tcp ? !t->row.expires_ns || !ss || ss->status != STATUS_WITHDRAWN :
			      ss && ss->waiting && t->exchange.visible) {
		row->locators[0].row_flags |= ROW_CONTESTED;
		return 0;
	}
	t->row.interval_ns = (t->exchange.tcp ? t->now_ns : t->row.expires_ns) -
			     (ss ? state_time(ss) : row->expires_ns);
	return (__s64)t->row.interval_ns > 0 ? note_change(&t->row, row, REASON_NONE) : 0;
}

/*
 * Brings the row of the record at hand up to date, under its lock. Under `track: false`, it updates
 * the rows that exist, and makes none.
 */
static __always_inline void row_take_record(struct tracker *t, const struct message *m)
{
	struct lcaf_registry_value *row = row_find(&t->row.key);
	struct row_work *r = &t->row;

	if (unlikely(!row)) {
		t->session.untracked |= m->snapshot.options.untracked;
		if (!m->snapshot.options.untracked)
			row_make(t, &m->walk,
				 is_admitted(m) || (is_followed(m) && t->session.trusted));
		row = map_lookup(&lcaf_registry, &t->row.key);
	}
	r->expires_ns = expiry(t, &m->walk);
	r->locators_hash = hash_locators(&m->walk, r->record.end, r->record.locators_end);
	barrier();
	if (unlikely(r->is_contested | (row ? row->locators[0].row_flags & ROW_CONTESTED : 0U)))
		row_note_contest(row, t, m);
	if (!row || likely(row_refresh(row, t, m)))
		return;
	row_apply_record(row, t, m);
	if (unlikely(r->to_describe))
		describe_row(r, &m->walk);
}

#endif
