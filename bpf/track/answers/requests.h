/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Matches Map-Requests and their answers by nonce, and keeps lcaf_lookup. */
#ifndef LCAF_BPF_TRACK_ANSWERS_REQUESTS_H
#define LCAF_BPF_TRACK_ANSWERS_REQUESTS_H

#include "track/answers/ring.h"
#include "track/registry/key.h"

#define AT_ONCE_NS (NSEC_PER_SEC / 10)

static const struct lcaf_lookup blank_lookup;

/* Sets s->row.key. A query ends as a record's header does, but for its mask length. */
static __always_inline void query_key(struct scratch *s)
{
	const struct walk *w = &s->walk;
	const __u32 afi = be16(frame_at(w, w->request.at) + QUERY_HEADER);
	struct row_work *r = &s->row;

	r->record = (struct item){ (__u16)(w->request.at + QUERY_HEADER - RECORD_HEADER),
				   w->request.end, .layout = LAYOUT_RECORD,
				   .flags = afi_is_ip(afi) ? ITEM_PREFIX : 0 };
	r->record_index = w->request.item - 1U;
	r->eid = afi == AFI_LCAF ? AT(w->items, w->request.item) : r->record;
	row_key_make(s, RECORD_HEADER - 1);
}

/* Makes the row of s->question.subject, for the EID in s->row.key. */
GLOBAL(int lookup_make(const struct scratch *s))
{
	struct lcaf_lookup *row;
	__u64 key;

	if (!s)
		return 0;
	key = s->question.subject.lookup;
	if (map_insert(&lcaf_lookup, &key, &blank_lookup))
		COUNT_ACTIVITY(lookups);
	row = map_lookup(&lcaf_lookup, &key);
	if (!row)
		return 0;
	row->eid = s->row.key.eid;
	row->iid = s->row.key.iid;
	row->iid_mask_len = s->row.key.iid_mask_len;
	row->mask_len = s->row.key.mask_len;
	return 0;
}

static __always_inline struct lcaf_lookup *lookup_find(const struct question_work *q)
{
	const __u64 key = q->subject.lookup;

	return map_lookup(&lcaf_lookup, &key);
}

/* @row is what lookup_find() has found. A request that is sent @again is no further lookup. */
static __always_inline void lookup_ask(struct scratch *s, struct lcaf_lookup *row, bool again)
{
	const struct question_work *q = &s->question;

	if (unlikely(!row)) {
		lookup_make(s);
		row = lookup_find(q);
		if (!row)
			return;
	}
	row->asker = q->router;
	row->last_ns = q->now_ns;
	if (row->waiting_ns <= q->stale_ns) {
		row->waiting_ns = q->now_ns;
		row->server = (__u8)q->server;
	}
	__sync_fetch_and_add(&row->asked, !again || !row->asked);
}

/* The ETR's reply says more than the forwarding before it, and is no answer to a later request. */
static __always_inline void lookup_answer(__u64 key, enum lookup_result result, bool first)
{
	struct lcaf_lookup *row = map_lookup(&lcaf_lookup, &key);

	if (row && (first || result != RESULT_FORWARDED))
		row->result = result;
	if (row && first)
		row->waiting_ns = 0;
}

static __always_inline __u64 request_hash(__u64 nonce)
{
	return hash_word(hash_word(QUESTION_IS_REQUEST, nonce), 0);
}

static __always_inline void request_lock(struct scratch *s)
{
	s->question.hash = request_hash(s->question.nonce);
	lock_take(s, s->question.hash);
}

GLOBAL(int request_answered(const struct question_work *q, __u32 number, enum lookup_result result,
			    bool timed))
{
	struct questions *all = &tracker_work->questions;
	struct question *question;
	bool first;

	question = question_at(all, number);
	first = question_clear(question, QUESTION_OPEN);
	lookup_answer(question->subject.lookup, result, first);
	return first ? question_answered(q, question, result, timed) : 0;
}

/* A retry to another server is a question to that one, but no further lookup. */
GLOBAL(int request_ask(struct scratch *s))
{
	struct questions *all = &tracker_work->questions;
	struct lcaf_activity *activity = lookup_index(&lcaf_activity, 0);
	struct question_work *q;
	struct lcaf_lookup *row;

	if (!s || !activity)
		return 0;
	q = &s->question;
	exchange_open(s, false);
	query_key(s);
	q->subject.lookup = row_key_hash(s, 0, offsetof(struct lcaf_registry_key, sender));
	request_lock(s);
	chain_prefetch(q);
	row = lookup_find(q);
	question_find(all, q, FIND_WAITING);
	if (!is_waiting(all, q, q->own)) {
		activity->further_eids += (message_flags(&s->walk) & RECORD_COUNT) - 1;
		lookup_ask(s, row, is_waiting(all, q, q->open));
		q->number = questions_reserve(all, 1);
		question_put(q, QUESTION_IS_REQUEST | QUESTION_OPEN | QUESTION_COUNTS);
		if (unlikely(q->early))
			request_answered(q, q->number, (enum lookup_result)early_take(all, q),
					 false);
	}
	lock_release(s);
	return 0;
}

/*
 * If two servers were asked at once, an ETR's reply does not tell which has forwarded. If one was
 * asked only on a retry, the first had its time.
 */
static __always_inline void forget_twin(struct questions *all, const struct question_work *q)
{
	struct question *twin = question_at(all, q->twin);
	struct lcaf_server *server = server_asked(twin);

	if (!server || twin->asked_ns + AT_ONCE_NS < question_at(all, q->open)->asked_ns ||
	    twin->asker != question_at(all, q->open)->asker ||
	    !question_clear(twin, QUESTION_COUNTS))
		return;
	__sync_fetch_and_add(&server->questions[QUESTION_REQUEST].ends[END_FORGOTTEN], 1);
	if (server->waiting_ns == twin->asked_ns)
		server->waiting_ns = 0;
}

/* After exchange_open(). A Map-Notify answers a request that subscribes, which few do. */
GLOBAL(int request_answer(struct scratch *s, enum lookup_result result))
{
	struct questions *all = &tracker_work->questions;
	struct question_work *q;
	__u32 number;

	if (!s)
		return 0;
	q = &s->question;
	request_lock(s);
	question_find(all, q, FIND_ANY);
	if (unlikely(q->twin) && !q->own)
		forget_twin(all, q);
	number = question_for_answer(all, q) ?: q->asked;
	if (number)
		request_answered(q, number, result, true);
	else if (!q->early && s->walk.found.message != MSG_MAP_NOTIFY)
		answer_put_early(all, q, result);
	lock_release(s);
	return 0;
}

/* By the first record, or by what can be read of it. */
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

#endif
