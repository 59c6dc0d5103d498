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

#define DATAGRAMS_MAX 128 /* the kernel's limit for one send */
#define DATAGRAM_MAX (FRAME_MAX - STREAM_HEADERS_MAX)

GLOBAL(int prepare_outgoing(struct message *m))
{
	const union policy_page *head = policy_head();

	if (!m)
		return 0;
	policy_configure(policy_of(head), &m->walk);
	snapshot_policy(m, head);
	message_set_time(m);
	m->verdict = m->segment_verdict = m->flood_verdict = VERDICT_PASS;
	return 0;
}

GLOBAL(int watch_datagram(struct scratch *s))
{
	if (!s)
		return 0;
	read_message(&s->classifier.message.walk);
	expect_answers(&s->classifier.message);
	track_message(s);
	return 0;
}

/* Puts the next of several datagrams behind their common headers. Returns false after the last. */
GLOBAL(bool datagram_next(frame_source *frame, struct scratch *s))
{
	struct message *m = s ? &s->classifier.message : NULL;
	struct walk_result *found;
	__u32 at, whole;
	__u64 size;

	if (!s || s->next_datagram_at >= m->frame_len)
		return false;
	found = &m->walk.found;
	at = found->payload_at + UDP_HEADER;
	whole = min_u32(source_datagram_size(frame), m->frame_len - s->next_datagram_at);
	size = size_up_to(whole, DATAGRAM_MAX);
	*found = (struct walk_result){ .ip_at = found->ip_at,
				       .payload_at = found->payload_at,
				       .message_at = at,
				       .message_end = at + (__u32)size,
				       .partial = size < whole };
	if (at >= STREAM_HEADERS_MAX ||
	    !source_load(frame, s->next_datagram_at,
			 m->walk.frame + bounded(at, STREAM_HEADERS_MAX), size))
		found->message_end = at;
	s->next_datagram_at += whole;
	return true;
}

static __always_inline void watch_datagrams(frame_source *frame, struct scratch *s)
{
	struct message *m = &s->classifier.message;

	s->next_datagram_at =
		source_datagram_size(frame) ? m->walk.found.payload_at + UDP_HEADER : m->frame_len;
	datagram_next(frame, s);
	__no_unroll
	for (__u32 i = 0; i < DATAGRAMS_MAX; i++) {
		watch_datagram(s);
		if (!datagram_next(frame, s))
			return;
	}
}

/* An RTR probes a router behind a NAT at whichever port that has been given. */
static __always_inline bool is_request_to_nat(const struct walk *w)
{
	const __u32 at = w->found.payload_at, type = frame_at(w, at)[UDP_HEADER] >> 4;

	return at && w->ip.protocol == PROTO_UDP && at + UDP_HEADER + MESSAGE_HEADER <= w->ip.end &&
	       is_from_server(w) && be16(frame_at(w, at) + 2) != LISP_DATA_PORT &&
	       type == LISP_MAP_REQUEST;
}

static __always_inline void watch_copy(frame_source *frame, struct scratch *s)
{
	struct message *m = &s->classifier.message;
	const enum frame_class class = frame_take(frame, m);

	prepare_outgoing(m);
	m->routed = source_is_routed(frame);
	if (class == FRAME_CONTROL) {
		watch_datagrams(frame, s);
	} else if (class == FRAME_SEGMENT) {
		read_segment(frame, s, NULL);
	} else if (class == FRAME_HIDDEN && !m->routed) {
		request_missed();
	} else if (class == FRAME_OTHER && !m->routed && is_request_to_nat(&m->walk)) {
		m->walk.found.message_at = m->walk.found.payload_at + UDP_HEADER;
		m->walk.request.at = STOP;
		request_remember(m);
	}
}

static __always_inline void watch_frame(frame_source *frame)
{
	struct scratch *s;

	if (!may_be_lisp(frame))
		return;
	s = scratch_take(source_ifindex(frame));
	if (!s) {
		request_missed();
		return;
	}
	watch_copy(frame, s);
	scratch_release(s);
}

#endif
