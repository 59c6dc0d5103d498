/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Remembers questions, matches answers to them and counts both: see questions.h. The caller holds a
 * lock that follows from s->question.hash, so a question and its answer cannot miss each other.
 */
#ifndef LCAF_BPF_QUESTION_RING_H
#define LCAF_BPF_QUESTION_RING_H

#include "servers.h"

#define CHAIN_STEPS_MAX 16 /* a chain has two on average, when the whole ring is in use */
#define LATEST_ANSWER_NS REGISTRATION_LIFETIME_NS
#define EARLIEST_ANSWER_NS NSEC_PER_SEC
#define SWEPT_PER_QUESTION 2

static __always_inline struct question *question_at(struct questions *all, __u32 number)
{
	return &AT(all->ring, number);
}

static __always_inline __u32 *chain_of(struct questions *all, __u64 hash)
{
	return &AT(all->chains, hash >> 32);
}

/* NULL if its slot has gone to another address since. */
static __always_inline struct lcaf_server *server_asked(const struct question *question)
{
	struct lcaf_server *server = lookup_index(&lcaf_server, question->server);

	return server && server->first_ns <= question->asked_ns ? server : NULL;
}

/* Returns whether it had the @flag. */
static __always_inline bool question_clear(struct question *question, __u32 flag)
{
	return question->flags & flag && __sync_fetch_and_and(&question->flags, ~flag) & flag;
}

static __always_inline __u32 asker_of(const struct question_work *q)
{
	return asker_hash(&q->router);
}

/* Nonces repeat. The router's own question is the likeliest, and then one that is waiting. */
static __always_inline __u32 likeness(const struct question_work *q,
				      const struct question *question)
{
	return 1U + 2U * (question->asker == asker_of(q)) +
	       (question->flags & QUESTION_OPEN && !is_overdue(question->asked_ns, q->now_ns));
}

__global int question_note(struct question_work *q, const struct question *question, __u32 number);

__global int question_note(struct question_work *q, const struct question *question, __u32 number)
{
	if (!q || !question)
		return 0;
	if (question->flags & QUESTION_EARLY) {
		if (q->now_ns <= question->asked_ns + EARLIEST_ANSWER_NS &&
		    (!q->early || question->server == q->server))
			q->early = number;
		return 0;
	}
	if (!q->asked)
		q->asked = number;
	if (question->server == q->server && likeness(q, question) > q->own_likeness) {
		q->own_likeness = likeness(q, question);
		q->own = number;
	}
	if (question->flags & QUESTION_OPEN && !q->twin)
		*(q->open ? &q->twin : &q->open) = number;
	return 0;
}

__global int question_find(struct question_work *q);

/* Sets q->own, open, twin, early and asked. */
__global int question_find(struct question_work *q)
{
	struct questions *all = lookup_index(&lcaf_questions, 0);
	__u32 number, latest;

	if (!q || !all)
		return 0;
	q->own = q->own_likeness = q->twin = q->open = q->early = q->asked = 0;
	number = RELOAD(*chain_of(all, q->hash));
	latest = RELOAD(all->latest);
	__no_unroll
	for (__u32 i = 0; i < CHAIN_STEPS_MAX && number && latest - number < QUESTIONS_KEPT; i++) {
		const struct question *question = question_at(all, number);

		if (q->now_ns > question->asked_ns + LATEST_ANSWER_NS)
			break;
		if (question->tag == (__u32)q->hash)
			question_note(q, question, number);
		number = question->previous;
	}
	return 0;
}

__global int question_give_up(const struct question_work *q, struct question *question);

/* Counts one that is overdue, or that is about to be overwritten. */
__global int question_give_up(const struct question_work *q, struct question *question)
{
	enum question_end end = END_FORGOTTEN;
	struct lcaf_server *server;

	if (!q || !question || !question_clear(question, QUESTION_COUNTS))
		return 0;
	server = server_asked(question);
	if (!server)
		return 0;
	if (is_overdue(question->asked_ns, q->now_ns))
		end = overdue_end(server, q->watched_ns, question->asked_ns);
	else
		server_doubt(question->server, question->asked_ns);
	__sync_fetch_and_add(&server->questions[question_kind(question->flags)].ends[end], 1);
	return 0;
}

/* Readers look for overdue questions themselves, so it does not matter if a race skips one. */
static __always_inline void questions_sweep(struct questions *all, const struct question_work *q)
{
	if (unlikely(all->latest - all->swept > QUESTIONS_KEPT))
		all->swept = all->latest - QUESTIONS_KEPT;
	__no_unroll
	for (__u32 i = 0; i < SWEPT_PER_QUESTION && RELOAD(all->swept) != RELOAD(all->latest);
	     i++) {
		const __u32 number = RELOAD(all->swept) + 1;
		struct question *oldest = question_at(all, number);

		if (!is_overdue(oldest->asked_ns, q->now_ns))
			break;
		all->swept = number;
		if (unlikely(oldest->flags & QUESTION_COUNTS))
			question_give_up(q, oldest);
	}
}

/* Returns the first of @count new numbers. */
static __always_inline __u32 questions_reserve(__u32 count)
{
	struct questions *all = lookup_index(&lcaf_questions, 0);

	return all ? __sync_fetch_and_add(&all->latest, count) + 1 : 0;
}

