/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Keeps lcaf_registry: who holds which EID. */
#ifndef LCAF_BPF_TRACK_REGISTRY_RECORD_H
#define LCAF_BPF_TRACK_REGISTRY_RECORD_H

#include "tcp/segment.h"
#include "track/answers/registers.h"
#include "track/registry/changes.h"
#include "track/registry/key.h"
#include "track/registry/locators.h"
#include "track/registry/table.h"

#define TTL_MAX_MINUTES (1U << 27) /* 255 years, whose nanoseconds still fit */

static __always_inline __u32 record_ttl(const struct scratch *s)
{
	return be32(frame_at(&s->walk, s->row.record.body) + RECORD_TTL);
}

/* 0 for a withdrawal. */
static __always_inline __u64 expiry(const struct scratch *s)
{
	const __u32 ttl = record_ttl(s);

	if (!ttl || s->walk.found.tcp)
		return ttl ? ~0ULL : 0;
	if (message_flags(&s->walk) & REGISTER_USES_TTL)
		return s->now_ns + min_u32(ttl, TTL_MAX_MINUTES) * 60ULL * NSEC_PER_SEC;
	return s->now_ns + REGISTRATION_LIFETIME_NS;
}

static __always_inline bool is_admitted(const struct scratch *s)
{
	return s->judgement.decision.action != ACTION_DROP;
}

/* Over TCP the server gets what the policy is against, and takes it unless its key is wrong. */
static __always_inline bool is_followed(const struct scratch *s)
{
	return is_admitted(s) || (s->walk.found.tcp && !s->judgement.forged);
}

/* Where the record being stored comes from, and how long it lasts. */
static __always_inline void note_origin(struct lcaf_registry_value *row, const struct scratch *s)
{
	row->transport = s->walk.found.tcp ? TRANSPORT_TCP : TRANSPORT_UDP;
	row->server = s->row.server;
	row->port = s->walk.found.tcp ? s->session.key.port : 0;
	if (s->row.expires_ns && !s->judgement.forged)
		row->expires_ns = s->row.expires_ns;
}

/* It gets no hold, unless to wait for its answer. */
static __always_inline void apply_refusal(struct lcaf_registry_value *row, struct scratch *s)
{
	s->row.after = STATE_REFUSED;
	note_origin(row, s);
	if (s->question.asks && !s->walk.found.tcp) {
		state_take_datagram(s, state_index(s), false);
		states_close(row, s);
	}
}

/* Returns whether the record counts, and then has set s->row.before and s->row.after. */
static __always_inline bool apply_to_states(struct lcaf_registry_value *row, struct scratch *s)
{
	__u32 index;

	s->row.session_is_open = s->walk.found.tcp && !s->session.has_ended;
	states_open(row, s);
	if (!is_followed(s)) {
		if (s->row.before == STATE_LIVE)
			return false;
		apply_refusal(row, s);
		return true;
	}
	index = state_index(s);
	if (!s->walk.found.tcp)
		state_take_datagram(s, index, true);
	else if (!state_take_registration(row, s, index, s->row.expires_ns))
		return false;
	if (!any_state_is_live(&s->row, s->now_ns))
		note_origin(row, s);
	states_close(row, s);
	return true;
}

/* A row that only one server holds, over UDP and unasked, has it all in its own fields. */
static __always_inline bool needs_no_states(const struct lcaf_registry_value *row,
					    const struct scratch *s)
{
	return !s->walk.found.tcp && !s->question.asks && is_admitted(s) &&
	       row->transport == TRANSPORT_UDP && (row->server == s->row.server || !row->server) &&
	       !has_stored_states(row, states_capacity(&s->row.key.eid));
}

/* Whether the record is an admitted datagram that changes neither the state nor the locators. */
static __always_inline bool only_repeats(const struct lcaf_registry_value *row,
					 const struct scratch *s)
{
	return !s->walk.found.tcp && is_admitted(s) && row->transport == TRANSPORT_UDP &&
	       row_state(row, s->now_ns) == s->row.after &&
	       row->locators[0].row_flags == ROW_DESCRIBED &&
	       row->locators_hash == s->row.locators_hash;
}

/*
 * Most records only put off the expiry, which is done in place. A row without stored holds needs no
 * lock for that, since every field that is written stands by itself. Returns whether it is done.
 */
static __always_inline bool row_refresh(struct lcaf_registry_value *row, struct scratch *s)
{
	struct row_work *r = &s->row;

	if (!only_repeats(row, s) ||
	    !(needs_no_states(row, s) || (s->lock && state_refresh(row, s))))
		return false;
	row->server = r->server;
	if (r->expires_ns)
		row->expires_ns = r->expires_ns;
	row->last_ns = s->now_ns;
	row->ttl = record_ttl(s);
	row->authenticated = r->record.flags & ITEM_AUTHENTICATED;
	row->accepted = true;
	row->reason = REASON_NONE;
	return true;
}

