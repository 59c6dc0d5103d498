/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Brings the holds of a row up to date, on their copy in s->row: see track/holds.h. */
#ifndef LCAF_BPF_TRACK_REGISTRY_HOLDS_H
#define LCAF_BPF_TRACK_REGISTRY_HOLDS_H

#include "lib/previous.h"
#include "lib/scratch.h"

static __always_inline bool is_of_session(const struct hold *hold,
					  const struct session_work *session)
{
	return hold->state >= HOLD_TCP && hold->server == session->key.server &&
	       hold->port == session->key.port && hold_time(hold) >= session->opened_ns;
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

static __always_inline bool is_of_server(const struct hold *hold, const struct row_work *r)
{
	return hold->server == r->server || hold->server == r->other_id;
}

/* Of a hold of the row with s->row.key. */
GLOBAL(__u64 deadline_of(const struct hold *hold, const struct scratch *s))
{
	const struct lcaf_session *session;
	struct lcaf_session_key key;

	if (!hold || !s)
		return 0;
	if (hold->state != HOLD_TCP)
		return hold_deadline(hold, NULL);
	if (s->row.session_is_open && is_of_session(hold, &s->session))
		return ~0ULL;
	key = (struct lcaf_session_key){ s->row.key.sender, hold->server, hold->port };
	session = session_peek(&key);
	return hold_deadline(hold, session ? &session->times : NULL);
}

static __always_inline bool any_hold_is_live(const struct row_work *r, __u64 now)
{
	return r->deadlines[0] >= now || r->deadlines[1] >= now || r->deadlines[2] >= now;
}
_Static_assert(HOLDS_MAX == 3, "any_hold_is_live() and holds_open() name each");

/* Of the row with s->row.key. Sets s->row.before. */
GLOBAL(int holds_open(const struct lcaf_registry_value *row, struct scratch *s))
{
	struct row_work *r;

	if (!row || !s)
		return 0;
	r = &s->row;
	r->room = holds_room(&r->key.eid);
	holds_load(&r->holds, row, RELOAD(r->room));
	barrier();
	r->before = row->state;
	__builtin_memset(r->deadlines, 0, sizeof(r->deadlines));
	if (row->state != STATE_LIVE)
		return 0;
	__unroll
	for (__u32 i = 0; i < HOLDS_MAX; i++)
		if (r->holds.at[i].state)
			r->deadlines[i] = deadline_of(&r->holds.at[i], s);
	barrier();
	r->lapsed_ns = max_u64(max_u64(r->deadlines[0], r->deadlines[1]), r->deadlines[2]);
	barrier();
	if (r->lapsed_ns < s->now_ns)
		r->before = STATE_EXPIRED;
	return 0;
}

/* That of s->row.server; or else the first that is not live; or else the last. */
GLOBAL(__u32 hold_index(const struct scratch *s))
{
	__u32 last;

	if (!s)
		return 0;
	last = s->row.room - (s->row.room != 0);
	for (__u32 i = 0; i < HOLDS_MAX; i++)
		if (s->row.holds.at[i].state &&
		    (is_of_server(&s->row.holds.at[i], &s->row) || !s->row.holds.at[i].server))
			return i;
	for (__u32 i = 0; i < HOLDS_MAX - 1; i++)
		if (i == last || !s->row.holds.at[i].state)
			return i;
	for (__u32 i = 0; i < HOLDS_MAX - 1 && s->row.holds.at[HOLDS_MAX - 1].state; i++)
		if (s->row.deadlines[i] < s->now_ns)
			return i;
	return last;
}

/* Whether @seq comes before what the hold has seen. 0 is that of a row without stored holds. */
static __always_inline bool is_outdated(const struct hold *hold, __u32 seq)
{
	return hold->seq && hold->seq - seq - 1 < SEQUENCE_REACH;
}

/* Stores them, and sums them up in the row: by the one that lasts longest, if any is live. */
GLOBAL(int holds_close(struct lcaf_registry_value *row, struct scratch *s))
{
	const struct hold *longest;
	struct row_work *r;
	__u32 best = 0;

	if (!row || !s)
		return 0;
	r = &s->row;
	holds_store(&r->holds, row, r->room);
	if (!any_hold_is_live(r, s->now_ns))
		return 0;
	r->after = STATE_LIVE;
	for (__u32 i = 1; i < HOLDS_MAX; i++)
		if (r->deadlines[i] > AT(r->deadlines, best))
			best = i;
	longest = &AT(r->holds.at, best);
	row->transport = longest->state == HOLD_TCP ? TRANSPORT_TCP : TRANSPORT_UDP;
	row->server = longest->server;
	row->port = longest->port;
	row->expires_ns = longest->state == HOLD_TCP ? ~0ULL : hold_time(longest);
	return 0;
}

/* A record that came late would have counted had it come in order. */
static __always_inline void count_late_arrival(struct lcaf_registry_value *row,
					       const struct hold *hold, __u64 expires_ns)
{
	if (expires_ns ? !row->arrivals : hold->state == HOLD_TCP)
		__sync_fetch_and_add(&row->arrivals, 1);
}

/* Returns false if a later message has outdated it. @expires_ns is 0 for a withdrawal. */
GLOBAL(bool hold_take_registration(struct lcaf_registry_value *row, struct scratch *s, __u32 index,
				   __u64 expires_ns))
{
	const struct session_work *session;
	struct hold *hold;
	bool own;

	if (!row || !s)
		return false;
	session = &s->session;
	hold = &AT(s->row.holds.at, index);
	own = is_of_session(hold, session);
	if (own && is_outdated(hold, session->seq)) {
		count_late_arrival(row, hold, expires_ns);
		/* If its Reject has come first, the row may still lack what it says. */
		s->row.after = STATE_REFUSED;
		s->row.rejection = hold->rejection;
		return expires_ns && hold->state == HOLD_REJECTED &&
		       (s->row.before != STATE_LIVE || session->seq_end == hold->seq);
	}
	if (!own && session->has_ended && hold->server == session->key.server &&
	    hold_time(hold) > session->opened_ns && hold->state >= HOLD_TCP)
		return false; /* the session's successor has spoken */
	*hold = (struct hold){
		session->key.server,
		session->key.port,
		expires_ns ? HOLD_TCP : HOLD_WITHDRAWN,
		.waiting = s->question.asks,
		.accepted = hold->server == session->key.server && hold->accepted && !hold->waiting,
		.seq = session->seq,
	};
	hold_set_time(hold, s->now_ns);
	AT(s->row.deadlines, index) = !expires_ns	 ? 0 :
				      session->has_ended ? s->now_ns + REGISTRATION_LIFETIME_NS :
							   ~0ULL;
	return true;
}

/* Else each refresh of a rejected record would make it live until its Map-Notify comes. */
static __always_inline bool stays_omitted(const struct hold *hold, const struct question_work *q)
{
	return hold->state == HOLD_OMITTED && q->asks && q->visible &&
	       !(hold->waiting && is_overdue(hold_asked_ns(hold, q->now_ns), q->now_ns));
}

/* A retry does not put off the time at which its answer is due. */
static __always_inline void hold_ask(struct hold *hold, const struct question_work *q)
{
	__u64 since = hold_asked_ns(hold, q->now_ns);

	if (!q->asks)
		return;
	if (!hold->waiting || since <= q->stale_ns)
		since = q->now_ns;
	else if (since + ASKED_REACH_NS < q->now_ns)
		since = q->now_ns - ASKED_REACH_NS;
	hold->waiting = true;
	hold->asked = hold_ticks(since);
}

/* Beside an open session, a Register changes nothing of how long its server holds the row. */
GLOBAL(int hold_take_datagram(struct scratch *s, __u32 index, bool followed))
{
	struct hold *hold;
	__u64 expires_ns;

	if (!s)
		return 0;
	hold = &AT(s->row.holds.at, index);
	expires_ns = followed ? s->row.expires_ns : 0;
	if (followed ? expires_ns && is_of_server(hold, &s->row) &&
			       AT(s->row.deadlines, index) == ~0ULL :
		       hold->state >= HOLD_TCP)
		return 0;
	if (!is_of_server(hold, &s->row) || hold->state >= HOLD_TCP)
		*hold = (struct hold){ 0 };
	hold->server = s->row.server;
	if (expires_ns && stays_omitted(hold, &s->question)) {
		s->row.after = STATE_REFUSED;
		s->row.rejection = hold->rejection;
		AT(s->row.deadlines, index) = 0;
	} else {
		hold->state = expires_ns ? HOLD_UDP : s->question.asks ? HOLD_IDLE : HOLD_NONE;
		hold->rejection = REASON_NONE;
		AT(s->row.deadlines, index) = expires_ns;
	}
	hold_set_time(hold, expires_ns);
	barrier();
	hold_ask(hold, &s->question);
	return 0;
}

/* The hold of r->server as it lies in the row, or NULL. */
static __always_inline struct hold *hold_in_row(struct lcaf_registry_value *row,
						const struct row_work *r)
{
	const __u32 room = holds_room(&r->key.eid);

	__unroll
	for (__u32 i = 0; i < HOLDS_MAX; i++) {
		struct hold *hold = (struct hold *)((__u8 *)row + HOLD_OFFSET(i));

		if (i < room && hold->server == r->server && hold->state)
			return hold;
	}
	return NULL;
}

/* Renews that hold in place, if it is over UDP and then lasts longest. Returns whether it has. */
static __always_inline bool hold_refresh(struct lcaf_registry_value *row, const struct scratch *s)
{
	struct hold *hold = hold_in_row(row, &s->row);

	if (!hold || hold->state != HOLD_UDP || s->row.expires_ns < row->expires_ns ||
	    !s->row.expires_ns)
		return false;
	hold_set_time(hold, s->row.expires_ns);
	hold_ask(hold, &s->question);
	return true;
}

#endif
