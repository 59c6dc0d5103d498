/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Brings up to date what each server has of a row: see track/server_state.h. */
#ifndef LCAF_BPF_TRACK_REGISTRY_SERVER_STATES_H
#define LCAF_BPF_TRACK_REGISTRY_SERVER_STATES_H

#include "track/previous.h"
#include "track/tracker.h"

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

static __always_inline void row_set_session(struct tracker *t)
{
	t->row.server = t->session.key.server;
	t->row.other_id = t->session.other_id;
}

static __always_inline bool is_of_server(const struct server_state *ss, const struct row_work *r)
{
	return ss->server == r->server || ss->server == r->other_id;
}

/* Until when a session other than the segment's own keeps @ss live. */
GLOBAL(__u64 deadline_in_session(const struct server_state *ss, const struct lisp_ip *router))
{
	const struct lcaf_session *session;
	struct lcaf_session_key key;

	if (!ss || !router)
		return 0;
	key = (struct lcaf_session_key){ *router, ss->server, ss->port };
	session = session_peek(&key);
	return state_deadline(ss, session ? &session->times : NULL);
}

static __always_inline __u64 deadline_of(const struct server_state *ss, const struct tracker *t)
{
	if (ss->status != STATUS_TCP)
		return state_deadline(ss, NULL);
	return t->row.session_is_open && is_of_session(ss, &t->session) ?
		       ~0ULL :
		       deadline_in_session(ss, &t->row.key.sender);
}

/* The place of r->server; or else the first that is not live; or else the last. */
static __always_inline __u32 state_index(const struct row_work *r, __u64 now_ns)
{
	const __u32 last = r->capacity - (r->capacity != 0);

	for (__u32 i = 0; i < SERVER_STATES_MAX; i++)
		if (r->states.at[i].status &&
		    (is_of_server(&r->states.at[i], r) || !r->states.at[i].server))
			return i;
	for (__u32 i = 0; i < SERVER_STATES_MAX - 1; i++)
		if (i == last || !r->states.at[i].status)
			return i;
	for (__u32 i = 0; i < SERVER_STATES_MAX - 1 && r->states.at[SERVER_STATES_MAX - 1].status;
	     i++)
		if (r->deadlines[i] < now_ns)
			return i;
	return last;
}

/*
 * Copies @row's states into t->row, and sets their deadlines and t->row.before. Returns
 * state_index().
 */
GLOBAL(__u32 states_open(const struct lcaf_registry_value *row, struct tracker *t))
{
	struct row_work *r;

	if (!row || !t)
		return 0;
	r = &t->row;
	r->capacity = states_capacity(&r->key.eid);
	states_load(&r->states, row, RELOAD(r->capacity));
	barrier();
	r->before = row->state;
	__builtin_memset(r->deadlines, 0, sizeof(r->deadlines));
	if (row->state != STATE_LIVE)
		return state_index(r, t->now_ns);
	__unroll
	for (__u32 i = 0; i < SERVER_STATES_MAX; i++) {
		r->deadlines[i] = deadline_of(&r->states.at[i], t);
		barrier();
	}
	r->lapsed_ns = max_u64(max_u64(r->deadlines[0], r->deadlines[1]), r->deadlines[2]);
	barrier();
	if (r->lapsed_ns < t->now_ns)
		r->before = STATE_EXPIRED;
	return state_index(r, t->now_ns);
}
_Static_assert(SERVER_STATES_MAX == 3, "states_open() names each");

/* Whether @seq comes before what @ss has seen. A row without stored states has seen nothing. */
static __always_inline bool is_outdated(const struct server_state *ss, __u32 seq)
{
	return ss->seq && ss->seq - seq - 1 < SEQUENCE_REACH;
}

/* Stores the states. If any is live, the row's own fields tell of the one that lasts longest. */
static __always_inline void states_close(struct lcaf_registry_value *row, struct tracker *t)
{
	const struct server_state *longest;
	struct row_work *r = &t->row;
	__u32 best = 0;

	states_store(&r->states, row, r->capacity);
	for (__u32 i = 1; i < SERVER_STATES_MAX; i++)
		if (r->deadlines[i] > AT(r->deadlines, best))
			best = i;
	if (AT(r->deadlines, best) < t->now_ns)
		return;
	r->after = STATE_LIVE;
	longest = &AT(r->states.at, best);
	row->transport = longest->status == STATUS_TCP ? TRANSPORT_TCP : TRANSPORT_UDP;
	row->server = longest->server;
	row->port = longest->port;
	row->expires_ns = longest->status == STATUS_TCP ? ~0ULL : state_time(longest);
}

