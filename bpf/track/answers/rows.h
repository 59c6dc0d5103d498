/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Follows a Map-Server's answers in the rows: its Map-Notifies, and its Acks and Rejects. */
#ifndef LCAF_BPF_TRACK_ANSWERS_ROWS_H
#define LCAF_BPF_TRACK_ANSWERS_ROWS_H

#include "parser/answer.h"
#include "track/answers/registers.h"
#include "track/registry/record.h"

static __always_inline enum lcaf_reason rejection_of(const struct walk *w)
{
	return (enum lcaf_reason)min_u32(
		REJECTED_SITE + (__u8)(*frame_at(w, w->found.message_at) - 1), REJECTED_OTHER);
}

/* Whether the server has sent its segment before it had the last that the hold knows of. */
static __always_inline bool answers_earlier(const struct server_state *ss,
					    const struct session_work *session)
{
	return session->ack_tells && is_outdated(ss, session->ack - 1);
}

/* This and the next two return whether the hold has begun or ceased to be live. */
static __always_inline bool state_take_reject(struct server_state *ss, struct scratch *s)
{
	const struct session_work *session = &s->session;
	const bool own = is_of_session(ss, session);

	/* It may answer a Registration that the mirror has yet to show, or one that is outdated. */
	if (own ? (ss->status == STATUS_WITHDRAWN && !session->ahead) ||
			    answers_earlier(ss, session) :
		  !session->ahead)
		return false;
	if (!own) {
		*ss = (struct server_state){ session->key.server, session->key.port };
		state_set_time(ss, s->now_ns);
	}
	ss->status = STATUS_REJECTED;
	ss->waiting = ss->accepted = false;
	ss->rejection = s->row.rejection;
	if (session->ahead)
		ss->seq = session->ack;
	return true;
}

static __always_inline bool state_take_ack(struct server_state *ss,
					   const struct lcaf_registry_value *row,
					   const struct scratch *s)
{
	const bool revives = ss->status == STATUS_REJECTED;

	if (!is_of_session(ss, &s->session) || (revives && answers_earlier(ss, &s->session)))
		return false;
	if (revives)
		ss->status = row->state == STATE_NEW ? STATUS_NONE : STATUS_TCP;
	ss->waiting = false;
	ss->accepted = true;
	ss->rejection = REASON_NONE;
	return revives;
}

/* Beside a session, it is the Acks that count. A withdrawal cannot be rejected. */
static __always_inline bool state_take_notify(struct server_state *ss,
					      const struct lcaf_registry_value *row,
					      const struct scratch *s)
{
	const enum lcaf_reason rejection = s->row.rejection;

	if (!is_of_server(ss, &s->row) || !ss->status || ss->status >= STATUS_TCP)
		return false;
	/* An ambiguous Map-Notify rejects nothing anew, but what was rejected stays so. */
	if (rejection && s->question.is_ambiguous && ss->status != STATUS_OMITTED)
		return false;
	ss->waiting = false;
	ss->accepted = !rejection;
	ss->rejection = ss->status == STATUS_IDLE && !row->ttl ? REASON_NONE : rejection;
	if (ss->status != (rejection ? STATUS_UDP : STATUS_OMITTED) || state_time(ss) < s->now_ns)
		return false;
	ss->status = rejection ? STATUS_OMITTED : STATUS_UDP;
	return true;
}

/* Of a Registration that has come after its answer. If that was a Reject, the hold has it. */
static __always_inline bool state_take_early(struct server_state *ss, const struct scratch *s)
{
	if (ss->status == STATUS_TCP && is_of_session(ss, &s->session)) {
		ss->waiting = false;
		ss->accepted = !s->row.rejection;
	}
	return false;
}

/* A row that has no hold of the session's: its Registration had a wrong key. */
static __always_inline void reject_refused(struct lcaf_registry_value *row, const struct scratch *s)
{
	if (row->state == STATE_REFUSED && row->transport == TRANSPORT_TCP &&
	    row->server == s->session.key.server && row->port == s->session.key.port)
		row->reason = s->row.rejection;
}

