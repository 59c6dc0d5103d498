// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "stats/tcp.h"

#include "util/names.h"

#define AT_MEMBER(member) offsetof(struct sessions, member)

const struct tcp_figure tcp_figures[TCP_FIGURES_MAX] = {
	{ "sessions", "open sessions", "TCP sessions that are open.", true, AT_MEMBER(open) },
	{ "sessions_opened", "sessions opened", "TCP sessions seen.", false,
	  AT_MEMBER(counts.sessions) },
	{ "sessions_joined", "... in the middle", "TCP sessions whose start was not seen.", false,
	  AT_MEMBER(counts.joined) },
	{ "sessions_evicted", "sessions evicted", "TCP sessions pushed out of a full table.", true,
	  AT_MEMBER(evicted) },
	{ "segments", "segments", "TCP segments passed, to or from port 4342.", false,
	  AT_MEMBER(counts.segments) },
	{ "unread_bytes", "bytes unread",
	  "Bytes of TCP sessions that were missed, or could not be read.", false,
	  AT_MEMBER(counts.unread_bytes) },
	{ "pending_bytes", "bytes pending",
	  "Bytes of TCP sessions in unfinished messages, or sent and not seen yet.", true,
	  AT_MEMBER(pending) },
	{ "retransmitted_bytes", "bytes retransmitted",
	  "Bytes of TCP sessions that came again, or too late to be read.", false,
	  AT_MEMBER(counts.repeated_bytes) },
	{ .key = NULL },
};

__u64 tcp_figure_of(const struct tcp_figure *figure, const struct sessions *sessions)
{
	return ((const __u64 *)sessions)[figure->offset / sizeof(__u64)];
}

void json_tcp(struct emitter *e, const struct sessions *sessions)
{
	emit_object(e, "tcp");
	for (const struct tcp_figure *f = tcp_figures; f->key; f++)
		emit_uint(e, f->key, tcp_figure_of(f, sessions));
	emit_object(e, "messages");
	for (__u32 kind = 0; kind < STREAM_KINDS; kind++)
		emit_uint(e, name_of(&stream_names, kind), sessions->counts.messages[kind]);
	emit_end(e);
	emit_object(e, "unread_types");
	for (__u32 i = 0; i < sessions->unread_count; i++)
		emit_uint(e, text_format("%u", sessions->unread[i].type).s,
			  sessions->unread[i].count);
	emit_end(e);
	emit_end(e);
}
