/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Follows a Map-Server's Acks and Rejects in the rows that the same session has registered. */
#ifndef LCAF_BPF_TRACK_ANSWER_H
#define LCAF_BPF_TRACK_ANSWER_H

#include "parser/answer.h"
#include "track_registry.h"

static __always_inline enum lcaf_reason rejection_of(const struct walk *w)
{
	return (enum lcaf_reason)min_u32(
		REJECTED_SITE + (__u8)(*frame_at(w, w->found.message_at) - 1), REJECTED_OTHER);
}

/* Whether the server has sent its segment before it had the last that the hold knows of. */
static __always_inline bool answers_earlier(const struct hold *hold,
					    const struct session_work *session)
{
	return session->ack_tells && is_outdated(hold, session->ack - 1);
}

/* Returns whether the hold has changed. */
static __always_inline bool hold_take_reject(struct hold *hold, struct scratch *s)
{
	const struct session_work *session = &s->session;
	const bool own = is_of_session(hold, session);

	/* It may answer a Registration that the mirror has yet to show, or one that is outdated. */
	if (own ? (hold->state == HOLD_WITHDRAWN && !session->ahead) ||
			    answers_earlier(hold, session) :
		  !session->ahead)
		return false;
	if (!own) {
		*hold = (struct hold){ session->key.server, session->key.port };
		hold_set_time(hold, s->now_ns);
	}
	hold->state = HOLD_REJECTED;
	hold->rejection = s->row.rejection;
	if (session->ahead)
		hold->seq = session->ack;
	return true;
}

/* A row that has no hold of the session's: its Registration had a wrong key. */
static __always_inline void reject_refused(struct lcaf_registry_value *row, const struct scratch *s)
{
	if (row->state == STATE_REFUSED && row->transport == TRANSPORT_TCP &&
	    row->server == s->session.key.server && row->port == s->session.key.port)
		row->reason = s->row.rejection;
}

static __always_inline enum lcaf_reason answer_row(struct lcaf_registry_value *row,
						   struct scratch *s)
{
	struct row_work *r = &s->row;
	struct hold *hold;
	__u32 index;

	r->session_is_open = !s->session.has_ended;
	holds_open(row, s);
	index = hold_index(s, s->session.key.server);
	hold = &AT(r->holds.at, index);
	r->after = row->state == STATE_NEW ? STATE_NEW : STATE_REFUSED;
	if (r->rejection) {
		reject_refused(row, s);
		if (!hold_take_reject(hold, s))
			return REASON_NONE;
	} else if (hold->state == HOLD_REJECTED && is_of_session(hold, &s->session) &&
		   !answers_earlier(hold, &s->session)) {
		hold->state = row->state == STATE_NEW ? HOLD_NONE : HOLD_TCP;
	} else {
		return REASON_NONE;
	}
	AT(r->deadlines, index) = hold->state == HOLD_TCP ? ~0ULL : 0;
	holds_close(row, s);
	barrier();
	row->state = r->after;
	if (r->after == STATE_LIVE && r->before == STATE_LIVE)
		return REASON_NONE;
	row->reason = r->rejection;
	if (r->after != STATE_LIVE)
		return r->before == STATE_LIVE ? CHANGE_REFUSAL : REASON_NONE;
	__sync_fetch_and_add(&row->arrivals, 1);
	return CHANGE_ARRIVAL;
}

__global int track_answer(struct scratch *s);

/* After read_answer(). */
__global int track_answer(struct scratch *s)
{
	struct lcaf_counters *counters = lookup_index(&lcaf_counters, 0);
	struct lcaf_registry_value *row;
	struct lcaf_session_key session;
	struct lcaf_registry_key key;
	enum lcaf_reason change;

	if (!s || !counters || s->walk.found.fault || !s->walk.found.items)
		return 0;
	session_key(&session, &s->walk, true);
	s->session.key = session;
	s->table.record = s->walk.items[0];
	registry_key(&key, &s->walk, s->walk.items, s->walk.items + record_has_lcaf(s->walk.items),
		     0, &s->session.key.router);
	s->row.key = key;
	s->row.rejection = is_reject(&s->walk) ? rejection_of(&s->walk) : REASON_NONE;
	s->session.rejects |= s->row.rejection != REASON_NONE;
	row_lock(s);
	if (s->session.ahead && s->row.rejection && !s->terms.options.untracked && !row_find(&key))
		row_make(s, counters, s->session.trusted);
	row = row_find(&key);
	change = row ? answer_row(row, s) : REASON_NONE;
	lock_release(s);
	if (!change)
		return 0;
	answer_restore_length(&s->walk);
	s->walk.sender = session.router; /* whose row it is */
	return note_change(s, counters, change);
}

#endif