GLOBAL(bool state_take_answer(struct lcaf_registry_value *row, struct scratch *s, __u32 index))
{
	struct server_state *ss;

	if (!row || !s)
		return false;
	ss = &AT(s->row.states.at, index);
	if (!s->walk.found.tcp)
		return state_take_notify(ss, row, s);
	if (s->question.asks)
		return state_take_early(ss, s);
	if (!s->row.rejection)
		return state_take_ack(ss, row, s);
	reject_refused(row, s);
	if (s->session.ahead)
		row->last_ns = s->now_ns; /* or it could make room before its Registration comes */
	return state_take_reject(ss, s);
}

/* After its hold @index has begun or ceased to be live. Returns the change, or REASON_NONE. */
static __always_inline enum lcaf_reason apply_answer(struct lcaf_registry_value *row,
						     struct scratch *s, __u32 index)
{
	struct row_work *r = &s->row;
	const struct server_state *ss = &AT(r->states.at, index);

	r->after = row->state == STATE_NEW ? STATE_NEW : STATE_REFUSED;
	AT(r->deadlines, index) = ss->status == STATUS_TCP ? ~0ULL : state_deadline(ss, NULL);
	states_close(row, s);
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

/* The event is about the router, and its frame must be readable again. */
static __always_inline int note_answered_change(struct scratch *s,
						const struct lcaf_registry_value *row,
						enum lcaf_reason change)
{
	if (s->walk.found.tcp)
		answer_restore_length(&s->walk);
	s->walk.sender = s->row.key.sender;
	return note_change(s, row, change);
}

/* Most answers accept a record and change no state. Returns whether this one does, and is noted. */
static __always_inline bool accept_in_place(struct lcaf_registry_value *row,
					    const struct scratch *s)
{
	struct server_state *ss = s->row.rejection ? NULL : state_in_row(row, &s->row);

	if (!ss ||
	    (s->walk.found.tcp ? !is_of_session(ss, &s->session) || ss->status == STATUS_REJECTED :
				 ss->status != STATUS_UDP))
		return false;
	ss->waiting = false;
	ss->accepted = true;
	return true;
}

/* Under the lock of s->row.key: s->row.server has accepted it, or has given s->row.rejection. */
GLOBAL(int answer_row(struct scratch *s))
{
	struct lcaf_registry_value *row;
	struct lcaf_registry_key key;
	enum lcaf_reason change;
	__u32 index;

	if (!s)
		return 0;
	key = s->row.key;
	row = row_find(&key);
	if (!row)
		return 0;
	if (likely(accept_in_place(row, s)))
		return 0;
	s->row.session_is_open = s->walk.found.tcp && !s->session.has_ended;
	states_open(row, s);
	index = state_index(s);
	if (likely(!state_take_answer(row, s, index))) {
		states_store(&s->row.states, row, s->row.room);
		return 0;
	}
	change = apply_answer(row, s, index);
	return change ? note_answered_change(s, row, change) : 0;
}

/* A Reject that has overtaken its Registration must be there when that comes. */
static __always_inline void make_row_for_reject(struct scratch *s)
{
	const struct lcaf_registry_key key = s->row.key;

	if (!row_find(&key))
		row_make(s, s->session.trusted);
}

/* Of an Ack or a Reject, after read_answer(). */
GLOBAL(int track_answer(struct scratch *s))
{
	if (!s || s->walk.found.fault || !s->walk.found.items)
		return 0;
	exchange_open(s, true);
	s->row.next_item = 0;
	if (!take_next_key(s))
		return 0;
	s->row.rejection = is_reject(&s->walk) ? rejection_of(&s->walk) : REASON_NONE;
	s->session.rejects |= s->row.rejection != REASON_NONE;
	row_lock(s);
	if (!s->snapshot.options.untracked) {
		record_answer(s);
		if (unlikely(s->session.ahead && s->row.rejection))
			make_row_for_reject(s);
	}
	row_set_session(s);
	answer_row(s);
	s->walk.sender = s->question.address; /* for the next message of the segment */
	row_release(s);
	return 0;
}

#endif
