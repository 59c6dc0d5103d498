/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The step that matches the datagrams of an exchange: a question, and its answer. */
#ifndef LCAF_BPF_TRACK_ANSWERS_EXCHANGE_H
#define LCAF_BPF_TRACK_ANSWERS_EXCHANGE_H

#include "track/answers/requests.h"
#include "track/answers/rows.h"

static long notify_step(__u32 index, void *context)
{
	struct scratch *s = *(struct scratch **)context;

	if (!take_next_key(s))
		return until_last_item(s);
	s->row.rejection = REASON_NONE;
	row_set_server(&s->row, s->question.address.afi, s->question.address.bytes);
	row_lock(s);
	if (record_answer(s))
		answer_row(s);
	lock_release(s);
	return until_last_item(s);
}

static long left_out_step(__u32 index, void *context)
{
	struct scratch *s = *(struct scratch **)context;

	s->row.rejection = REJECTED_OTHER;
	s->row.record.body = 0; /* an event has nothing to point at */
	if (record_left_out(s, index))
		answer_row(s);
	lock_release(s);
	return LOOP_CONTINUE;
}

/* Whether it is an ITR's own lookup: not a probe, nor one that is being forwarded. */
static __always_inline bool is_lookup(const struct walk *w)
{
	return w->found.ecms && w->request.end && !(message_flags(w) & REQUEST_IS_SMR);
}

static __always_inline bool is_whole(const struct walk *w)
{
	return !w->found.fault && !w->found.partial;
}

static __always_inline bool is_part_of_exchange(const struct scratch *s)
{
	if (s->snapshot.options.untracked)
		return false;
	if (s->walk.found.message == MSG_MAP_REGISTER)
		return s->question.asks && s->question.named;
	return BIT(s->walk.found.message & 63) & (BIT(MSG_MAP_REQUEST) | BIT(MSG_MAP_REPLY) |
						  BIT(MSG_MAP_NOTIFY) | BIT(MSG_MAP_REFERRAL));
}

/* Returns whether it has named a record of the Register in s->question.subject. */
static __always_inline bool take_answer(struct scratch *s, bool whole)
{
	const enum lisp_message message = s->walk.found.message;

	exchange_open(s, true);
	if (message == MSG_MAP_REPLY || message == MSG_MAP_REFERRAL)
		whole = has_nonce(&s->walk);
	if (!whole) {
		note_missed_answers(s->question.server, s->question.now_ns);
		return false;
	}
	s->row.next_item = 0;
	if (message == MSG_MAP_NOTIFY) {
		s->question.shape = message_flags(&s->walk) & RECORD_COUNT;
		s->question.shape_mask = SHAPE_COUNT;
		bounded_loop(s->walk.found.items, notify_step, &s);
	}
	if (RELOAD(s->question.named))
		return true;
	request_answer(s, RELOAD(s->walk.found.message) == MSG_MAP_REQUEST ? RESULT_FORWARDED :
									     result_of(&s->walk));
	return false;
}

/* A dropped answer changes no row, but its question must not count against the server. */
GLOBAL(int track_dropped(struct scratch *s))
{
	struct questions *all = &tracker_work->questions;

	if (!s || s->walk.found.message == MSG_MAP_REQUEST ||
	    s->judgement.decision.reason == REASON_UNASKED)
		return 0;
	exchange_open(s, true);
	if (s->walk.found.message == MSG_MAP_NOTIFY) {
		note_missed_answers(s->question.server, s->question.now_ns);
		return 0;
	}
	request_lock(s);
	question_find(all, &s->question, FIND_ANY);
	if (s->question.open)
		note_missed_answers(question_at(all, s->question.open)->server,
				    question_at(all, s->question.open)->asked_ns);
	lock_release(s);
	return 0;
}

/*
 * A Map-Notify rejects the records that it leaves out, if it is certain which Register it answers.
 * A Map-Register comes here only if its answer was early.
 */
GLOBAL(int take_answers(struct scratch *s))
{
	__u32 count;

	if (!s ||
	    (s->walk.found.message != MSG_MAP_REGISTER && !take_answer(s, is_whole(&s->walk))))
		return 0;
	count = s->question.subject.parts.shape & SHAPE_COUNT;
	if (unlikely(count > 1 && count > s->question.answered))
		bounded_loop(count, left_out_step, &s);
	return 0;
}

/* Of a datagram that is delivered. */
static __always_inline void track_exchange(struct scratch *s)
{
	const struct walk *w = &s->walk;

	if (w->found.message != MSG_MAP_REQUEST || !is_whole(w) || !w->request.by_itr)
		take_answers(s);
	else if (is_lookup(w))
		request_ask(s);
}

#endif
