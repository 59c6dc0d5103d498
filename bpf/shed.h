/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The path of a frame that is shed: it is counted, and gets no row. Once a CPU has shed one, it
 * tries to shed the next by its headers alone. That writes nothing that CPUs share, so a frame
 * that could take a turn of the rate, or make an event, goes the whole way.
 */
#ifndef LCAF_BPF_SHED_H
#define LCAF_BPF_SHED_H

#include "account.h"
#include "flood.h"
#include "frame_load.h"

/* From the start of a UDP header to the end of the nonce. */
#define TRANSPORT_BYTES_NEEDED (UDP_HEADER + MESSAGE_HEADER)

static __always_inline void count_shed(struct scratch *s, struct lcaf_counters *counters)
{
	blame_flood(s);
	counters->reasons[REASON_FLOOD]++;
	counters->dropped++;
}

static __always_inline enum fate account_shed(struct scratch *s, struct lcaf_counters *counters)
{
	count_shed(s, counters);
	announce(s, counters, FATE_DROP);
	return FATE_DROP;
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

__global bool shed_by_headers(frame_source *frame, struct scratch *s,
			      struct lcaf_counters *counters);

/* Returns whether it has. */
__global bool shed_by_headers(frame_source *frame, struct scratch *s,
			      struct lcaf_counters *counters)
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
