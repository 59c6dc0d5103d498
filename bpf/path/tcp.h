/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The paths of a TCP segment, and of the messages in it: a router's, and a server's. */
#ifndef LCAF_BPF_PATH_TCP_H
#define LCAF_BPF_PATH_TCP_H

#include "path/classify.h"
#include "track/answers/rows.h"
#include "track/tcp/sessions.h"

/*
 * A callback of bpf_loop() would take a call frame from all that is below it, so these are plain
 * loops. They cover 64 KiB of the shortest messages, and one that was carried over; any more count
 * as unread.
 */
#define SHORTEST_REGISTRATION 76 /* a withdrawal of an IPv4 host, under SHA-1 */
#define SEGMENT_REGISTRATIONS_MAX (65536 / SHORTEST_REGISTRATION + 1)
#define ANSWERS_PER_CALL 60 /* and as many calls: an answer has 19 bytes or more */

GLOBAL(enum verdict admit_segment(struct scratch *s, struct lcaf_counters *counters))
{
	enum verdict verdict;

	if (!s || !counters)
		return VERDICT_PASS;
	verdict = apply_mode(s, examine_segment(s));
	if (unlikely(s->flood.verdict == VERDICT_DROP))
		return account_shed(s, counters);
	account_segment(s, counters, verdict);
	return verdict;
}

static __always_inline void classify_registrations(frame_source *frame, struct scratch *s,
						   struct lcaf_counters *counters)
{
	__no_unroll
	for (__u32 i = 0; i < SEGMENT_REGISTRATIONS_MAX; i += STEPS_UNROLLED) {
		__unroll
		for (__u32 k = 0; k < STEPS_UNROLLED; k++) {
			classify_message(s, counters);
			if (segment_next(frame, s) != NEXT_REGISTRATION)
				return;
		}
	}
}

GLOBAL(int take_profile(struct walk *w))
{
	if (w)
		policy_configure(policy_of(policy_head()), w);
	return 0;
}

/* A server's message is not judged. Returns whether more follow. */
GLOBAL(bool classify_some_answers(frame_source *frame, struct scratch *s))
{
	if (!s)
		return false;
	take_profile(&s->walk);
	__no_unroll
	for (__u32 i = 0; i < ANSWERS_PER_CALL; i++) {
		read_answer(&s->walk);
		track_answer(s);
		if (segment_next(frame, s) != NEXT_ANSWER)
			return false;
	}
	return true;
}

static __always_inline void classify_answers(frame_source *frame, struct scratch *s)
{
	__no_unroll
	for (__u32 i = 0; i < ANSWERS_PER_CALL; i++)
		if (!classify_some_answers(frame, s))
			return;
}

/* A router's segment holds Registrations, and a server's holds its answers. */
static __always_inline enum verdict classify_segment(frame_source *frame, struct scratch *s,
						     struct lcaf_counters *counters)
{
	enum next_message first;

	s->session.verdict = admit_segment(s, counters);
	if (s->flood.verdict == VERDICT_DROP || !segment_open(s))
		return s->session.verdict;
	first = segment_next(frame, s);
	if (first == NEXT_REGISTRATION)
		classify_registrations(frame, s, counters);
	else if (first == NEXT_ANSWER)
		classify_answers(frame, s);
	segment_close(s);
	return s->session.verdict;
}

#endif
