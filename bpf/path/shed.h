/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The path of a frame that is shed: it is counted, and gets no row. Once a CPU has shed one, it
 * tries to shed the next by its headers alone. That takes no turn of any rate, so a frame that
 * could take one, or make an event, goes the whole way.
 */
#ifndef LCAF_BPF_PATH_SHED_H
#define LCAF_BPF_PATH_SHED_H

#include "path/frame_load.h"
#include "path/track.h"
#include "track/tcp/sessions.h"

/* From the start of a UDP header to the end of the nonce. */
#define TRANSPORT_BYTES_NEEDED (UDP_HEADER + MESSAGE_HEADER)

/*
 * Counts and reports the frame. Most frames of a flood are spared the call that excuses a server.
 */
static __always_inline void account_shed(struct scratch *s)
{
	struct lcaf_counters *counters;
	struct message *m = &s->classifier.message;
	const struct lcaf_server *server = lookup_index(&lcaf_server, first_way(&m->walk.sender));
	const bool is_reply = m->walk.ip.protocol == PROTO_UDP && is_answer(unread_type(m));

	if ((server && server->first_ns) || (is_reply && tracker_work->questions.latest))
		excuse_server(&s->tracker.exchange, m, is_reply, unread_nonce(&m->walk));
	blame_flood(m);
	counters = lookup_index(&lcaf_counters, 0);
	if (!counters)
		return;
	counters->reasons[REASON_FLOOD]++;
	counters->dropped++;
	announce(m, counters, VERDICT_DROP);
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

/* Returns whether the frame's headers are enough to shed it. */
static __always_inline bool is_shed_by_headers(frame_source *frame, struct message *m)
{
	const struct judge_context c = policy_take(m);

	message_set_time(m);
	if (!c.pages || !has_flood(c.head) || !c.head->policy.enforce ||
	    !bucket_is_empty(RELOAD(c.head->first.flood.full_at), &c.head->first.flood.others,
			     m->now_ns)) {
		m->shedding = false;
		return false;
	}
	if (event_is_due(REASON_FLOOD, m->now_ns))
		return false;
	m->frame_len = frame_load_start(frame, m->walk.frame);
	return start_shows_control(&m->walk, RELOAD(m->frame_len)) && !is_spared(&c, m, false) &&
	       !(m->walk.ip.protocol == PROTO_TCP && is_of_admitted_session(m));
}

#endif