__global int question_put(const struct question_work *q, __u32 flags);

/* As q->number. */
__global int question_put(const struct question_work *q, __u32 flags)
{
	struct questions *all = lookup_index(&lcaf_questions, 0);
	struct question *question;
	__u32 *chain;

	if (!q || !all)
		return 0;
	question = question_at(all, q->number);
	chain = chain_of(all, q->hash);
	if (unlikely(question->flags & QUESTION_COUNTS))
		question_give_up(q, question);
	question->asked_ns = q->now_ns;
	question->subject = q->subject;
	question->tag = (__u32)q->hash;
	question->asker = asker_of(q) & 0xffffff;
	question->server = q->server & 0xff;
	/* Twice, since another CPU can reach it before the exchange's result is stored. */
	question->previous = *chain;
	barrier();
	question->flags = flags;
	question->previous = __sync_lock_test_and_set(chain, q->number);
	questions_sweep(all, q);
	return 0;
}

/* For an answer that matches nothing. Only a mirror changes the order. */
static __always_inline void answer_put_early(struct question_work *q, __u32 outcome)
{
	if (frame_is_outgoing())
		return;
	q->subject.outcome = outcome;
	q->number = questions_reserve(1);
	question_put(q, QUESTION_EARLY);
}

static __always_inline __u32 answered_key(const struct question *question)
{
	return (__u32)question->server << ASKER_BITS | question->asker;
}

__global int question_count(const struct question_work *q);

/*
 * Of the one just put. A server answers the requests of a router whose key is wrong, so those say
 * nothing of whether it used to answer its Registers.
 */
__global int question_count(const struct question_work *q)
{
	struct questions *all = lookup_index(&lcaf_questions, 0);
	const struct question *question;
	struct lcaf_server *server;
	enum question_kind kind;
	const __u32 *kinds;

	if (!q || !all)
		return 0;
	question = question_at(all, q->number);
	server = server_asked(question);
	if (!server)
		return 0;
	kind = question_kind(question->flags);
	__sync_fetch_and_add(&server->questions[kind].asked, 1);
	if (server->waiting_ns > q->stale_ns)
		return 0;
	kinds = lookup_index(&lcaf_answered, answered_key(question));
	if (kinds && (kind == QUESTION_REQUEST || *kinds & BIT(QUESTION_REGISTER)))
		server->waiting_ns = q->now_ns;
	return 0;
}

static __always_inline void note_answered(const struct question *question)
{
	const __u32 key = answered_key(question), kind = 1U << question_kind(question->flags);
	__u32 *kinds = map_lookup(&lcaf_answered, &key);

	if (unlikely(!kinds))
		map_insert(&lcaf_answered, &key, &kind);
	else if (unlikely(!(*kinds & kind)))
		*kinds |= kind;
}

__global int question_answered(const struct question_work *q, struct question *question,
			       enum lookup_result result, bool timed);

/* Counts it, unless that has been done. A late answer only shows that the server is alive. */
__global int question_answered(const struct question_work *q, struct question *question,
			       enum lookup_result result, bool timed)
{
	struct lcaf_server *server;
	__u32 us;

	if (!q || !question)
		return 0;
	if (unlikely(is_overdue(question->asked_ns, q->now_ns)))
		question_give_up(q, question);
	server = server_asked(question);
	if (!server)
		return 0;
	server->last_answer_ns = q->now_ns;
	server->waiting_ns = 0;
	note_answered(question);
	if (!question_clear(question, QUESTION_COUNTS))
		return 0;
	__sync_fetch_and_add(&server->questions[question_kind(question->flags)].ends[END_ANSWERED],
			     1);
	if (result == RESULT_NEGATIVE || result == RESULT_FORWARDED)
		__sync_fetch_and_add(
			result == RESULT_NEGATIVE ? &server->negative : &server->forwarded, 1);
	if (!timed || q->now_ns < question->asked_ns)
		return 0;
	us = (__u32)((q->now_ns - question->asked_ns) / 1000);
	__sync_fetch_and_add(&server->latency_sum_us, us);
	__sync_fetch_and_add(&AT(server->latency, latency_bucket(us)), 1);
	return 0;
}

/* Whether the question @number, which may be 0, is this router's and still waits for its answer. */
static __always_inline bool is_waiting(struct questions *all, const struct question_work *q,
				       __u32 number)
{
	const struct question *question = question_at(all, number);

	return number && question->asker == asker_of(q) && question->flags & QUESTION_OPEN &&
	       !is_overdue(question->asked_ns, q->now_ns);
}

/*
 * The question that an answer over UDP is to, or 0. The same nonce may have gone to two servers,
 * and an answer may come from a third address. One that was answered long ago has only had this
 * nonce too.
 */
static __always_inline __u32 question_for_answer(struct questions *all,
						 const struct question_work *q)
{
	const struct question *own = question_at(all, q->own);

	return q->own && (own->flags & QUESTION_OPEN || !is_overdue(own->asked_ns, q->now_ns)) ?
		       q->own :
		       q->open;
}

/* Takes the early answer that question_find() has found out of its chain's sight. */
static __always_inline __u32 early_take(struct questions *all, const struct question_work *q)
{
	struct question *early = question_at(all, q->early);

	early->tag = ~early->tag;
	return (__u32)early->subject.outcome;
}

#endif
