/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Remembers a Map-Register that wants an answer, record by record, and finds it for that answer. */
#ifndef LCAF_BPF_TRACK_ANSWERS_REGISTERS_H
#define LCAF_BPF_TRACK_ANSWERS_REGISTERS_H

#include "track/answers/ring.h"
#include "track/registry/key.h"
#include "track/registry/server_states.h"

static __always_inline bool is_for_rtr(const struct walk *w)
{
	const __u8 *udp = frame_at(w, w->found.payload_at);

	return w->found.ecms &&
	       (be16(udp) == LISP_DATA_PORT || be32(udp + UDP_HEADER) & ECM_FOR_RTR);
}

/*
 * An RTR passes a Register on, and sends its answer back as data. Whether a server answers a
 * withdrawal over TCP, or a wireless controller, is in no document.
 */
static __always_inline bool wants_answer(const struct walk *w)
{
	if (w->found.tcp)
		return !w->found.controller && be32(frame_at(w, w->items[0].body) + RECORD_TTL);
	return message_flags(w) & REGISTER_WANTS_NOTIFY && !is_for_rtr(w);
}

/* Some stacks send every Register with one nonce, so this is what tells a retry from another. */
static __always_inline __u32 shape_of(const struct walk *w)
{
	const __u32 count = message_flags(w) & RECORD_COUNT;

	if (likely(count == 1))
		return count;
	return ((__u32)(hash_long_range(w, w->items[0].body, w->found.message_end) >> 32) &
		~SHAPE_COUNT) |
	       count;
}

/* Hashes t->row.key with the nonce. */
static __always_inline void record_hash(struct tracker *t)
{
	t->exchange.hash =
		row_key_hash(&t->row, hash_word(0, t->exchange.nonce), sizeof(t->row.key));
}

/*
 * Counts the Register in q->subject as rejected if its answer has fewer records. Two CPUs may be at
 * the two, and neither can tell that from the records that are still open.
 */
GLOBAL(int count_omission(const struct exchange *q))
{
	struct question_part *first;
	struct lcaf_pair *pair;

	if (!q || q->is_ambiguous || !q->answer_records ||
	    q->answer_records >= (q->subject.parts.shape & SHAPE_COUNT))
		return 0;
	first = &AT(tracker_work->questions.parts, q->subject.parts.first);
	pair = pair_asking(question_at(q->subject.parts.first));
	if (pair && first->number == q->subject.parts.first &&
	    !__sync_lock_test_and_set(&first->has_omission, 1))
		__sync_fetch_and_add(&pair->registers.rejected, 1);
	return 0;
}

/* Each Reject counts, since it is not always certain which Registration it answers. */
GLOBAL(int count_reject(struct exchange *q))
{
	struct lcaf_pair *pair;

	if (!q)
		return 0;
	pair_take(q, true);
	pair = lookup_index(&lcaf_pair, q->pair);
	if (pair)
		__sync_fetch_and_add(&pair->tcp_registers.rejected, 1);
	return 0;
}

/* Counts the Register of which @question is a record, and tells the row who was asked. */
static __always_inline void record_answered(struct tracker *t, struct question *question,
					    bool timed)
{
	struct question *first = question_at(question->subject.parts.first);
	struct exchange *q = &t->exchange;

	if (unlikely(question_server(question) != q->server)) {
		const struct lcaf_server *server = server_asked(question);

		if (server)
			row_set_server(&t->row, server->address.afi, server->address.bytes);
	}
	q->named = true;
	/* Once the Register is counted, a further record of the same answer adds nothing. */
	if (question_clear(question, QUESTION_OPEN) &&
	    question_time(first) == question_time(question) &&
	    (!q->answered++ || RELOAD(first->state) & QUESTION_COUNTS))
		question_answered(q, first, RESULT_UNKNOWN, timed);
}

/* Takes the answer that came before the question just put, if it is that server's. */
GLOBAL(bool record_take_early(struct tracker *t))
{
	const struct question *early = t ? question_at(t->exchange.found.early) : NULL;
	__u64 outcome;

	if (!early ||
	    (question_server(early) != t->exchange.server && question_server(early) != NO_SERVER))
		return false;
	outcome = early_take(&t->exchange);
	t->row.rejection = (enum lcaf_reason)(__u8)outcome;
	t->exchange.answer_records = (__u32)(outcome >> 32);
	record_answered(t, question_at(t->exchange.number), false);
	return true;
}

