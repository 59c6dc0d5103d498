/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Reports a frame to userspace. Nothing here can change a verdict. */
#ifndef LCAF_BPF_LIB_EVENTS_H
#define LCAF_BPF_LIB_EVENTS_H

#include "lib/judged.h"
#include "lib/rate.h"

#define EVENTS_PER_SECOND 1000 /* for each reason, in bursts of as many */
#define RING_OPEN_BYTES (EVENT_RING_BYTES / 2)
#define RING_QUOTA_BYTES (RING_OPEN_BYTES / POLICY_FAULTS)

#define EVENT_INTERVAL_NS (NSEC_PER_SEC / EVENTS_PER_SECOND)
#define EVENT_LIMIT \
	(&(const struct rate_limit){ EVENT_INTERVAL_NS, NSEC_PER_SEC - EVENT_INTERVAL_NS })

static __always_inline bool event_is_due(enum lcaf_reason reason, __u64 now)
{
	const __u64 *bucket = lookup_index(&lcaf_event_rate, reason);

	return bucket && !bucket_is_empty(RELOAD(*bucket), EVENT_LIMIT, now);
}

/*
 * The first half of the ring is open to all. Of the second, each reason has its quota, so that with
 * no reader a flood of one leaves room for the others. A quota is free again once it has been read.
 */
static __always_inline bool within_quota(enum lcaf_reason reason, __u32 size)
{
	const __u64 read = ring_read_position(&lcaf_events);
	const __u64 written = ring_write_position(&lcaf_events);
	struct ring_quota *quota = &AT(classifier_work->quotas, reason);

	if (written - read < RING_OPEN_BYTES)
		return true;
	if (read >= quota->until)
		quota->bytes = 0;
	if (quota->bytes + size > RING_QUOTA_BYTES)
		return false;
	__sync_fetch_and_add(&quota->bytes, size);
	quota->until = written + size;
	return true;
}

_Static_assert(offsetof(struct walk, headroom) + sizeof(struct lcaf_event) ==
		       offsetof(struct walk, frame),
	       "an event is built right in front of its frame");

/*
 * Returns whether the ring had room. A dynptr would need no headroom, but recent kernels take its
 * write for a change to the packet, and then refuse the program behind the libxdp dispatcher.
 */
static __always_inline bool event_emit(struct message *m, const struct decision *v, bool enforced)
{
	struct lcaf_event *event = (struct lcaf_event *)m->walk.headroom;

	*event = (struct lcaf_event){
		.time_ns = precise_now(),
		.ifindex = m->ifindex,
		.frame_len = m->frame_len,
		.sender = m->walk.sender,
		.captured = (__u16)min_u32(m->frame_len, FRAME_MAX),
		.at = (__u16)v->at,
		.type = v->type,
		.message = m->walk.found.message,
		.reason = v->reason,
		.action = v->action,
		.enforced = enforced,
		.profile = m->walk.options.profile.id,
		.ecms = m->walk.found.ecms,
	};
	return ring_write(&lcaf_events, event,
			  sizeof(*event) + bounded(event->captured, FRAME_MAX + 1));
}

GLOBAL(int report(struct message *m, struct lcaf_counters *counters, const struct decision *v,
		  bool enforced))
{
	__u64 *bucket = v ? lookup_index(&lcaf_event_rate, v->reason) : NULL;

	if (!m || !counters || !bucket)
		return 0;
	if (!bucket_take(bucket, EVENT_LIMIT, m->now_ns))
		counters->events_limited++;
	else if (within_quota(v->reason, BPF_RINGBUF_HDR_SZ + (__u32)sizeof(struct lcaf_event) +
						 min_u32(m->frame_len, FRAME_MAX)) &&
		 event_emit(m, v, enforced))
		counters->events++;
	else
		counters->events_overflow++;
	return 0;
}

/* Of a frame with several messages, `replay` is told of the first that fares worst. */
static __always_inline void tell_replay(const struct message *m)
{
	const struct decision *v = &m->judgement.decision;
	struct lcaf_dry_run *run = &classifier_work->dry_run;

	if (!run->lisp || v->action > run->action || (!run->reason && !run->action)) {
		run->action = v->action;
		run->reason = decision_reason(v, &m->walk);
	}
	run->lisp = true;
	run->message = m->walk.found.message;
}

/* Reports a verdict, unless that is to pass. A flood of one reason is spared the call. */
static __always_inline void announce(struct message *m, struct lcaf_counters *counters,
				     enum verdict verdict)
{
	if (dry_running)
		tell_replay(m);
	if (verdict == VERDICT_PASS || verdict == VERDICT_SESSION_REFUSED)
		return;
	if (event_is_due(m->judgement.decision.reason, m->now_ns))
		report(m, counters, &m->judgement.decision, verdict == VERDICT_DROP);
	else
		counters->events_limited++;
}

#endif
