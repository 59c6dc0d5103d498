/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Remembers questions, matches answers to them and counts both: see track/questions.h. The caller
 * holds a lock that follows from the exchange's hash, so a question and its answer cannot miss each
 * other.
 */
#ifndef LCAF_BPF_TRACK_ANSWERS_RING_H
#define LCAF_BPF_TRACK_ANSWERS_RING_H

#include "track/answers/pairs.h"
#include "track/answers/servers.h"

#define CHAIN_STEPS_MAX 20 /* A chain has four on average, when the whole ring is in use. */
#define LATEST_ANSWER_NS REGISTRATION_LIFETIME_NS
#define EARLIEST_ANSWER_NS NSEC_PER_SEC
#define RIVAL_NS (3 * ANSWER_DUE_NS) /* an older question is taken to be lost */
/* A number is reserved before its question is written, so two CPUs can put so many out of order. */
#define DISORDER_MAX 1024
#define SWEEP_LAG_MAX 256 /* The sweep may lag by one full Map-Register. */

static __always_inline struct question *question_at(__u32 number)
{
	return &AT(tracker_work->questions.ring, number);
}

static __always_inline __u32 *chain_of(__u64 hash)
{
	return &AT(tracker_work->questions.chains, hash >> 32);
}

/*
 * Starts to load the chain of q->hash and the likeliest slot of the pair, which are seldom in a
 * cache. BPF has no prefetch, but nothing waits for these loads, so they overlap with the misses of
 * a lookup that follows at once.
 */
static __always_inline void question_prefetch(const struct exchange *q)
{
	const struct lcaf_pair *pair = lookup_index(&lcaf_pair, q->pair);

	(void)RELOAD(*chain_of(q->hash));
	if (pair)
		(void)(RELOAD(pair->first_ns), RELOAD(pair->requests.asked),
		       RELOAD(pair->registers.waiting));
}

/* NULL if its slot has gone to another address since. */
static __always_inline struct lcaf_server *server_asked(const struct question *question)
{
	struct lcaf_server *server = lookup_index(&lcaf_server, question_server(question));

	return server && server->first_ns <= question_time(question) ? server : NULL;
}

/* Returns whether it had the @flag. */
static __always_inline bool question_clear(struct question *question, __u64 flag)
{
	return question->state & flag && __sync_fetch_and_and(&question->state, ~flag) & flag;
}

/* Returns NULL if it has none, or if the slot has gone to another pair since. */
static __always_inline struct lcaf_pair *pair_asking(const struct question *question)
{
	struct lcaf_pair *pair = lookup_index(&lcaf_pair, question->link.pair);

	return pair && pair->first_ns <= question_time(question) ? pair : NULL;
}

/* Without its pair, a question could be anyone's. */
static __always_inline bool is_asked_by(const struct question *question,
					const struct lisp_ip *router)
{
	const struct lcaf_pair *pair = pair_asking(question);

	return !pair || ip_equals(&pair->router, router);
}

static __always_inline bool has_hash(const struct question *question, __u64 hash)
{
	return question->link.tag == (hash & QUESTION_TAG_MASK);
}

static __always_inline bool waits(const struct question *question, __u64 now_ns)
{
	return question->state & QUESTION_OPEN && !is_overdue(question_time(question), now_ns);
}

#define LIKENESS_MAX 8

/*
 * Nonces repeat. The router's own question is the likeliest, then one that is waiting, and then a
 * Register of the message's shape.
 */
static __always_inline __u32 likeness(const struct exchange *q, const struct question *question)
{
	return 1U + 4U * (question->link.pair == q->pair) + 2U * waits(question, q->now_ns) +
	       !((question->subject.parts.shape ^ q->shape) & q->shape_mask);
}

