/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The way of a frame that this host sends. It is not judged, counted or filed: it only asks, or
 * answers what has arrived.
 */
#ifndef LCAF_BPF_PATH_OUTGOING_H
#define LCAF_BPF_PATH_OUTGOING_H

#include "judge/asking.h"
#include "path/frame_load.h"
#include "path/tcp.h"
#include "track/answers/exchange.h"

#define DATAGRAMS_MAX 128 /* the kernel's limit for one send */
#define DATAGRAM_MAX (FRAME_MAX - STREAM_HEADERS_MAX)

GLOBAL(int take_snapshot(struct scratch *s))
{
	const union policy_page *head = policy_head();

	if (!s)
		return 0;
	policy_configure(policy_of(head), &s->walk);
	snapshot_policy(s, head);
	s->now_ns = coarse_now(&s->clock);
	return 0;
}

static long own_record_step(__u32 index, void *context)
{
	struct scratch *s = *(struct scratch **)context;

	if (!take_next_key(s))
		return until_last_item(s);
	row_lock(s);
	record_hash(s);
	record_ask(s);
	lock_release(s);
	return until_last_item(s);
}

/* Reads a datagram. Returns whether track_exchange() is to follow. */
GLOBAL(bool examine_outgoing(struct scratch *s))
{
	const struct walk_result *found;

	if (!s)
		return false;
	found = &s->walk.found;
	read_message(&s->walk);
	expect_answers(s);
	if (RELOAD(found->message) != MSG_MAP_REGISTER)
		return is_part_of_exchange(s);
	if (found->fault || found->partial)
		return false;
	register_open(s);
	s->row.next_item = 0;
	if (s->question.asks)
		bounded_loop(found->items, own_record_step, &s);
	return false;
}

/* Puts the next of several datagrams behind their common headers. Returns false after the last. */
GLOBAL(bool datagram_next(frame_source *frame, struct scratch *s))
{
	struct walk_result *found;
	__u32 at, whole;
	__u64 size;

	if (!s || s->outgoing.next >= s->frame_len)
		return false;
	found = &s->walk.found;
	at = found->payload_at + UDP_HEADER;
	whole = min_u32(source_datagram_size(frame), s->frame_len - s->outgoing.next);
	/* In this form Linux 6.1 can see that it is not zero. */
	size = bounded(min_u32(whole, DATAGRAM_MAX) - 1, DATAGRAM_MAX) + 1;
	*found = (struct walk_result){ .ip_at = found->ip_at,
				       .payload_at = found->payload_at,
				       .message_at = at,
				       .message_end = at + (__u32)size,
				       .partial = size < whole };
	s->walk.sender = s->outgoing.sender;
	if (at >= STREAM_HEADERS_MAX ||
	    !source_load(frame, s->outgoing.next, s->walk.frame + bounded(at, STREAM_HEADERS_MAX),
			 size))
		found->message_end = at;
	s->outgoing.next += whole;
	return true;
}

static __always_inline void watch_datagrams(frame_source *frame, struct scratch *s)
{
	s->outgoing.sender = s->walk.sender;
	s->outgoing.next =
		source_datagram_size(frame) ? s->walk.found.payload_at + UDP_HEADER : s->frame_len;
	datagram_next(frame, s);
	__no_unroll
	for (__u32 i = 0; i < DATAGRAMS_MAX; i++) {
		if (examine_outgoing(s))
			track_exchange(s);
		if (!datagram_next(frame, s))
			return;
	}
}

static __always_inline void watch_segment(frame_source *frame, struct scratch *s)
{
	s->session.verdict = VERDICT_PASS;
	if (!segment_open(s))
		return;
	if (segment_next(frame, s) == NEXT_ANSWER)
		classify_answers(frame, s);
	segment_close(s);
}

/* An RTR probes a router behind a NAT at whichever port that has been given. */
static __always_inline bool is_request_to_nat(const struct walk *w)
{
	const __u32 at = w->found.payload_at, type = frame_at(w, at)[UDP_HEADER] >> 4;

	return at && w->ip.protocol == PROTO_UDP && at + UDP_HEADER + MESSAGE_HEADER <= w->ip.end &&
	       is_from_server(w) && be16(frame_at(w, at) + 2) != LISP_DATA_PORT &&
	       type == LISP_MAP_REQUEST;
}

/*
 * Of a FRAME_HIDDEN. This host hides nothing on purpose, so its datagram is read if the walk has
 * reached it, behind however many headers. Returns what the frame is then.
 */
GLOBAL(enum frame_class find_deep_datagram(struct scratch *s))
{
	struct walk *w;
	__u32 end;

	if (!s)
		return FRAME_HIDDEN;
	w = &s->walk;
	end = min_u32(min_u32(s->frame_len, FRAME_MAX), w->ip.end);
	if (w->found.fault != FAULT_TOO_DEEP || w->ip.protocol != PROTO_UDP ||
	    w->found.payload_at + UDP_HEADER > end)
		return FRAME_HIDDEN;
	w->found.fault = REASON_NONE;
	read_datagram(w, w->found.payload_at, end, s->frame_len);
	return FRAME_CONTROL;
}

static __always_inline void watch_copy(frame_source *frame, struct scratch *s)
{
	enum frame_class class = frame_take(frame, s);

	if (unlikely(class == FRAME_HIDDEN))
		class = find_deep_datagram(s);
	take_snapshot(s);
	s->outgoing.routed = source_is_routed(frame);
	if (class == FRAME_CONTROL) {
		watch_datagrams(frame, s);
	} else if (class == FRAME_SEGMENT) {
		watch_segment(frame, s);
	} else if (class == FRAME_HIDDEN && !s->outgoing.routed) {
		request_missed();
	} else if (class == FRAME_OTHER && !s->outgoing.routed && is_request_to_nat(&s->walk)) {
		s->walk.found.message_at = s->walk.found.payload_at + UDP_HEADER;
		s->walk.request.at = STOP;
		request_remember(s);
	}
}

static __always_inline void watch_frame(frame_source *frame)
{
	struct scratch *s;

	if (!may_be_lisp(frame))
		return;
	s = scratch_take();
	if (!s) {
		request_missed();
		return;
	}
	watch_copy(frame, s);
	scratch_release(s);
}

#endif
