/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Brings the holds of a row up to date, on their copy in s->row: see track/server_state.h. */
#ifndef LCAF_BPF_TRACK_REGISTRY_SERVER_STATES_H
#define LCAF_BPF_TRACK_REGISTRY_SERVER_STATES_H

#include "track/previous.h"
#include "path/scratch.h"

static __always_inline bool is_of_session(const struct server_state *ss,
					  const struct session_work *session)
{
	return ss->status >= STATUS_TCP && ss->server == session->key.server &&
	       ss->port == session->key.port && state_time(ss) >= session->opened_ns;
}

static __always_inline void row_set_server(struct row_work *r, enum lisp_afi afi, const __u8 *bytes)
{
	r->server = server_id(afi, bytes);
	r->other_id = former_server_id(afi, bytes);
}

static __always_inline void row_set_session(struct scratch *s)
{
	s->row.server = s->session.key.server;
	s->row.other_id = s->session.other_id;
}

static __always_inline bool is_of_server(const struct server_state *ss, const struct row_work *r)
{
	return ss->server == r->server || ss->server == r->other_id;
}

/* Of a hold of the row with s->row.key. */
GLOBAL(__u64 deadline_of(const struct server_state *ss, const struct scratch *s))
{
	const struct lcaf_session *session;
	struct lcaf_session_key key;

	if (!ss || !s)
		return 0;
	if (ss->status != STATUS_TCP)
		return state_deadline(ss, NULL);
	if (s->row.session_is_open && is_of_session(ss, &s->session))
		return ~0ULL;
	key = (struct lcaf_session_key){ s->row.key.sender, ss->server, ss->port };
	session = session_peek(&key);
	return state_deadline(ss, session ? &session->times : NULL);
}

static __always_inline bool any_state_is_live(const struct row_work *r, __u64 now)
{
	return r->deadlines[0] >= now || r->deadlines[1] >= now || r->deadlines[2] >= now;
}
_Static_assert(SERVER_STATES_MAX == 3, "any_hold_is_live() and holds_open() name each");

/* Of the row with s->row.key. Sets s->row.before. */
GLOBAL(int states_open(const struct lcaf_registry_value *row, struct scratch *s))
{
	struct row_work *r;

	if (!row || !s)
		return 0;
	r = &s->row;
	r->room = states_capacity(&r->key.eid);
	states_load(&r->states, row, RELOAD(r->room));
	barrier();
	r->before = row->state;
	__builtin_memset(r->deadlines, 0, sizeof(r->deadlines));
	if (row->state != STATE_LIVE)
		return 0;
	__unroll
	for (__u32 i = 0; i < SERVER_STATES_MAX; i++)
		if (r->states.at[i].status)
			r->deadlines[i] = deadline_of(&r->states.at[i], s);
	barrier();
	r->lapsed_ns = max_u64(max_u64(r->deadlines[0], r->deadlines[1]), r->deadlines[2]);
	barrier();
	if (r->lapsed_ns < s->now_ns)
		r->before = STATE_EXPIRED;
	return 0;
}

/* That of s->row.server; or else the first that is not live; or else the last. */
GLOBAL(__u32 state_index(const struct scratch *s))
{
	__u32 last;

	if (!s)
		return 0;
	last = s->row.room - (s->row.room != 0);
	for (__u32 i = 0; i < SERVER_STATES_MAX; i++)
		if (s->row.states.at[i].status &&
		    (is_of_server(&s->row.states.at[i], &s->row) || !s->row.states.at[i].server))
			return i;
	for (__u32 i = 0; i < SERVER_STATES_MAX - 1; i++)
		if (i == last || !s->row.states.at[i].status)
			return i;
	for (__u32 i = 0;
	     i < SERVER_STATES_MAX - 1 && s->row.states.at[SERVER_STATES_MAX - 1].status; i++)
		if (s->row.deadlines[i] < s->now_ns)
			return i;
	return last;
}

/* Whether @seq comes before what the hold has seen. 0 is that of a row without stored holds. */
static __always_inline bool is_outdated(const struct server_state *ss, __u32 seq)
{
	return ss->seq && ss->seq - seq - 1 < SEQUENCE_REACH;
}

/* Stores them, and sums them up in the row: by the one that lasts longest, if any is live. */
GLOBAL(int states_close(struct lcaf_registry_value *row, struct scratch *s))
{
	const struct server_state *longest;
	struct row_work *r;
	__u32 best = 0;

	if (!row || !s)
		return 0;
	r = &s->row;
	states_store(&r->states, row, r->room);
	if (!any_state_is_live(r, s->now_ns))
		return 0;
	r->after = STATE_LIVE;
	for (__u32 i = 1; i < SERVER_STATES_MAX; i++)
		if (r->deadlines[i] > AT(r->deadlines, best))
			best = i;
	longest = &AT(r->states.at, best);
	row->transport = longest->status == STATUS_TCP ? TRANSPORT_TCP : TRANSPORT_UDP;
	row->server = longest->server;
	row->port = longest->port;
	row->expires_ns = longest->status == STATUS_TCP ? ~0ULL : state_time(longest);
	return 0;
}

