/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Sees what part a message has in an exchange, and follows its records. */
#ifndef LCAF_BPF_TRACK_ANSWERS_EXCHANGE_H
#define LCAF_BPF_TRACK_ANSWERS_EXCHANGE_H

#include "tcp/segment.h"
#include "track/answers/registers.h"
#include "track/answers/requests.h"
#include "track/answers/rows.h"

/*
 * Only an ITR's own lookup is a request: not a probe, nor an SMR. One that a server sends on is
 * that server's answer. Under `track: false`, a Registration over TCP still updates the rows that
 * exist.
 */
static __always_inline enum exchange_part part_of(const struct message *m)
{
	const struct walk *w = &m->walk;
	const bool delivered = m->verdict != VERDICT_DROP, tracked = !m->snapshot.options.untracked;

	if (w->found.message == MSG_MAP_REGISTER)
		return !w->found.fault && w->found.items && (tracked || w->found.tcp) ?
			       PART_REGISTER :
			       PART_NONE;
	if (!tracked || w->found.tcp)
		return PART_NONE;
	if (w->found.message != MSG_MAP_REQUEST)
		return BIT(w->found.message & 63) & (BIT(MSG_MAP_REPLY) | BIT(MSG_MAP_NOTIFY) |
						     BIT(MSG_MAP_REFERRAL)) &&
				       (delivered ||
					m->judgement.decision.reason != REASON_UNASKED) ?
			       PART_ANSWER :
			       PART_NONE;
	if (!is_whole(w) || !w->request.by_itr)
		return delivered ? PART_ANSWER : PART_NONE;
	return delivered && w->found.ecms && w->request.end &&
			       !(message_flags(w) & REQUEST_IS_SMR) ?
		       PART_REQUEST :
		       PART_NONE;
}

/* Starts the work on a message, with who is at its two ends. */
static __always_inline void tracker_open(struct tracker *t, const struct message *m,
					 bool from_server)
{
	struct exchange *q = &t->exchange;

	exchange_set_ends(q, &m->walk, from_server);
	q->subject.lookup = q->stale_ns = 0;
	q->shape = q->shape_mask = q->answered = q->answer_records = 0;
	q->asks = q->named = q->visible = q->is_ambiguous = q->is_sent_on = false;
	q->tcp = m->walk.found.tcp;
	t->now_ns = m->now_ns;
	t->row.next_record = 0;
}

/*
 * Goes on for a message that asks or answers. An answer over TCP has no nonce, but comes in the
 * same session. On a mirror, what the egress program sees is not the server's.
 */
static __always_inline void exchange_open(struct tracker *t, const struct message *m,
					  bool from_server)
{
	const struct session_work *session = &t->session;
	struct exchange *q = &t->exchange;

	q->now_us = precise_now() / 1000;
	q->now_ns = q->now_us * 1000;
	q->watched_ns = m->snapshot.mirror ? 0 : classifier_work->egress[EGRESS_SINCE];
	q->nonce = q->tcp ? hash_word(session->opened_ns,
				      (__u64)session->key.server << 32 | session->key.port) :
			    message_nonce(&m->walk);
	server_take(t, from_server);
	q->pair = pair_slot(pair_hash(&q->router, &q->address), 0);
}

static __always_inline bool takes_registers(__u32 slot)
{
	const struct lcaf_server *server = lookup_index(&lcaf_server, slot);

	return server && server->questions[QUESTION_REGISTER].asked;
}

/*
 * Whether the request, which its sender only hands on, goes to a Map-Server. Between two devices
 * that are both a Map-Server and a router, it is rather on its way to the ETR.
 */
GLOBAL(bool goes_to_server(const struct exchange *q, const struct message *m))
{
	const struct lcaf_router_value *router;
	struct lisp_ip destination;

	if (!q || !m || !is_whole(&m->walk) || !m->walk.found.ecms || !m->walk.request.end ||
	    message_flags(&m->walk) & REQUEST_IS_SMR)
		return false;
	destination = q->router;
	router = map_lookup(&lcaf_router, &destination);
	return takes_registers(server_find(&q->router)) &&
	       !(router && router->accepted && takes_registers(q->server));
}