/* Of an open question. Two different Registers with one nonce may have a record in common. */
static __always_inline void note_rival(struct exchange *q, const struct question *question)
{
	if (!q->shape_mask || q->now_ns > question_time(question) + RIVAL_NS ||
	    (question_server(question) != q->server && q->server != NO_SERVER))
		return;
	if (q->found.open_shape && q->found.open_shape != question->subject.parts.shape)
		q->is_ambiguous = true;
	q->found.open_shape = question->subject.parts.shape;
}

/* Returns whether no older question could fit better. */
GLOBAL(bool question_note(struct exchange *q, const struct question *question, __u32 number))
{
	if (!q || !question)
		return true;
	if (question->state & QUESTION_EARLY) {
		if (q->now_ns <= question_time(question) + EARLIEST_ANSWER_NS &&
		    (!q->found.early || question_server(question) == q->server))
			q->found.early = number;
		return false;
	}
	if (!q->found.asked)
		q->found.asked = number;
	if (question_server(question) == q->server &&
	    likeness(q, question) > q->found.own_likeness) {
		q->found.own_likeness = likeness(q, question);
		q->found.own = number;
	}
	if (question->state & QUESTION_OPEN) {
		note_rival(q, question);
		if (!q->found.twin)
			*(q->found.open ? &q->found.twin : &q->found.open) = number;
	}
	return q->found.own_likeness == LIKENESS_MAX;
}

/*
 * The older a question is, the likelier it is in no cache, so a search goes no further than it
 * must.
 */
enum search_depth {
	FIND_WAITING, /* Finds the questions that wait for their answer, and early answers. */
	FIND_OPEN,    /* Finds only the newest that is open, also if it is overdue. */
	FIND_ANY,     /* Also finds those that have been answered. */
};

/* Follows a chain from @number on, through the @span numbers up to @latest. */
GLOBAL(int question_walk(struct exchange *q, __u32 number, __u32 latest, __u32 span))
{
	__no_unroll
	for (__u32 i = 0; q && i < CHAIN_STEPS_MAX && latest - number < span; i++) {
		const struct question *question = question_at(number);
		__s32 back;

		if (q->now_ns > question_time(question) + LATEST_ANSWER_NS ||
		    (has_hash(question, q->hash) && question_note(q, question, number)))
			break;
		back = question_distance(question);
		if (!back)
			break;
		number = (__u32)opaque(number - (__u32)back);
	}
	return 0;
}

/* Sets q->found. The question that an answer is to is mostly the newest, which takes no call. */
static __always_inline void question_find(struct exchange *q, enum search_depth depth)
{
	const struct questions *all = &tracker_work->questions;
	const __u32 number = RELOAD(*chain_of(q->hash)), swept = RELOAD(all->swept),
		    latest = RELOAD(all->latest);
	const struct question *newest = question_at(number);
	__u32 span = QUESTIONS_KEPT;

	if (depth == FIND_WAITING ||
	    (depth == FIND_OPEN && q->now_ns > all->overdue_ns + LATEST_ANSWER_NS))
		span = min_u32(latest - swept + DISORDER_MAX, QUESTIONS_KEPT);
	q->found = (struct search){ .own = 0 };
	if (!number || latest - number >= span)
		return;
	if (depth != FIND_WAITING && has_hash(newest, q->hash) &&
	    (depth == FIND_OPEN ?
		     newest->state & QUESTION_OPEN :
		     question_server(newest) == q->server && likeness(q, newest) == LIKENESS_MAX))
		q->found.own = q->found.open = q->found.asked = number;
	else
		question_walk(q, number, latest, span);
}

/* Counts one that is overdue, or that is about to be overwritten. */
GLOBAL(int question_give_up(const struct exchange *q, struct question *question))
{
	enum question_end end = END_FORGOTTEN;
	struct lcaf_server *server;

	if (!q || !question || !question_clear(question, QUESTION_COUNTS))
		return 0;
	server = server_asked(question);
	if (!server)
		return 0;
	if (is_overdue(question_time(question), q->now_ns))
		end = overdue_end(server, q->watched_ns, question_time(question));
	else
		note_missed_answers(question_server(question), question_time(question));
	__sync_fetch_and_add(&server->questions[question->link.kind].ends[end], 1);
	return 0;
}