/* A record that came late would have counted had it come in order. */
static __always_inline void count_late_arrival(struct lcaf_registry_value *row,
					       const struct server_state *ss, __u64 expires_ns)
{
	if (expires_ns ? !row->arrivals : ss->status == STATUS_TCP)
		__sync_fetch_and_add(&row->arrivals, 1);
}

/* Returns false if a later message has outdated it. @expires_ns is 0 for a withdrawal. */
GLOBAL(bool state_take_registration(struct lcaf_registry_value *row, struct scratch *s, __u32 index,
				    __u64 expires_ns))
{
	const struct session_work *session;
	struct server_state *ss;
	bool own;

	if (!row || !s)
		return false;
	session = &s->session;
	ss = &AT(s->row.states.at, index);
	own = is_of_session(ss, session);
	if (own && is_outdated(ss, session->seq)) {
		count_late_arrival(row, ss, expires_ns);
		/* If its Reject has come first, the row may still lack what it says. */
		s->row.after = STATE_REFUSED;
		s->row.rejection = ss->rejection;
		return expires_ns && ss->status == STATUS_REJECTED &&
		       (s->row.before != STATE_LIVE || session->seq_end == ss->seq);
	}
	if (!own && session->has_ended && ss->server == session->key.server &&
	    state_time(ss) > session->opened_ns && ss->status >= STATUS_TCP)
		return false; /* the session's successor has spoken */
	*ss = (struct server_state){
		session->key.server,
		session->key.port,
		expires_ns ? STATUS_TCP : STATUS_WITHDRAWN,
		.waiting = s->question.asks,
		.accepted = ss->server == session->key.server && ss->accepted && !ss->waiting,
		.seq = session->seq,
	};
	state_set_time(ss, s->now_ns);
	AT(s->row.deadlines, index) = !expires_ns	 ? 0 :
				      session->has_ended ? s->now_ns + REGISTRATION_LIFETIME_NS :
							   ~0ULL;
	return true;
}

/* Else each refresh of a rejected record would make it live until its Map-Notify comes. */
static __always_inline bool stays_omitted(const struct server_state *ss,
					  const struct question_work *q)
{
	return ss->status == STATUS_OMITTED && q->asks && q->visible &&
	       !(ss->waiting && is_overdue(state_asked_ns(ss, q->now_ns), q->now_ns));
}

/* A retry does not put off the time at which its answer is due. */
static __always_inline void state_ask(struct server_state *ss, const struct question_work *q)
{
	__u64 since = state_asked_ns(ss, q->now_ns);

	if (!q->asks)
		return;
	if (!ss->waiting || since <= q->stale_ns)
		since = q->now_ns;
	else if (since + ASKED_REACH_NS < q->now_ns)
		since = q->now_ns - ASKED_REACH_NS;
	ss->waiting = true;
	ss->asked = state_ticks(since);
}

/* Beside an open session, a Register changes nothing of how long its server holds the row. */
GLOBAL(int state_take_datagram(struct scratch *s, __u32 index, bool followed))
{
	struct server_state *ss;
	__u64 expires_ns;

	if (!s)
		return 0;
	ss = &AT(s->row.states.at, index);
	expires_ns = followed ? s->row.expires_ns : 0;
	if (followed ? expires_ns && is_of_server(ss, &s->row) &&
			       AT(s->row.deadlines, index) == ~0ULL :
		       ss->status >= STATUS_TCP)
		return 0;
	if (!is_of_server(ss, &s->row) || ss->status >= STATUS_TCP)
		*ss = (struct server_state){ 0 };
	ss->server = s->row.server;
	if (expires_ns && stays_omitted(ss, &s->question)) {
		s->row.after = STATE_REFUSED;
		s->row.rejection = ss->rejection;
		AT(s->row.deadlines, index) = 0;
	} else {
		ss->status = expires_ns ? STATUS_UDP : s->question.asks ? STATUS_IDLE : STATUS_NONE;
		ss->rejection = REASON_NONE;
		AT(s->row.deadlines, index) = expires_ns;
	}
	state_set_time(ss, expires_ns);
	barrier();
	state_ask(ss, &s->question);
	return 0;
}

/* The hold of r->server as it lies in the row, or NULL. */
static __always_inline struct server_state *state_in_row(struct lcaf_registry_value *row,
							 const struct row_work *r)
{
	const __u32 room = states_capacity(&r->key.eid);

	__unroll
	for (__u32 i = 0; i < SERVER_STATES_MAX; i++) {
		struct server_state *ss =
			(struct server_state *)((__u8 *)row + SERVER_STATE_OFFSET(i));

		if (i < room && ss->server == r->server && ss->status)
			return ss;
	}
	return NULL;
}

/* Renews that hold in place, if it is over UDP and then lasts longest. Returns whether it has. */
static __always_inline bool state_refresh(struct lcaf_registry_value *row, const struct scratch *s)
{
	struct server_state *ss = state_in_row(row, &s->row);

	if (!ss || ss->status != STATUS_UDP || s->row.expires_ns < row->expires_ns ||
	    !s->row.expires_ns)
		return false;
	state_set_time(ss, s->row.expires_ns);
	state_ask(ss, &s->question);
	return true;
}

#endif
