/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Remembers a Map-Register that wants an answer, record by record, and finds it for that answer. */
#ifndef LCAF_BPF_TRACK_ANSWERS_REGISTERS_H
#define LCAF_BPF_TRACK_ANSWERS_REGISTERS_H

#include "track/answers/ring.h"
#include "track/registry/server_states.h"
#include "track/registry/key.h"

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

/* Of a sound Map-Register, before its records. */
static __always_inline void register_open(struct scratch *s)
{
	s->question.asks = false;
	if (s->snapshot.options.untracked || !s->walk.found.items || !wants_answer(&s->walk))
		return;
	exchange_open(s, false);
	s->question.asks = true;
	s->question.shape = shape_of(&s->walk);
	s->question.shape_mask = ~0U;
}

/* Hashes s->row.key with the nonce. An answer over TCP has none, but comes in the same session. */
static __always_inline void record_hash(struct scratch *s)
{
	const struct session_work *session = &s->session;
	const __u64 nonce = s->walk.found.tcp ?
				    hash_word(session->opened_ns, (__u64)session->key.server << 32 |
									  session->key.port) :
				    s->question.nonce;

	s->question.hash = row_key_hash(s, hash_word(0, nonce), sizeof(s->row.key));
}

/* Counts the Register of which @question is a record, and tells the row who was asked. */
static __always_inline void record_answered(struct scratch *s, struct questions *all,
					    struct question *question, bool timed)
{
	struct question *first = question_at(all, question->subject.parts.first);
	const struct lcaf_server *server = server_asked(question);

	/* Once the Register is counted, a further record of the same answer adds nothing. */
	if (question_clear(question, QUESTION_OPEN) && first->asked_ns == question->asked_ns &&
	    (!s->question.answered++ || RELOAD(first->flags) & QUESTION_COUNTS))
		question_answered(&s->question, first, RESULT_UNKNOWN, timed);
	if (server)
		row_set_server(&s->row, server->address.afi, server->address.bytes);
	s->question.named = true;
}

/*
 * Under the lock of s->row.key, after record_hash(). Returns whether its answer has come already,
 * and then has set s->row.rejection.
 */
GLOBAL(bool record_ask(struct scratch *s))
{
	struct questions *all = &tracker_work->questions;
	const struct question *early;
	struct question_work *q;
	bool first;

	if (!s)
		return false;
	q = &s->question;
	question_find(all, q, FIND_WAITING);
	/* With nonce 0, an early answer may have been to another Register. */
	q->is_ambiguous = !q->nonce;
	if (!s->walk.found.tcp && q->own_likeness == LIKENESS_MAX)
		return false; /* a retry */
	first = !q->subject.parts.shape;
	if (first) {
		q->subject.parts.shape = q->shape;
		q->subject.parts.first = questions_reserve(all, q->shape & SHAPE_COUNT);
	}
	q->number = first ? q->subject.parts.first : q->number + 1;
	if (q->shape != 1)
		AT(all->parts, q->number) = (struct question_part){ s->row.key, q->number };
	question_put(q, first ? QUESTION_OPEN | QUESTION_COUNTS : QUESTION_OPEN);
	if (!first && !(RELOAD(question_at(all, q->subject.parts.first)->flags) & QUESTION_COUNTS))
		q->named = true; /* on another CPU, which may not see this record */
	early = question_at(all, q->early);
	if (likely(!q->early) || (early->server != q->server && early->server != NO_SERVER))
		return false;
	s->row.rejection = (enum lcaf_reason)early_take(all, q);
	record_answered(s, all, question_at(all, q->number), false);
	return true;
}

/*
 * Whether a Map-Notify with nonce 0, which has been matched with @question, may be to a Register
 * that has not been seen yet. A copy is taken for such a one too, since the opposite mistake would
 * be a false alarm.
 */
static __always_inline bool may_answer_another(const struct question_work *q,
					       const struct question *question)
{
	return !waits(question, q->now_ns) ||
	       (q->server != NO_SERVER && question->server != q->server);
}

/* Under the lock of s->row.key, which an answer names. Returns whether that was asked. */
GLOBAL(bool record_answer(struct scratch *s))
{
	struct questions *all = &tracker_work->questions;
	struct question_work *q;
	bool may_be_early;
	__u32 number;

	if (!s)
		return false;
	q = &s->question;
	record_hash(s);
	question_find(all, q, FIND_ANY);
	/* With nonce 0, a server that has been asked for this record answers for no other. */
	if (!s->walk.found.tcp && !q->nonce && q->own)
		q->open = 0;
	number = s->walk.found.tcp ? q->open : question_for_answer(all, q);
	may_be_early = !number;
	if (number) {
		struct question *question = question_at(all, number);

		if (unlikely(!q->nonce) && !s->walk.found.tcp)
			may_be_early = may_answer_another(q, question);
		if (may_be_early || (q->named && q->subject.lookup != question->subject.lookup))
			q->is_ambiguous = true;
		q->subject = question->subject;
		record_answered(s, all, question, true);
	}
	if (unlikely(may_be_early) &&
	    (s->walk.found.tcp ? s->session.registrations_pending :
				 !q->early || question_at(all, q->early)->server != q->server)) {
		const union question_subject named = q->subject;

		answer_put_early(all, q, s->row.rejection);
		q->subject = named;
	}
	return number;
}

/*
 * Whether no answer has named that record of the Register in s->question.subject. If so, it sets
 * s->row.key and takes its lock. After an ambiguous answer, the record goes on waiting.
 */
GLOBAL(bool record_left_out(struct scratch *s, __u32 index))
{
	struct questions *all = &tracker_work->questions;
	const struct question_part *part;
	struct question *question;
	__u32 number;

	if (!s)
		return false;
	number = s->question.subject.parts.first + index;
	question = question_at(all, number);
	if (!(question->flags & QUESTION_OPEN) ||
	    question->subject.lookup != s->question.subject.lookup)
		return false;
	part = &AT(all->parts, number);
	s->row.key = part->key;
	if (RELOAD(part->number) != number) {
		note_missed_answers(question->server, question->asked_ns);
		return false;
	}
	row_lock(s);
	return s->question.is_ambiguous || question_clear(question, QUESTION_OPEN);
}

#endif
