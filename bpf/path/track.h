/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The last stage: what a classified message means for its router, its rows and its server. */
#ifndef LCAF_BPF_PATH_TRACK_H
#define LCAF_BPF_PATH_TRACK_H

#include "path/scratch.h"
#include "track/answers/exchange.h"
#include "track/routers.h"

#define RECORDS_MAX 255

/* Reports under the router's address. A server's TCP message first gets its length back. */
GLOBAL(int report_changes(struct scratch *s))
{
	struct lisp_ip sender;
	struct message *m;

	if (!s)
		return 0;
	m = &s->classifier.message;
	if (m->walk.found.tcp)
		answer_restore_length(&m->walk);
	sender = m->walk.sender;
	m->walk.sender = s->tracker.exchange.router;
	for (__u32 i = 0; i < ARRAY_SIZE(s->tracker.row.changes); i++)
		if (s->tracker.row.changes[i])
			report(m, lookup_index(&lcaf_counters, 0),
			       &(struct decision){ ACTION_LOG, s->tracker.row.changes[i], NO_TYPE,
						   s->tracker.row.record.body },
			       false);
	m->walk.sender = sender;
	return 0;
}

/* Ends the work on a record. Returns whether the message has another. */
static __always_inline bool record_end(struct scratch *s)
{
	const struct message *m = &s->classifier.message;
	struct row_work *r = &s->tracker.row;

	if (unlikely(m->snapshot.options.changes_logged) && r->changes[0] | r->changes[1])
		report_changes(s);
	r->changes[0] = r->changes[1] = REASON_NONE;
	return r->next_record < m->walk.found.records;
}

GLOBAL(bool track_registered(__u32 slot))
{
	struct scratch *s = scratch_at(slot);

	if (!s)
		return false;
	s->tracker.row.is_contested =
		is_contested(&s->classifier.tables, s->tracker.row.next_record);
	follow_registered(&s->tracker, &s->classifier.message);
	return record_end(s);
}

GLOBAL(bool track_notified(__u32 slot))
{
	struct scratch *s = scratch_at(slot);

	if (!s)
		return false;
	follow_notified(&s->tracker, &s->classifier.message.walk);
	return record_end(s);
}

/* A callback of bpf_loop() would cost each record a call, and all below it a frame. */
static __always_inline void for_each_record(bool (*track)(__u32 slot), __u32 slot)
{
	__no_unroll
	for (__u32 i = 0; i < RECORDS_MAX; i += STEPS_UNROLLED) {
		__unroll
		for (__u32 k = 0; k < STEPS_UNROLLED; k++)
			if (!track(slot))
				return;
	}
}

GLOBAL(bool track_left_out(__u32 slot))
{
	struct scratch *s = scratch_at(slot);

	if (!s)
		return false;
	follow_left_out(&s->tracker, s->tracker.row.next_record++);
	record_end(s);
	return s->tracker.row.next_record < (s->tracker.exchange.subject.parts.shape & SHAPE_COUNT);
}

static __always_inline void track_register(struct scratch *s)
{
	const struct message *m = &s->classifier.message;
	struct tracker *t = &s->tracker;

	t->session.admitted |= is_admitted(m);
	if (t->exchange.asks) {
		t->exchange.shape = shape_of(&m->walk);
		t->exchange.shape_mask = ~0U;
	}
	barrier();
	for_each_record(track_registered, s->slot);
	if (unlikely(t->row.made))
		evict_rows(t);
}

/* A Map-Notify that names no record of a Map-Register may answer a request. */
static __always_inline void track_answer(struct scratch *s)
{
	const struct walk *w = &s->classifier.message.walk;
	struct tracker *t = &s->tracker;

	pair_take(&t->exchange, false);
	if (w->found.message == MSG_MAP_REQUEST)
		t->exchange.is_sent_on = goes_to_server(&t->exchange, &s->classifier.message);
	if (w->found.message == MSG_MAP_NOTIFY && w->found.records) {
		t->exchange.shape = t->exchange.answer_records = w->found.records;
		t->exchange.shape_mask = SHAPE_COUNT;
		for_each_record(track_notified, s->slot);
	}
	if (!RELOAD(t->exchange.named))
		request_answer(t, w);
}

/* A request that a Map-Resolver sends on is its answer, and then a question to the Map-Server. */
GLOBAL(int track_sent_on(struct tracker *t, const struct message *m))
{
	if (!t || !m)
		return 0;
	lock_release(t);
	tracker_open(t, m, false);
	exchange_open(t, m, false);
	t->part = PART_REQUEST;
	return 0;
}

/* Tracks a datagram, in either direction, or a Registration over TCP. */
static __always_inline void track_message(struct scratch *s)
{
	const struct message *m = &s->classifier.message;
	struct tracker *t = &s->tracker;
	struct exchange *q = &t->exchange;

	/* This goes through memory, so that the verifier follows each part once. */
	t->part = part_of(m);
	if (!frame_is_outgoing() && !m->snapshot.options.untracked)
		track_router(m);
	if (!RELOAD(t->part))
		return;
	tracker_open(t, m, RELOAD(t->part) == PART_ANSWER);
	q->is_new_lookup = true;
	q->asks = RELOAD(t->part) == PART_REGISTER && !m->snapshot.options.untracked &&
		  m->verdict != VERDICT_DROP && wants_answer(&m->walk);
	if (RELOAD(q->asks) || RELOAD(t->part) != PART_REGISTER)
		exchange_open(t, m, RELOAD(t->part) == PART_ANSWER);
	else if (!q->tcp && m->verdict != VERDICT_DROP)
		pair_take_unasking(q, m->now_ns);
	barrier();
	if (t->part == PART_REGISTER)
		track_register(s);
	else if (t->part == PART_ANSWER && answer_is_readable(t, m))
		track_answer(s);
	barrier();
	if (unlikely(q->is_sent_on))
		track_sent_on(t, m);
	if (RELOAD(t->part) == PART_REQUEST)
		request_ask(t, &m->walk);
	lock_release(t);
	t->row.next_record = 0;
	if (unlikely(has_left_out(q))) {
		count_omission(q);
		for_each_record(track_left_out, s->slot);
	}
}

/* Tracks an Ack or a Reject, after read_answer(). */
GLOBAL(int track_tcp_answer(__u32 slot))
{
	struct scratch *s = scratch_at(slot);
	const struct message *m = s ? &s->classifier.message : NULL;

	if (!m || m->walk.found.fault || !m->walk.found.items)
		return 0;
	tracker_open(&s->tracker, m, true);
	exchange_open(&s->tracker, m, true);
	if (unlikely(is_reject(&m->walk)))
		count_reject(&s->tracker.exchange);
	barrier();
	follow_acked(&s->tracker, m);
	return record_end(s);
}

#endif
