/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Matches Map-Requests and their answers by nonce, and keeps lcaf_lookup. */
#ifndef LCAF_BPF_TRACK_ANSWERS_REQUESTS_H
#define LCAF_BPF_TRACK_ANSWERS_REQUESTS_H

#include "track/answers/ring.h"
#include "track/registry/key.h"

#define AT_ONCE_NS (NSEC_PER_SEC / 10)

static const struct lcaf_lookup blank_lookup;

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

static __always_inline struct lcaf_lookup *lookup_find(__u64 key)
{
	return map_lookup(&lcaf_lookup, &key);
}

/* Makes the row of @key, for the EID in @eid. */
GLOBAL(int lookup_make(__u64 key, const struct lcaf_registry_key *eid))
{
	struct lcaf_lookup *row;

	if (map_insert(&lcaf_lookup, &key, &blank_lookup))
		COUNT_ACTIVITY(lookups);
	row = lookup_find(key);
	if (!row || !eid)
		return 0;
	row->eid = eid->eid;
	row->iid = eid->iid;
	row->iid_mask_len = eid->iid_mask_len;
	row->mask_len = eid->mask_len;
	return 0;
}

/* A request that is sent again while it waits is no further lookup. */
static __always_inline void lookup_ask(struct lcaf_lookup *row, const struct exchange *q)
{
	row->asker = q->router;
	row->last_ns = q->now_ns;
	if (row->waiting_ns <= q->stale_ns) {
		row->waiting_ns = q->now_ns;
		row->server = (__u8)q->server;
	}
	if (!is_waiting(q, q->found.open) || !row->asked)
		__sync_fetch_and_add(&row->asked, 1);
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
static __always_inline void request_answered(const struct exchange *q, struct question *question,
					     enum lookup_result result, bool timed)
{
	struct lcaf_lookup *row = lookup_find(question->subject.lookup);

	if (!question_clear(question, QUESTION_OPEN)) {
		if (row && result != RESULT_FORWARDED)
			row->result = result;
		return;
	}
	if (row) {
		row->result = result;
		row->waiting_ns = 0;
	}
	question_answered(q, question, result, timed);
}

GLOBAL(int request_take_early(const struct exchange *q))
{
	if (q)
		request_answered(q, question_at(q->number), (enum lookup_result)early_take(q),
				 false);
	return 0;
}

/* A retry to another server is a question to that one, but no further lookup. */
static __always_inline void request_ask(struct tracker *t, const struct walk *w)
{
	struct exchange *q = &t->exchange;
	struct lcaf_lookup *row;

	query_key(t, w);
	q->subject.lookup = row_key_hash(&t->row, 0, offsetof(struct lcaf_registry_key, sender));
	q->hash = request_hash(q->nonce);
	question_prefetch(q);
	row = lookup_find(q->subject.lookup);
	pair_take(q, true);
	lock_take(t, q->hash);
	question_find(q, FIND_WAITING);
	if (is_waiting(q, q->found.own))
		return;
	if (unlikely(!row)) {
		lookup_make(q->subject.lookup, &t->row.key);
		row = lookup_find(q->subject.lookup);
	}
	if (row)
		lookup_ask(row, q);
	if (unlikely((message_flags(w) & RECORD_COUNT) > 1))
		ADD_ACTIVITY(further_eids, (message_flags(w) & RECORD_COUNT) - 1);
	q->number = questions_reserve(1);
	question_put(q, QUESTION_REQUEST, QUESTION_OPEN | QUESTION_COUNTS);
	if (unlikely(q->found.early))
		request_take_early(q);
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
static __always_inline void request_answer(struct tracker *t, const struct walk *w)
{
	struct exchange *q = &t->exchange;
	__u32 number;

	q->result = w->found.message == MSG_MAP_REQUEST ? RESULT_FORWARDED : result_of(w);
	request_lock(t);
	question_find(q, FIND_ANY);
	if (unlikely(q->found.twin) && !q->found.own)
		forget_twin(q);
	number = question_for_answer(q) ?: q->found.asked;
	if (number)
		request_answered(q, question_at(number), q->result, true);
	else if (!q->found.early && w->found.message != MSG_MAP_NOTIFY)
		answer_put_early(q, q->result);
}

#endif
