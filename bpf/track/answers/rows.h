/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Follows a Map-Server's answers in the rows: its Map-Notifies, and its Acks and Rejects. */
#ifndef LCAF_BPF_TRACK_ANSWERS_ROWS_H
#define LCAF_BPF_TRACK_ANSWERS_ROWS_H

#include "parser/answer.h"
#include "track/registry/record.h"

static __always_inline enum lcaf_reason rejection_of(const struct walk *w)
{
	return (enum lcaf_reason)min_u32(
		REJECTED_SITE + (__u8)(*frame_at(w, w->found.message_at) - 1), REJECTED_OTHER);
}

/* Whether the server has sent its segment before it had the last Registration that @ss knows of. */
static __always_inline bool answers_earlier(const struct server_state *ss,
					    const struct session_work *session)
{
	return session->ack_tells && is_outdated(ss, session->ack - 1);
}

/* This and the next two return whether @ss has begun or ceased to be live. */
static __always_inline bool state_take_reject(struct server_state *ss, struct tracker *t)
{
	const struct session_work *session = &t->session;
	const bool own = is_of_session(ss, session);

	/* It may answer a Registration that the mirror has yet to show, or one that is outdated. */
	if (own ? (ss->status == STATUS_WITHDRAWN && !session->ahead) ||
			    answers_earlier(ss, session) :
		  !session->ahead)
		return false;
	if (!own) {
		*ss = (struct server_state){ session->key.server, session->key.port };
		state_set_time(ss, t->now_ns);
	}
	ss->status = STATUS_REJECTED;
	ss->waiting = ss->accepted = false;
	ss->rejection = t->row.rejection;
	if (session->ahead)
		ss->seq = session->ack;
	return true;
}

static __always_inline bool state_take_ack(struct server_state *ss,
					   const struct lcaf_registry_value *row,
					   const struct tracker *t)
{
	const bool revives = ss->status == STATUS_REJECTED;

	if (!is_of_session(ss, &t->session) || (revives && answers_earlier(ss, &t->session)))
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
					      const struct tracker *t)
{
	const enum lcaf_reason rejection = t->row.rejection;

	if (!is_of_server(ss, &t->row) || !ss->status || ss->status >= STATUS_TCP)
		return false;
	/* An ambiguous Map-Notify rejects nothing anew, but what was rejected stays so. */
	if (rejection && t->exchange.is_ambiguous && ss->status != STATUS_OMITTED)
		return false;
	ss->waiting = false;
	ss->accepted = !rejection;
	ss->rejection = ss->status == STATUS_IDLE && !row->ttl ? REASON_NONE : rejection;
	if (ss->status != (rejection ? STATUS_UDP : STATUS_OMITTED) || state_time(ss) < t->now_ns)
		return false;
	ss->status = rejection ? STATUS_OMITTED : STATUS_UDP;
	return true;
}

/* Marks a Registration that has come after its answer. If that was a Reject, @ss has it already. */
static __always_inline bool state_take_early(struct server_state *ss, const struct tracker *t)
{
	if (ss->status == STATUS_TCP && is_of_session(ss, &t->session)) {
		ss->waiting = false;
		ss->accepted = !t->row.rejection;
	}
	return false;
}

/* A Registration with a wrong key has left a refused row, which has no state of its session. */
static __always_inline void reject_refused(struct lcaf_registry_value *row, const struct tracker *t)
{
	if (row->state == STATE_REFUSED && row->transport == TRANSPORT_TCP &&
	    row->server == t->session.key.server && row->port == t->session.key.port)
		row->reason = t->row.rejection;
}

static __always_inline bool state_take_answer(struct lcaf_registry_value *row, struct tracker *t,
					      struct server_state *ss)
{
	if (!t->exchange.tcp)
		return state_take_notify(ss, row, t);
	if (t->exchange.asks)
		return state_take_early(ss, t);
	if (!t->row.rejection)
		return state_take_ack(ss, row, t);
	reject_refused(row, t);
	if (t->session.ahead)
		row->last_ns =
			t->now_ns; /* Or it could be evicted before its Registration comes. */
	return state_take_reject(ss, t);
}

/*
 * Comes after the state @index has begun or ceased to be live. Returns the change, or REASON_NONE.
 */
static __always_inline enum lcaf_reason apply_answer(struct lcaf_registry_value *row,
						     struct tracker *t, __u32 index)
{
	struct row_work *r = &t->row;
	const struct server_state *ss = &AT(r->states.at, index);

	r->after = row->state == STATE_NEW ? STATE_NEW : STATE_REFUSED;
	AT(r->deadlines, index) = ss->status == STATUS_TCP ? ~0ULL : state_deadline(ss, NULL);
	states_close(row, t);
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

/* Most answers accept a record and change no state. Returns whether this one does, and is noted. */
static __always_inline bool accept_in_place(struct lcaf_registry_value *row,
					    const struct tracker *t)
{
	struct server_state *ss = t->row.rejection ? NULL : state_in_row(row, &t->row);

	if (!ss ||
	    (t->exchange.tcp ? !is_of_session(ss, &t->session) || ss->status == STATUS_REJECTED :
			       ss->status != STATUS_UDP))
		return false;
	ss->waiting = false;
	ss->accepted = true;
	return true;
}

/* Applies any answer, and sets t->row.changes[1]. */
GLOBAL(int row_apply_answer(struct lcaf_registry_value *row, struct tracker *t))
{
	__u32 index;

	if (!row || !t)
		return 0;
	t->row.session_is_open = t->exchange.tcp && !t->session.has_ended;
	index = states_open(row, t);
	if (!state_take_answer(row, t, &AT(t->row.states.at, index))) {
		states_store(&t->row.states, row, t->row.capacity);
		return 0;
	}
	barrier();
	t->row.changes[1] = apply_answer(row, t, index);
	return t->row.changes[1] ? note_change(&t->row, row, t->row.changes[1]) : 0;
}

/*
 * Comes under the lock of t->row.key, which t->row.server has accepted or given t->row.rejection.
 */
static __always_inline void row_take_answer(struct tracker *t, bool is_common)
{
	struct lcaf_registry_value *row = row_find(&t->row.key);

	if (row && !(is_common && accept_in_place(row, t)))
		row_apply_answer(row, t);
}

#endif