static __always_inline bool apply_to_state(struct lcaf_registry_value *row, struct scratch *s)
{
	if (!needs_no_states(row, s))
		return apply_to_states(row, s);
	s->row.before = row_state(row, s->now_ns);
	s->row.lapsed_ns = row->expires_ns;
	note_origin(row, s);
	return true;
}

/* Brings @row up to date, after apply_to_state(). Returns the change, or REASON_NONE. */
static __always_inline enum lcaf_reason update_row(struct lcaf_registry_value *row,
						   struct scratch *s)
{
	const struct row_work *r = &s->row;
	bool moved;

	row->last_ns = s->now_ns;
	/* One server's withdrawal leaves what the others hold. */
	if (unlikely(r->after == STATE_LIVE && r->before == STATE_LIVE && !r->expires_ns))
		return REASON_NONE;
	moved = update_locators(row, s);
	row->locators[0].row_flags &= (__u8)~ROW_REMEMBERED;
	row->ttl = record_ttl(s);
	row->authenticated = is_admitted(s) && s->row.record.flags & ITEM_AUTHENTICATED;
	row->accepted |= is_admitted(s);
	row->reason = r->after == STATE_LIVE ? REASON_NONE : r->rejection;
	if (unlikely(!is_admitted(s)) && !row->reason)
		row->reason = s->judgement.forged ? REASON_AUTH : s->judgement.decision.reason;
	row->state = r->after;
	if (likely(r->after == r->before))
		return moved && r->after == STATE_LIVE ? CHANGE_LOCATORS : REASON_NONE;
	if (r->after != STATE_LIVE)
		return r->after == STATE_WITHDRAWN ? CHANGE_WITHDRAWAL : REASON_NONE;
	__sync_fetch_and_add(&row->arrivals, 1);
	return CHANGE_ARRIVAL;
}

/* Returns NULL if there is none. Under `track: false`, rows that exist are updated, and none is
 * made. */
static __always_inline struct lcaf_registry_value *row_take(struct scratch *s)
{
	const struct lcaf_registry_key key = s->row.key;
	struct lcaf_registry_value *row = row_find(&key);

	if (row)
		return row;
	s->session.untracked |= s->snapshot.options.untracked;
	if (!s->snapshot.options.untracked)
		row_make(s, is_admitted(s) || (is_followed(s) && s->session.trusted));
	return map_lookup(&lcaf_registry, &key);
}

/*
 * Starts s->row for the record at hand. Returns true if the record was a refresh, which is then
 * done. The row's lock is held afterwards, unless it was a refresh that asks for no answer.
 */
GLOBAL(bool track_record(struct scratch *s))
{
	struct lcaf_registry_value *row;
	struct lcaf_registry_key key;
	struct row_work *r;

	if (!s)
		return true;
	r = &s->row;
	registry_key(&key, &s->walk, &r->record, &r->eid, r->record_index, RECORD_MASK_LEN,
		     &s->walk.sender);
	r->key = key;
	r->expires_ns = expiry(s);
	r->before = r->after = r->expires_ns ? STATE_LIVE : STATE_WITHDRAWN;
	r->rejection = REASON_NONE;
	r->locators_hash = hash_locators(&s->walk, r->record.end, r->record.locators_end);
	if (s->walk.found.tcp || s->question.asks)
		row_lock(s);
	if (s->question.asks) {
		record_hash(s);
		chain_prefetch(&s->question);
	}
	if (s->walk.found.tcp) {
		row_set_session(s);
		return false;
	}
	row_set_server(r, s->walk.sender.afi, server_address(&s->walk, false));
	row = map_lookup(&lcaf_registry, &key);
	if (likely(row && row_refresh(row, s)))
		return true;
	if (!s->lock)
		row_lock(s);
	return false;
}

/* Brings the row up to date with any other record, under its lock. */
GLOBAL(int row_apply_record(struct scratch *s))
{
	struct lcaf_registry_value *row;
	enum lcaf_reason change;

	if (!s)
		return 0;
	row = row_take(s);
	if (!row || !apply_to_state(row, s))
		return 0;
	barrier();
	change = update_row(row, s);
	return unlikely(change) ? note_change(s, row, change) : 0;
}

static __always_inline void track_record_finish(struct scratch *s)
{
	if (unlikely(s->row.to_describe))
		describe_row(s);
	row_release(s);
}

#endif
