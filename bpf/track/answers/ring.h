/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Remembers questions, matches answers to them and counts both: see track/questions.h. The caller
 * holds a lock that follows from s->question.hash, so a question and its answer cannot miss each
 * other.
 */
#ifndef LCAF_BPF_TRACK_ANSWERS_RING_H
#define LCAF_BPF_TRACK_ANSWERS_RING_H

#include "track/answers/servers.h"

#define CHAIN_STEPS_MAX 16 /* a chain has two on average, when the whole ring is in use */
#define LATEST_ANSWER_NS REGISTRATION_LIFETIME_NS
#define EARLIEST_ANSWER_NS NSEC_PER_SEC
#define RIVAL_NS (3 * ANSWER_DUE_NS) /* an older question is taken to be lost */
#define SWEPT_PER_QUESTION 2
/* A number is reserved before its question is written, so two CPUs can put so many out of order. */
#define DISORDER_MAX 1024

static __always_inline struct question *question_at(struct questions *all, __u32 number)
{
	return &AT(all->ring, number);
}

static __always_inline __u32 *chain_of(struct questions *all, __u64 hash)
{
	return &AT(all->chains, hash >> 32);
}

/*
 * Starts to load the chain of q->hash, which is seldom in a cache. BPF has no prefetch, but nothing
 * waits for this load, so it overlaps with the misses of a lookup that follows at once.
 */
static __always_inline void chain_prefetch(const struct question_work *q)
{
	struct questions *all = &tracker_work->questions;

	(void)RELOAD(*chain_of(all, q->hash));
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

static __always_inline bool waits(const struct question *question, __u64 now_ns)
{
	return question->flags & QUESTION_OPEN && !is_overdue(question->asked_ns, now_ns);
}

#define LIKENESS_MAX 8

/*
 * Nonces repeat. The router's own question is the likeliest, then one that is waiting, and then a
 * Register of the message's shape.
 */
static __always_inline __u32 likeness(const struct question_work *q,
				      const struct question *question)
{
	return 1U + 4U * (question->asker == asker_of(q)) + 2U * waits(question, q->now_ns) +
	       !((question->subject.parts.shape ^ q->shape) & q->shape_mask);
}

/* Of an open question. Two different Registers with one nonce may have a record in common. */
static __always_inline void note_rival(struct question_work *q, const struct question *question)
{
	if (!q->shape_mask || q->now_ns > question->asked_ns + RIVAL_NS ||
	    (question->server != q->server && q->server != NO_SERVER))
		return;
	if (q->open_shape && q->open_shape != question->subject.parts.shape)
		q->is_ambiguous = true;
	q->open_shape = question->subject.parts.shape;
}

/* Returns whether no older question could fit better. */
GLOBAL(bool question_note(struct question_work *q, const struct question *question, __u32 number))
{
	if (!q || !question)
		return true;
	if (question->flags & QUESTION_EARLY) {
		if (q->now_ns <= question->asked_ns + EARLIEST_ANSWER_NS &&
		    (!q->early || question->server == q->server))
			q->early = number;
		return false;
	}
	if (!q->asked)
		q->asked = number;
	if (question->server == q->server && likeness(q, question) > q->own_likeness) {
		q->own_likeness = likeness(q, question);
		q->own = number;
	}
	if (question->flags & QUESTION_OPEN) {
		note_rival(q, question);
		if (!q->twin)
			*(q->open ? &q->twin : &q->open) = number;
	}
	return q->own_likeness == LIKENESS_MAX;
}

/* The older a question, the likelier it is to be in no cache, so a search goes no further than it
 * must. */
enum search_depth {
	FIND_WAITING, /* questions that wait for their answer, and early answers */
	FIND_ANY,
};

/* Follows a chain from @number on, through the @span numbers up to @latest. */
GLOBAL(int question_walk(struct question_work *q, __u32 number, __u32 latest, __u32 span))
{
	struct questions *all = &tracker_work->questions;

	if (!q)
		return 0;
	__no_unroll
	for (__u32 i = 0; i < CHAIN_STEPS_MAX && number && latest - number < span; i++) {
		const struct question *question = question_at(all, number);

		if (q->now_ns > question->asked_ns + LATEST_ANSWER_NS ||
		    (question->tag == (__u32)q->hash && question_note(q, question, number)))
			break;
		number = question->previous;
	}
	return 0;
}

/* Sets q->own, open, twin, early and asked. */
static __always_inline void question_find(struct questions *all, struct question_work *q,
					  enum search_depth depth)
{
	const __u32 number = RELOAD(*chain_of(all, q->hash)), swept = RELOAD(all->swept),
		    latest = RELOAD(all->latest);
	const __u32 span = depth == FIND_ANY ?
				   QUESTIONS_KEPT :
				   min_u32(latest - swept + DISORDER_MAX, QUESTIONS_KEPT);

	q->own = q->own_likeness = q->twin = q->open = q->open_shape = q->early = q->asked = 0;
	if (number && latest - number < span)
		question_walk(q, number, latest, span);
}

/* Counts one that is overdue, or that is about to be overwritten. */
GLOBAL(int question_give_up(const struct question_work *q, struct question *question))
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
		note_missed_answers(question->server, question->asked_ns);
	__sync_fetch_and_add(&server->questions[question_kind(question->flags)].ends[end], 1);
	return 0;
}