static __always_inline __u32 round_of(__u32 number)
{
	return number & QUESTIONS_KEPT ? 0 : QUESTION_ROUND;
}

/* A slot whose number has been reserved may yet be written, unless that was long ago. */
static __always_inline bool is_settled(const struct question *question, __u32 number, __u64 now_ns)
{
	const __u64 flags = RELOAD(question->state);

	if ((flags ^ round_of(number)) & QUESTION_ROUND &&
	    tracker_work->questions.latest - number < DISORDER_MAX)
		return false;
	return !(flags & (QUESTION_OPEN | QUESTION_COUNTS | QUESTION_EARLY)) ||
	       is_overdue(question_time(question), now_ns);
}

/*
 * Moves `swept` on by one, if it can. If two CPUs do that at once, it may only fall back a little.
 */
static __always_inline void question_sweep(const struct exchange *q)
{
	struct questions *all = &tracker_work->questions;
	const __u32 number = RELOAD(all->swept) + 1;
	struct question *oldest = question_at(number);

	if (number == RELOAD(all->latest) + 1 || !is_settled(oldest, number, q->now_ns))
		return;
	if (unlikely(oldest->state & (QUESTION_OPEN | QUESTION_COUNTS))) {
		all->overdue_ns = q->now_ns;
		question_give_up(q, oldest);
	}
	all->swept = number;
}

/* Each question sweeps one, and this a second one if the sweep has fallen behind. */
GLOBAL(int questions_catch_up(const struct exchange *q))
{
	struct questions *all = &tracker_work->questions;

	if (all->latest - all->swept > QUESTIONS_KEPT)
		all->swept = all->latest - QUESTIONS_KEPT;
	if (q)
		question_sweep(q);
	return 0;
}

/* Returns the first of @count new numbers. */
static __always_inline __u32 questions_reserve(__u32 count)
{
	return __sync_fetch_and_add(&tracker_work->questions.latest, count) + 1;
}

/*
 * Counts a question of this @kind for its pair and its server. A server answers the requests of a
 * router whose key is wrong, so those say nothing of whether it used to answer its Registers.
 */
static __always_inline void question_count(const struct exchange *q, enum question_kind kind)
{
	struct lcaf_server *server = lookup_index(&lcaf_server, q->server);
	struct lcaf_pair *pair = lookup_index(&lcaf_pair, q->pair);

	if (pair)
		exchanges_ask(exchanges_of(pair, kind, q->tcp), q->now_ns);
	if (!server || server->first_ns > q->now_ns)
		return;
	__sync_fetch_and_add(&server->questions[kind].asked, 1);
	if (pair && server->waiting_ns <= q->stale_ns &&
	    pair->registers.answered_ns | pair->tcp_registers.answered_ns |
		    (kind == QUESTION_REQUEST ? pair->requests.answered_ns : 0))
		server->waiting_ns = q->now_ns;
}

static __always_inline __s32 distance_back(__u32 number, __u32 previous)
{
	return previous && number - previous + DISORDER_MAX < QUESTIONS_KEPT ?
		       (__s32)(number - previous) :
		       0;
}

static __always_inline struct question_link link_of(const struct exchange *q,
						    enum question_kind kind, __u32 previous)
{
	return (struct question_link){ q->hash & QUESTION_TAG_MASK, kind & 1, q->pair & NO_PAIR,
				       (__u32)distance_back(q->number, previous) & 0xfffff };
}

