/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Matches Map-Requests and their answers by nonce. */
#ifndef LCAF_BPF_TRACK_ANSWERS_REQUESTS_H
#define LCAF_BPF_TRACK_ANSWERS_REQUESTS_H

#include "track/answers/lookups.h"

#define AT_ONCE_NS (NSEC_PER_SEC / 10)

/* Puts the EID that is asked for into t->row.key. A query ends as a record's header does. */
static __always_inline void query_key(struct tracker *t, const struct walk *w)
{
	const __u32 afi = be16(frame_at(w, w->request.at) + QUERY_HEADER);
	struct row_work *r = &t->row;

	r->record = (struct item){ (__u16)(w->request.at + QUERY_HEADER - RECORD_HEADER),
				   w->request.end, .layout = LAYOUT_RECORD,
				   .flags = afi_is_ip(afi) ? ITEM_PREFIX : 0 };
	r->record_index = w->request.item - 1U;
	r->eid = afi == AFI_LCAF ? AT(w->items, w->request.item) : r->record;
	row_key_make(t, w, RECORD_HEADER - 1);
}

static __always_inline __u64 request_hash(__u64 nonce)
{
	return hash_word(hash_word(QUESTION_REQUEST, nonce), 0);
}

static __always_inline void request_lock(struct tracker *t)
{
	t->exchange.hash = request_hash(t->exchange.nonce);
	lock_take(t, t->exchange.hash);
}

/* The ETR's reply says more than the forwarding before it, and is no answer to a later request. */
static __always_inline void request_answered(struct exchange *q, struct question *question,
					     bool timed)
{
	struct lcaf_lookup *row = lookup_find(question->subject.lookup);
	const bool was_open = question_clear(question, QUESTION_OPEN);

	if (row && (was_open || q->result != RESULT_FORWARDED))
		lookup_take_answer(row, question->subject.lookup, q, question_server(question));
	if (!was_open)
		return;
	if (row)
		row->waiting_ns = 0;
	barrier();
	question_answered(q, question, q->result, timed);
}

/* The outcome of an early answer has its result, and above that the number of its details. */
GLOBAL(__u64 early_outcome(const struct exchange *q))
{
	const __u32 number = q && q->details.flags && !frame_is_outgoing() ? details_reserve() : 0;

	if (number)
		*details_at(number) = q->details;
	return q ? (__u64)number << 32 | q->result : 0;
}

GLOBAL(int request_take_early(struct exchange *q))
{
	__u64 outcome;

	if (!q)
		return 0;
	outcome = early_take(q);
	q->result = (enum lookup_result)outcome;
	q->details = (struct lookup_details){ .flags = 0 };
	if (details_are_kept(&tracker_work->details, (__u32)(outcome >> 32)))
		q->details = *details_at((__u32)(outcome >> 32));
	barrier();
	request_answered(q, question_at(q->number), false);
	return 0;
}

/* A retry to another server is a question to that one, but no further lookup. */
GLOBAL(int request_ask(struct tracker *t, const struct walk *w))
{
	struct lcaf_lookup *row;
	struct exchange *q;

	if (!t || !w)
		return 0;
	q = &t->exchange;
	query_key(t, w);
	q->subject.lookup = lookup_key(&t->row);
	q->hash = request_hash(q->nonce);
	question_prefetch(q);
	row = lookup_find(q->subject.lookup);
	pair_take(q, true);
	lock_take(t, q->hash);
	question_find(q, FIND_WAITING);
	if (is_waiting(q, q->found.own))
		return 0;
	if (unlikely(!row)) {
		lookup_make(q->subject.lookup, &t->row.key);
		row = lookup_find(q->subject.lookup);
	}
	if (row)
		lookup_ask(row, q, message_flags(w) & REQUEST_HAS_IDS);
	barrier();
	if (unlikely(eid_has_members(&t->row.key.eid)))
		lookup_keep_group(row, t, w);
	if (unlikely((message_flags(w) & RECORD_COUNT) > 1))
		ADD_ACTIVITY(further_eids, (message_flags(w) & RECORD_COUNT) - 1);
	q->number = questions_reserve(1);
	question_put(q, QUESTION_REQUEST, QUESTION_OPEN | QUESTION_COUNTS);
	if (unlikely(q->found.early))
		request_take_early(q);
	return 0;
}

/*
 * If two servers were asked at once, an ETR's reply does not tell which has forwarded. If one was
 * asked only on a retry, the first had its time.
 */
GLOBAL(int forget_twin(const struct exchange *q))
{
	struct question *twin = question_at(q ? q->found.twin : 0);
	struct lcaf_server *server = server_asked(twin);
	struct lcaf_pair *pair = pair_asking(twin);

	if (!q || !server ||
	    question_time(twin) + AT_ONCE_NS < question_time(question_at(q->found.open)) ||
	    (pair && !is_asked_by(question_at(q->found.open), &pair->router)) ||
	    !question_clear(twin, QUESTION_COUNTS))
		return 0;
	__sync_fetch_and_add(&server->questions[QUESTION_REQUEST].ends[END_FORGOTTEN], 1);
	if (server->waiting_ns == question_time(twin))
		server->waiting_ns = 0;
	if (pair && pair->requests.waiting_ns == question_time(twin))
		pair->requests.waiting_ns = pair->requests.waiting = 0;
	return 0;
}

static __always_inline bool is_whole(const struct walk *w)
{
	return !w->found.fault && !w->found.partial;
}

/* What an answer says in its first record, or in what can be read of that. */
static __always_inline enum lookup_result result_of(const struct walk *w)
{
	const __u32 record_at = w->found.message_at + MESSAGE_HEADER;

	if (!(message_flags(w) & RECORD_COUNT))
		return RESULT_NEGATIVE;
	if (unlikely(w->found.fault || w->found.partial)) {
		if (record_at + RECORD_HEADER > w->found.message_end)
			return RESULT_UNKNOWN;
		return frame_at(w, record_at)[RECORD_LOCATORS] ? RESULT_FOUND : RESULT_NEGATIVE;
	}
	if (w->items[0].flags & ITEM_NEGATIVE)
		return RESULT_NEGATIVE;
	return w->found.message == MSG_MAP_REFERRAL ? RESULT_FORWARDED : RESULT_FOUND;
}

/* A Map-Notify answers a request that subscribes, which few do. */
GLOBAL(int request_answer(struct tracker *t, const struct walk *w))
{
	struct exchange *q;
	__u32 number;

	if (!t || !w)
		return 0;
	q = &t->exchange;
	q->result = w->found.message == MSG_MAP_REQUEST ? RESULT_FORWARDED : result_of(w);
	q->details = (struct lookup_details){ .flags = 0 };
	t->row.next_record = 0;
	if (w->found.message != MSG_MAP_REQUEST && w->found.records && is_whole(w) &&
	    take_next_record(t, w)) {
		barrier();
		details_read(t, w);
	}
	barrier();
	request_lock(t);
	question_find(q, FIND_ANY);
	/*
	 * The Map-Server to which it is sent on may have been asked already, and has not answered.
	 */
	if (unlikely(q->is_sent_on)) {
		q->is_new_lookup = !q->found.asked;
		q->found.twin = q->found.open = 0;
		q->found.asked = q->found.own;
	}
	if (unlikely(q->found.twin) && !q->found.own)
		forget_twin(q);
	number = question_for_answer(q) ?: q->found.asked;
	if (number)
		request_answered(q, question_at(number), true);
	else if (!q->found.early && w->found.message != MSG_MAP_NOTIFY && !q->is_sent_on)
		answer_put_early(q, early_outcome(q));
	return 0;
}

#endif