/* A record that came late would have counted had it come in order. */
static __always_inline void count_late_arrival(struct lcaf_registry_value *row,
					       const struct server_state *ss, __u64 expires_ns)
{
	if (expires_ns ? !row->arrivals : ss->status == STATUS_TCP)
		__sync_fetch_and_add(&row->arrivals, 1);
}

/* Applies a Registration over TCP. Returns false if a later message has outdated it. */
static __always_inline bool state_take_registration(struct lcaf_registry_value *row,
						    struct tracker *t, __u32 index)
{
	struct server_state *ss = &AT(t->row.states.at, index);
	const struct session_work *session = &t->session;
	const __u64 expires_ns = t->row.expires_ns;
	const bool own = is_of_session(ss, session);

	if (own && is_outdated(ss, session->seq)) {
		count_late_arrival(row, ss, expires_ns);
		/* If its Reject has come first, the row may still lack what it says. */
		t->row.after = STATE_REFUSED;
		t->row.rejection = ss->rejection;
		return expires_ns && ss->status == STATUS_REJECTED &&
		       (t->row.before != STATE_LIVE || session->seq_end == ss->seq);
	}
	if (!own && session->has_ended && ss->server == session->key.server &&
	    state_time(ss) > session->opened_ns && ss->status >= STATUS_TCP)
		return false; /* The session's successor has spoken. */
	*ss = (struct server_state){
		session->key.server,
		session->key.port,
		expires_ns ? STATUS_TCP : STATUS_WITHDRAWN,
		.waiting = t->exchange.asks,
		.accepted = ss->server == session->key.server && ss->accepted && !ss->waiting,
		.seq = session->seq,
	};
	state_set_time(ss, t->now_ns);
	AT(t->row.deadlines, index) = !expires_ns	 ? 0 :
				      session->has_ended ? t->now_ns + REGISTRATION_LIFETIME_NS :
							   ~0ULL;
	return true;
}

/* Without this, each refresh of a rejected record would make it live until its Map-Notify comes. */
static __always_inline bool stays_omitted(const struct server_state *ss, const struct exchange *q)
{
	return ss->status == STATUS_OMITTED && q->asks && q->visible &&
	       !(ss->waiting && is_overdue(state_asked_ns(ss, q->now_ns), q->now_ns));
}

/* A retry does not put off the time at which its answer is due. */
static __always_inline void state_ask(struct server_state *ss, const struct exchange *q)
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
GLOBAL(int state_take_datagram(struct tracker *t, __u32 index, bool followed))
{
	struct server_state *ss;
	__u64 expires_ns;

	if (!t)
		return 0;
	ss = &AT(t->row.states.at, index);
	expires_ns = followed ? t->row.expires_ns : 0;
	if (followed ? expires_ns && is_of_server(ss, &t->row) &&
			       AT(t->row.deadlines, index) == ~0ULL :
		       ss->status >= STATUS_TCP)
		return 0;
	if (!is_of_server(ss, &t->row) || ss->status >= STATUS_TCP)
		*ss = (struct server_state){ 0 };
	ss->server = t->row.server;
	if (expires_ns && stays_omitted(ss, &t->exchange)) {
		t->row.after = STATE_REFUSED;
		t->row.rejection = ss->rejection;
		AT(t->row.deadlines, index) = 0;
	} else {
		ss->status = expires_ns ? STATUS_UDP : t->exchange.asks ? STATUS_IDLE : STATUS_NONE;
		ss->rejection = REASON_NONE;
		AT(t->row.deadlines, index) = expires_ns;
	}
	state_set_time(ss, expires_ns);
	barrier();
	state_ask(ss, &t->exchange);
	return 0;
}

/* The state of r->server as it lies in the row, or NULL. */
static __always_inline struct server_state *state_in_row(struct lcaf_registry_value *row,
							 const struct row_work *r)
{
	const __u32 capacity = states_capacity(&r->key.eid);

	__unroll
	for (__u32 i = 0; i < SERVER_STATES_MAX; i++) {
		struct server_state *ss =
			(struct server_state *)((__u8 *)row + SERVER_STATE_OFFSET(i));

		if (i < capacity && ss->server == r->server && ss->status)
			return ss;
	}
	return NULL;
}

/* Renews that state in place, if it is over UDP and then lasts longest. Returns whether it has. */
static __always_inline bool state_refresh(struct lcaf_registry_value *row, const struct tracker *t)
{
	struct server_state *ss = state_in_row(row, &t->row);

	if (!ss || ss->status != STATUS_UDP || t->row.expires_ns < row->expires_ns ||
	    !t->row.expires_ns)
		return false;
	state_set_time(ss, t->row.expires_ns);
	state_ask(ss, &t->exchange);
	return true;
}

#endif