/* An answer that is dropped or cut changes no row, but must not count against the server. */
static __always_inline bool answer_is_readable(struct tracker *t, const struct message *m)
{
	const enum lisp_message message = m->walk.found.message;
	const bool by_nonce = message == MSG_MAP_REPLY || message == MSG_MAP_REFERRAL;

	if (likely(m->verdict != VERDICT_DROP &&
		   (by_nonce ? has_nonce(&m->walk) : is_whole(&m->walk))))
		return true;
	if (m->verdict == VERDICT_DROP && by_nonce) {
		request_lock(t);
		excuse_question(&t->exchange);
	} else {
		note_missed_answers(t->exchange.server, t->exchange.now_ns);
	}
	return false;
}

static __always_inline void row_set_addressee(struct tracker *t)
{
	if (t->exchange.tcp)
		row_set_session(t);
	else
		row_set_server(&t->row, t->exchange.address.afi, t->exchange.address.bytes);
}

static __always_inline void record_dropped(const struct tracker *t, const struct message *m)
{
	struct dropped_record *slot =
		&AT(tracker_work->drops, row_key_hash(&t->row, 0, sizeof(t->row.key)) >> 32);

	slot->key = t->row.key;
	slot->second = (__u32)(m->now_ns / NSEC_PER_SEC);
	slot->reason = m->judgement.decision.reason;
}

/*
 * Follows the next record of a Map-Register. One that this host sends only asks, and gets no row.
 */
static __always_inline void follow_registered(struct tracker *t, const struct message *m)
{
	if (!take_next_record(t, &m->walk))
		return;
	if (unlikely(m->verdict == VERDICT_DROP)) {
		record_dropped(t, m);
		return;
	}
	row_set_addressee(t);
	row_lock(t);
	if (t->exchange.asks) {
		record_hash(t);
		question_prefetch(&t->exchange);
	}
	if (!frame_is_outgoing())
		row_take_record(t, m);
	barrier();
	if (t->exchange.asks && unlikely(record_ask(t)) && !frame_is_outgoing())
		row_take_answer(t, false);
	row_release(t);
}

/* Follows the next record of a Map-Notify. */
static __always_inline void follow_notified(struct tracker *t, const struct walk *w)
{
	if (!take_next_record(t, w))
		return;
	t->row.rejection = REASON_NONE;
	row_set_addressee(t);
	row_lock(t);
	if (record_notified(t))
		row_take_answer(t, true);
	else if (has_asked_for_eids(&t->exchange))
		lookup_take_publication(t, w);
	lock_release(t);
}

/* Whether a Map-Notify has named only some records of its Register. It may have come first. */
static __always_inline bool has_left_out(const struct exchange *q)
{
	return q->named && (q->subject.parts.shape & SHAPE_COUNT) > (q->answered ?: 1) &&
	       !(q->asks && frame_is_outgoing());
}

/*
 * A Map-Notify rejects the records that it leaves out, if it is certain which Register it answers.
 */
static __always_inline void follow_left_out(struct tracker *t, __u32 index)
{
	t->row.rejection = REJECTED_OTHER;
	t->row.record.body = 0; /* An event has nothing to point at. */
	if (record_left_out(t, index))
		row_take_answer(t, false);
	lock_release(t);
}

/* Follows an Ack or a Reject. A Reject that has overtaken its Registration makes the row for it. */
static __always_inline void follow_acked(struct tracker *t, const struct message *m)
{
	const struct walk *w = &m->walk;

	if (!take_next_record(t, w))
		return;
	t->row.rejection = is_reject(w) ? rejection_of(w) : REASON_NONE;
	t->session.rejects |= is_reject(w);
	row_lock(t);
	if (!m->snapshot.options.untracked) {
		record_acked(t);
		if (unlikely(t->session.ahead && t->row.rejection) && !row_find(&t->row.key))
			row_make(t, w, t->session.trusted);
	}
	row_set_session(t);
	row_take_answer(t, true);
	row_release(t);
}

/*
 * What is shed may have been an answer, so its question must not count against the server. A reply
 * may come from an ETR, and is known by its @nonce. That is looked up without the lock, since a
 * wrong find only excuses a server. The coarse clock keeps a flood to one write in a tick.
 */
GLOBAL(int excuse_server(struct exchange *q, const struct message *m, bool is_reply, __u64 nonce))
{
	if (!q || !m)
		return 0;
	q->server = server_of_address(&m->walk.sender);
	q->now_ns = m->now_ns;
	q->hash = request_hash(nonce);
	note_missed_answers(q->server, q->now_ns + COARSE_LAG_NS);
	if (is_reply)
		excuse_question(q);
	return 0;
}

#endif
