/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Reports a frame to userspace. Nothing here can change a verdict. */
#ifndef LCAF_BPF_EVENTS_H
#define LCAF_BPF_EVENTS_H

#include "rate.h"

#define EVENTS_PER_SECOND 1000 /* for each reason, in bursts of as many */

static __always_inline bool event_allowed(struct scratch *s)
{
	const struct rate_limit limit = {
		.interval_ns = NSEC_PER_SEC / EVENTS_PER_SECOND,
		.tolerance_ns = NSEC_PER_SEC - NSEC_PER_SEC / EVENTS_PER_SECOND,
	};
	__u64 *bucket = lookup_index(&lcaf_event_rate, s->judgement.verdict.reason);

	return bucket && bucket_take(bucket, &limit, coarse_now(s));
}

_Static_assert(offsetof(struct walk, headroom) + sizeof(struct lcaf_event) ==
		       offsetof(struct walk, frame),
	       "an event is built right in front of its frame");

__global int event_emit(struct scratch *s, bool enforced);

/*
 * Returns whether the ring had room. A dynptr would need no headroom, but recent kernels take its
 * write for a change to the packet, and then refuse the program behind the libxdp dispatcher.
 */
__global int event_emit(struct scratch *s, bool enforced)
{
	const struct verdict *v;
	struct lcaf_event *event;

	if (!s)
		return false;
	v = &s->judgement.verdict;
	event = (struct lcaf_event *)s->walk.headroom;
	*event = (struct lcaf_event){
		.time_ns = bpf_ktime_get_ns(),
		.ifindex = s->ifindex,
		.frame_len = s->frame_len,
		.sender = s->walk.sender,
		.captured = (__u16)min_u32(s->frame_len, FRAME_MAX),
		.at = (__u16)v->at,
		.type = v->type,
		.message = s->walk.found.message,
		.reason = v->reason,
		.action = v->action,
		.enforced = enforced,
		.profile = s->walk.options.profile.id,
		.ecms = s->walk.found.ecms,
	};
	return !bpf_ringbuf_output(&lcaf_events, event,
				   sizeof(*event) + bounded(event->captured, FRAME_MAX + 1), 0);
}

static __always_inline void report(struct scratch *s, struct lcaf_counters *counters, bool enforced)
{
	if (!event_allowed(s))
		counters->events_limited++;
	else if (event_emit(s, enforced))
		counters->events++;
	else
		counters->events_overflow++;
}

#endif
