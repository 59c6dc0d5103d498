/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Keeps the TCP sessions, and hands the messages of a segment to the classifier one by one. */
#ifndef LCAF_BPF_SESSIONS_H
#define LCAF_BPF_SESSIONS_H

#include "scratch.h"
#include "tcp/stream.h"

/* By the slot of the scratch space, in which there is no room for it. */
struct {
	__uint(type, BPF_MAP_TYPE_PERCPU_ARRAY);
	__uint(max_entries, SCRATCH_SLOTS);
	__uint(key_size, sizeof(__u32));
	__uint(value_size, sizeof(struct segment));
} lcaf_segment SEC(".maps");

static const struct lcaf_session blank_session;

/* Moves the session to the table that it belongs in. */
static __always_inline void session_move(struct lcaf_session *session,
					 const struct lcaf_session_key *key,
					 struct lcaf_tcp_counters *counts)
{
	const bool protect = session->registers && session->times.state == SESSION_OPEN;

	if (protect == !!bpf_map_lookup_elem(&lcaf_session, key))
		return;
	if (protect && !bpf_map_update_elem(&lcaf_session, key, session, BPF_ANY)) {
		bpf_map_delete_elem(&lcaf_passing, key);
		counts->promoted++;
	} else if (!protect && !bpf_map_update_elem(&lcaf_passing, key, session, BPF_ANY)) {
		counts->demoted += !bpf_map_delete_elem(&lcaf_session, key);
	}
}

__global bool segment_open(struct scratch *s);

/* Returns whether it has anything to read. */
__global bool segment_open(struct scratch *s)
{
	struct lcaf_tcp_counters *counts = lookup_index(&lcaf_tcp, 0);
	struct segment *g = s ? lookup_index(&lcaf_segment, s->slot) : NULL;
	struct lcaf_session *session;
	struct lcaf_session_key key;

	if (!g || !counts)
		return false;
	counts->segments++;
	if (!segment_read_header(g, &s->walk, s->frame_len, s->frame_len))
		return false;
	s->session.key = key = g->key;
	session = session_find(&key);
	if (!session && !(g->flags & TCP_HAS_RST)) {
		bpf_map_update_elem(&lcaf_passing, &key, &blank_session, BPF_NOEXIST);
		session = bpf_map_lookup_elem(&lcaf_passing, &key);
	}
	if (!session)
		return false;
	if (!session_follow(session, g, counts, s->now_ns)) {
		session_move(session, &key, counts);
		return false;
	}
	s->session.opened_ns = session->times.opened_ns;
	s->session.registers = false;
	g->wanted = (__u32)(g->direction == TO_SERVER) << stream_kind(STREAM_REGISTRATION) |
		    1U << stream_kind(STREAM_REJECT);
	stream_resume(&AT(session->streams, g->direction), g, counts, &lcaf_spills);
	return true;
}

__global bool segment_next(struct xdp_md *ctx, struct scratch *s);

/* Returns whether there is another message to classify. */
__global bool segment_next(struct xdp_md *ctx, struct scratch *s)
{
	struct lcaf_tcp_counters *counts = lookup_index(&lcaf_tcp, 0);
	struct segment *g = s ? lookup_index(&lcaf_segment, s->slot) : NULL;

	if (!g || !counts || !stream_next(ctx, g, &s->walk, counts))
		return false;
	s->subject = g->type == STREAM_REJECT ? SUBJECT_REJECT : SUBJECT_REGISTRATION;
	s->frame_len = g->data_at + g->message_size;
	return true;
}

__global int segment_close(struct scratch *s);

__global int segment_close(struct scratch *s)
{
	struct lcaf_tcp_counters *counts = lookup_index(&lcaf_tcp, 0);
	struct segment *g = s ? lookup_index(&lcaf_segment, s->slot) : NULL;
	struct lcaf_session *session;
	struct lcaf_session_key key;

	if (!g || !counts)
		return 0;
	key = g->key;
	session = session_find(&key);
	stream_suspend(session ? &AT(session->streams, g->direction) : NULL, g, counts,
		       &lcaf_spills);
	if (!session)
		return 0;
	session->registers |= s->session.registers;
	session_move(session, &key, counts);
	return 0;
}

#endif