/*
 * Comes under the lock of t->row.key, after record_hash(). Returns whether the record's answer has
 * come already, and then has set t->row.rejection.
 */
static __always_inline bool record_ask(struct tracker *t)
{
	struct exchange *q = &t->exchange;
	__u32 flags = QUESTION_OPEN;

	pair_take(q, true);
	question_find(q, FIND_WAITING);
	/* With nonce 0, an early answer may have been to another Register. */
	q->is_ambiguous = !q->nonce;
	if (!q->tcp && q->found.own_likeness == LIKENESS_MAX)
		return false; /* It is a retry. */
	if (!q->subject.parts.shape) {
		q->subject.parts.shape = q->shape;
		q->subject.parts.first = questions_reserve(q->shape & SHAPE_COUNT);
		q->number = q->subject.parts.first - 1;
		flags |= QUESTION_COUNTS;
	}
	q->number++;
	if (q->shape != 1)
		AT(tracker_work->questions.parts, q->number) =
			(struct question_part){ t->row.key, q->number };
	question_put(q, QUESTION_REGISTER, flags);
	/* The answer may have come on another CPU, which may not see this record. */
	if (q->number != q->subject.parts.first &&
	    !(RELOAD(question_at(q->subject.parts.first)->state) & QUESTION_COUNTS))
		q->named = true;
	return unlikely(q->found.early) && record_take_early(t);
}

/*
 * Whether a Map-Notify with nonce 0, which has been matched with @question, may be to a Register
 * that has not been seen yet. A copy is taken for such a one too, since the opposite mistake would
 * be a false alarm.
 */
static __always_inline bool may_answer_another(const struct exchange *q,
					       const struct question *question)
{
	return !waits(question, q->now_ns) ||
	       (q->server != NO_SERVER && question_server(question) != q->server);
}

/* Comes under the lock of t->row.key, which a Map-Notify names. Returns whether that was asked. */
static __always_inline bool record_notified(struct tracker *t)
{
	struct exchange *q = &t->exchange;
	struct question *question;
	bool may_be_early;
	__u32 number;

	record_hash(t);
	question_find(q, FIND_ANY);
	/* With nonce 0, a server that has been asked for this record answers for no other. */
	if (!q->nonce && q->found.own)
		q->found.open = 0;
	number = question_for_answer(q);
	question = question_at(number);
	may_be_early = !number || (unlikely(!q->nonce) && may_answer_another(q, question));
	if (unlikely(may_be_early) &&
	    (!q->found.early || question_server(question_at(q->found.early)) != q->server))
		answer_put_early(q, (__u64)q->answer_records << 32 | REASON_NONE);
	if (!number)
		return false;
	if (may_be_early || (q->named && q->subject.lookup != question->subject.lookup))
		q->is_ambiguous = true;
	q->subject = question->subject;
	record_answered(t, question, true);
	return true;
}

/* The same for an Ack or a Reject. */
static __always_inline void record_acked(struct tracker *t)
{
	struct exchange *q = &t->exchange;

	record_hash(t);
	question_find(q, FIND_OPEN);
	if (q->found.open)
		record_answered(t, question_at(q->found.open), true);
	else if (t->session.registrations_pending)
		answer_put_early(q, t->row.rejection);
}

/*
 * Whether no answer has named that record of the Register in t->exchange.subject. If so, it sets
 * t->row.key and takes its lock. After an ambiguous answer, the record goes on waiting.
 */
static __always_inline bool record_left_out(struct tracker *t, __u32 index)
{
	const __u32 number = t->exchange.subject.parts.first + index;
	const struct question_part *part = &AT(tracker_work->questions.parts, number);
	struct question *question = question_at(number);

	if (!(question->state & QUESTION_OPEN) ||
	    question->subject.lookup != t->exchange.subject.lookup)
		return false;
	t->row.key = part->key;
	if (RELOAD(part->number) != number) {
		note_missed_answers(question_server(question), question_time(question));
		return false;
	}
	row_lock(t);
	return t->exchange.is_ambiguous || question_clear(question, QUESTION_OPEN);
}

#endif
