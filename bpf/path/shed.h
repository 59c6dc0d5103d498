/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The path of a frame that is shed: it is counted, and gets no row. Once a CPU has shed one, it
 * tries to shed the next by its headers alone. That takes no turn of any rate, so a frame that
 * could take one, or make an event, goes the whole way.
 */
#ifndef LCAF_BPF_PATH_SHED_H
#define LCAF_BPF_PATH_SHED_H

#include "judge/flood.h"
#include "path/account.h"
#include "path/frame_load.h"
#include "track/answers/requests.h"

/* From the start of a UDP header to the end of the nonce. */
#define TRANSPORT_BYTES_NEEDED (UDP_HEADER + MESSAGE_HEADER)

/*
 * What is shed may have been an answer, so its question must not count against the server. A reply
 * may come from an ETR, and is known by its nonce. That is looked up without the lock, since a
 * wrong find only excuses a server.
 */
GLOBAL(int excuse_server(struct scratch *s, bool is_reply))
{
	struct questions *all = &tracker_work->questions;
	struct question_work *q;

	if (!s)
		return 0;
	q = &s->question;
	q->server = server_of_address(&s->walk.sender);
	/* By the coarse clock, so that a flood writes this only once a tick. */
	q->now_ns = s->now_ns;
	note_missed_answers(q->server, q->now_ns + COARSE_LAG_NS);
	if (!is_reply)
		return 0;
	q->hash = request_hash(unread_nonce(&s->walk));
	question_find(all, q, FIND_WAITING);
	if (q->open)
		note_missed_answers(question_at(all, q->open)->server,
				    question_at(all, q->open)->asked_ns);
	return 0;
}

/* Spares most frames of a flood the call. */
static __always_inline void excuse_if_answer(struct scratch *s)
{
	const struct lcaf_server *server = lookup_index(&lcaf_server, first_way(&s->walk.sender));
	const struct questions *all = &tracker_work->questions;
	const bool is_reply = s->walk.ip.protocol == PROTO_UDP && is_answer(unread_type(s));

	if ((server && server->first_ns) || (is_reply && all->latest))
		excuse_server(s, is_reply);
}

static __always_inline void count_shed(struct scratch *s, struct lcaf_counters *counters)
{
	blame_flood(s);
	counters->reasons[REASON_FLOOD]++;
	counters->dropped++;
	excuse_if_answer(s);
}

static __always_inline enum verdict account_shed(struct scratch *s, struct lcaf_counters *counters)
{
	count_shed(s, counters);
	announce(s, counters, VERDICT_DROP);
	return VERDICT_DROP;
}

/* Whether the first @len bytes, in w->frame, show that it is LISP control. */
static __always_inline bool start_shows_control(struct walk *w, __u32 len)
{
	__u32 at, end;

	if (!start_walk(w, len))
		return false;
	at = read_outer_ip(w, RELOAD(w->found.ip_at), len, FRAME_MAX);
	if (at == STOP || (w->ip.end > len && at + TRANSPORT_BYTES_NEEDED > len))
		return false;
	w->found.payload_at = at;
	end = min_u32(len, w->ip.end);
	if (w->ip.protocol == PROTO_TCP)
		return is_segment(w, at, end);
	return w->ip.protocol == PROTO_UDP && is_control(w, at, end);
}

/* Returns whether it has. */
GLOBAL(bool shed_by_headers(frame_source *frame, struct scratch *s, struct lcaf_counters *counters))
{
	struct judge_context c;

	if (!s || !counters)
		return false;
	c = policy_take(s);
	s->now_ns = coarse_now(&s->clock);
	if (!c.pages || !has_flood(c.head) || !c.head->policy.enforce ||
	    !bucket_is_empty(RELOAD(c.head->first.flood.full_at), &c.head->first.flood.others,
			     s->now_ns)) {
		s->flood.goes_on = false;
		return false;
	}
	if (event_is_due(REASON_FLOOD, s->now_ns))
		return false;
	s->frame_len = frame_load_start(frame, s->walk.frame);
	if (!start_shows_control(&s->walk, RELOAD(s->frame_len)) || is_spared(&c, s, false))
		return false;
	count_shed(s, counters);
	counters->events_limited++;
	if (dry_running)
		tell_replay(s);
	return true;
}

#endif
