/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The paths of a TCP segment, and of the messages in it: a router's, and a server's. */
#ifndef LCAF_BPF_PATH_TCP_H
#define LCAF_BPF_PATH_TCP_H

#include "path/track.h"
#include "track/tcp/sessions.h"

/*
 * A callback of bpf_loop() would take a call frame from all that is below it, so these are plain
 * loops. They cover 64 KiB of the shortest messages, and one that was carried over; any more count
 * as unread.
 */
#define SHORTEST_REGISTRATION 76 /* That is a withdrawal of an IPv4 host, under SHA-1. */
#define SEGMENT_REGISTRATIONS_MAX (65536 / SHORTEST_REGISTRATION + 1)
#define ANSWERS_PER_CALL 60 /* There are as many calls, and an answer has 19 bytes or more. */

/* Judges a segment as a whole. It is no message, and is counted here only if it is refused. */
static __always_inline void admit_segment(struct message *m)
{
	struct judge_context c = policy_take(m);
	struct lcaf_counters *counters;

	policy_configure(policy_of(c.head), &m->walk);
	snapshot_policy(m, c.head);
	judge_fault(policy_of(c.head), &m->walk, &m->judgement);
	message_set_time(m);
	if (unlikely(has_flood(c.head)) && !is_of_admitted_session(m) &&
	    judge_flood(m) != VERDICT_PASS)
		blame_flood(m);
	else if (c.head)
		judge_segment(&c);
	/* `flood` has taken the policy again, whose mode may be newer than the snapshot's. */
	m->segment_verdict = m->verdict =
		m->flood_verdict ?: apply_mode(m, m->judgement.decision.action);
	barrier();
	counters = lookup_index(&lcaf_counters, 0);
	if (unlikely(m->flood_verdict == VERDICT_DROP) || !counters)
		return;
	if (m->verdict != VERDICT_PASS && !m->snapshot.options.untracked)
		track_sender(m, m->verdict);
	count_verdict(m, counters, m->verdict);
	announce(m, counters, m->verdict);
}

/* Returns whether the segment's session is to be followed. What this host sends is not judged. */
GLOBAL(bool start_segment(struct scratch *s))
{
	struct segment *g;

	if (s && !frame_is_outgoing())
		admit_segment(&s->classifier.message);
	barrier();
	g = segment_of(s);
	return g && s->classifier.message.flood_verdict != VERDICT_DROP &&
	       segment_identify(&s->tracker, &s->classifier.message, g);
}

GLOBAL(bool track_segment(struct scratch *s, struct lcaf_session *session))
{
	struct segment *g = segment_of(s);

	return g && segment_open(&s->tracker, &s->classifier.message, g, session);
}

GLOBAL(enum next_message next_message(frame_source *frame, struct scratch *s))
{
	struct segment *g = segment_of(s);
	enum next_message next;

	if (!g)
		return NEXT_NONE;
	next = segment_next(frame, &s->tracker, g, &s->classifier.message.walk);
	s->classifier.message.frame_len = g->data_at + g->message_size;
	return next;
}

GLOBAL(int track_segment_end(struct scratch *s, struct lcaf_session *session))
{
	struct segment *g = segment_of(s);

	if (g)
		segment_close(&s->tracker, &s->classifier.message, g, session);
	return 0;
}

static __always_inline void handle_registrations(frame_source *frame, struct scratch *s,
						 enum verdict (*handle)(struct scratch *s))
{
	__no_unroll
	for (__u32 i = 0; i < SEGMENT_REGISTRATIONS_MAX; i += STEPS_UNROLLED) {
		__unroll
		for (__u32 k = 0; k < STEPS_UNROLLED; k++) {
			handle(s);
			if (next_message(frame, s) != NEXT_REGISTRATION)
				return;
		}
	}
}

/* A server's message is not judged. Returns whether more follow. */
GLOBAL(bool track_some_answers(frame_source *frame, struct scratch *s))
{
	if (!s)
		return false;
	__no_unroll
	for (__u32 i = 0; i < ANSWERS_PER_CALL; i++) {
		read_answer(&s->classifier.message.walk);
		track_tcp_answer(s->slot);
		if (next_message(frame, s) != NEXT_ANSWER)
			return false;
	}
	return true;
}

static __always_inline void track_answers(frame_source *frame, struct scratch *s)
{
	__no_unroll
	for (__u32 i = 0; i < ANSWERS_PER_CALL && track_some_answers(frame, s); i++)
		;
}

/*
 * A router's segment holds Registrations, each of which goes to @handle if there is one. A server's
 * holds its answers.
 */
static __always_inline void read_segment(frame_source *frame, struct scratch *s,
					 enum verdict (*handle)(struct scratch *s))
{
	struct lcaf_session *session;
	enum next_message first;

	if (!start_segment(s))
		return;
	session = session_lookup(&s->tracker);
	if (!track_segment(s, session))
		return;
	first = next_message(frame, s);
	if (first == NEXT_REGISTRATION && handle)
		handle_registrations(frame, s, handle);
	else if (first == NEXT_ANSWER)
		track_answers(frame, s);
	track_segment_end(s, session);
}

#endif