static __always_inline __u32 round_of(__u32 number)
{
	return (number / QUESTIONS_KEPT + 1) << QUESTION_ROUND_SHIFT;
}

/* A slot whose number has been reserved may yet be written, unless that was long ago. */
static __always_inline bool is_settled(const struct questions *all, const struct question *question,
				       __u32 number, __u64 now_ns)
{
	const __u32 flags = RELOAD(question->flags);

	if ((flags ^ round_of(number)) >> QUESTION_ROUND_SHIFT &&
	    all->latest - number < DISORDER_MAX)
		return false;
	return !(flags & (QUESTION_OPEN | QUESTION_COUNTS | QUESTION_EARLY)) ||
	       is_overdue(question->asked_ns, now_ns);
}

/* Moves all->swept on. If two CPUs do that at once, it may only fall back a little. */
static __always_inline void questions_sweep(struct questions *all, const struct question_work *q)
{
	if (unlikely(all->latest - all->swept > QUESTIONS_KEPT))
		all->swept = all->latest - QUESTIONS_KEPT;
	__no_unroll
	for (__u32 i = 0; i < SWEPT_PER_QUESTION; i++) {
		const __u32 number = RELOAD(all->swept) + 1;
		struct question *oldest = question_at(all, number);

		if (number == RELOAD(all->latest) + 1 ||
		    !is_settled(all, oldest, number, q->now_ns))
			break;
		all->swept = number;
		if (unlikely(oldest->flags & QUESTION_COUNTS))
			question_give_up(q, oldest);
	}
}

/* Returns the first of @count new numbers. */
static __always_inline __u32 questions_reserve(struct questions *all, __u32 count)
{
	return __sync_fetch_and_add(&all->latest, count) + 1;
}

static __always_inline __u32 answered_key(__u32 slot, __u32 asker)
{
	return slot << ASKER_BITS | asker;
}

/*
 * Counts a question of this @kind at its server, and returns its further flags. A server answers
 * the requests of a router whose key is wrong, so those say nothing of whether it used to answer
 * its Registers.
 */
static __always_inline __u32 question_count(const struct question_work *q, enum question_kind kind)
{
	struct lcaf_server *server = lookup_index(&lcaf_server, q->server);
	const __u32 *kinds;

	if (!server || server->first_ns > q->now_ns)
		return 0;
	__sync_fetch_and_add(&server->questions[kind].asked, 1);
	if (server->waiting_ns > q->stale_ns)
		return 0;
	kinds = lookup_index(&lcaf_answered, answered_key(q->server, asker_of(q)));
	if (!kinds)
		return 0;
	if (kind == QUESTION_REQUEST || *kinds & BIT(QUESTION_REGISTER))
		server->waiting_ns = q->now_ns;
	return *kinds >> kind & 1 ? QUESTION_IS_FAMILIAR : 0;
}

/* Writes the question q->number, and counts it if its @flags say so. */
GLOBAL(int question_put(const struct question_work *q, __u32 flags))
{
	struct questions *all = &tracker_work->questions;
	struct question *question;
	__u32 *chain;

	if (!q)
		return 0;
	if (flags & QUESTION_COUNTS)
		flags |= question_count(q, question_kind(flags));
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
	question->flags = flags | round_of(q->number);
	question->previous = __sync_lock_test_and_set(chain, q->number);
	questions_sweep(all, q);
	return 0;
}

/* For an answer that matches nothing. Only a mirror changes the order. */
static __always_inline void answer_put_early(struct questions *all, struct question_work *q,
					     __u32 outcome)
{
	if (frame_is_outgoing())
		return;
	q->subject.outcome = outcome;
	q->number = questions_reserve(all, 1);
	question_put(q, QUESTION_EARLY);
}

static __always_inline void note_answered(const struct question *question)
{
	const __u32 key = answered_key(question->server, question->asker),
		    kind = 1U << question_kind(question->flags);
	__u32 *kinds = map_lookup(&lcaf_answered, &key);

	if (unlikely(!kinds))
		map_insert(&lcaf_answered, &key, &kind);
	else if (unlikely(!(*kinds & kind)))
		*kinds |= kind;
}

/* Counts it, unless that has been done. A late answer only shows that the server is alive. */
GLOBAL(int question_answered(const struct question_work *q, struct question *question,
			     enum lookup_result result, bool timed))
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
	if (!(question->flags & QUESTION_IS_FAMILIAR))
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

	return number && question->asker == asker_of(q) && waits(question, q->now_ns);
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
	question_clear(early, QUESTION_EARLY);
	return (__u32)early->subject.outcome;
}

#endif