/* Writes the question q->number, and counts it if its @flags say so. */
static __always_inline void question_put(const struct exchange *q, enum question_kind kind,
					 __u32 flags)
{
	struct question *question = question_at(q->number);
	__u32 *chain = chain_of(q->hash), previous, latest;

	if (flags & QUESTION_COUNTS)
		question_count(q, kind);
	if (unlikely(question->state & QUESTION_COUNTS))
		question_give_up(q, question);
	previous = RELOAD(*chain);
	question->subject = q->subject;
	question->link = link_of(q, kind, previous);
	barrier();
	question->state = q->now_us << QUESTION_TIME_SHIFT | q->server << QUESTION_SERVER_SHIFT |
			  flags | round_of(q->number);
	/* A question under another lock may have joined the chain meanwhile. */
	latest = __sync_lock_test_and_set(chain, q->number);
	if (unlikely(latest != previous))
		question->link = link_of(q, kind, latest);
	question_sweep(q);
	if (unlikely(q->number - tracker_work->questions.swept > SWEEP_LAG_MAX))
		questions_catch_up(q);
}

/* Keeps an answer that matches nothing, and leaves q->subject. Only a mirror changes the order. */
GLOBAL(int answer_put_early(struct exchange *q, __u64 outcome))
{
	union question_subject subject;

	if (!q || frame_is_outgoing())
		return 0;
	subject = q->subject;
	q->subject.outcome = outcome;
	q->number = questions_reserve(1);
	question_put(q, QUESTION_REGISTER, QUESTION_EARLY);
	q->subject = subject;
	return 0;
}

/* Counts it, unless that has been done. A late answer only shows that the server is alive. */
static __always_inline void question_answered(const struct exchange *q, struct question *question,
					      enum lookup_result result, bool timed)
{
	struct lcaf_server *server;
	struct lcaf_pair *pair;
	bool counts;
	__u32 us;

	if (unlikely(is_overdue(question_time(question), q->now_ns)))
		question_give_up(q, question);
	counts = question_clear(question, QUESTION_COUNTS);
	pair = pair_asking(question);
	if (pair)
		pair_answered(pair, q, question->link.kind, counts);
	server = server_asked(question);
	if (!server)
		return;
	server->last_answer_ns = q->now_ns;
	server->waiting_ns = 0;
	if (!counts)
		return;
	__sync_fetch_and_add(&server->questions[question->link.kind].ends[END_ANSWERED], 1);
	if (result == RESULT_NEGATIVE || result == RESULT_FORWARDED)
		__sync_fetch_and_add(
			result == RESULT_NEGATIVE ? &server->negative : &server->forwarded, 1);
	if (!timed || q->now_ns < question_time(question))
		return;
	us = (__u32)(q->now_us - (question->state >> QUESTION_TIME_SHIFT));
	__sync_fetch_and_add(&server->latency_sum_us, us);
	__sync_fetch_and_add(&AT(server->latency, latency_bucket(us)), 1);
}

/* Whether the question @number, which may be 0, is this router's and still waits for its answer. */
static __always_inline bool is_waiting(const struct exchange *q, __u32 number)
{
	const struct question *question = question_at(number);

	return number && waits(question, q->now_ns) && is_asked_by(question, &q->router);
}

/*
 * The question that an answer over UDP is to, or 0. The same nonce may have gone to two servers,
 * and an answer may come from a third address. One that was answered long ago has only had this
 * nonce too.
 */
static __always_inline __u32 question_for_answer(const struct exchange *q)
{
	const struct question *own = question_at(q->found.own);

	return q->found.own && (own->state & QUESTION_OPEN ||
				!is_overdue(question_time(own), q->now_ns)) ?
		       q->found.own :
		       q->found.open;
}

/* Takes the early answer that question_find() has found out of its chain's sight. */
static __always_inline __u64 early_take(const struct exchange *q)
{
	struct question *early = question_at(q->found.early);

	early->link.tag ^= 1;
	question_clear(early, QUESTION_EARLY);
	return early->subject.outcome;
}

/* Finds the question that an unread answer with q->nonce may be to, and excuses its server. */
static __always_inline void excuse_question(struct exchange *q)
{
	question_find(q, FIND_OPEN);
	if (q->found.open)
		note_missed_answers(question_server(question_at(q->found.open)),
				    question_time(question_at(q->found.open)));
}

#endif
