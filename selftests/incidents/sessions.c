// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The sessions over TCP. What is not acknowledged is sent again, with a timeout that doubles. */
#include <string.h>

#include "incidents/network.h"

#define NARROW_SEGMENT 1000
#define TIMEOUT_MAX 60

static void send_segment(struct network *n, __u32 router, __u32 server, bool from_server,
			 __u8 flags, struct bytes data)
{
	struct edge *r = &n->routers[router];
	struct tie *tie = &r->ties[server];
	const struct tcp_fields fields = { server,
					   from_server,
					   tie->port,
					   from_server ? tie->server_seq : tie->router_seq,
					   from_server ? tie->router_seq : tie->server_seq,
					   flags };
	__u8 frame[WIRE_FRAME_MAX];

	if (tie->loses_next && data.size && !from_server) {
		tie->loses_next = false;
		tie->wire.has_blind_spot = true;
		return;
	}
	mirror_frame(n, frame, wire_segment(frame, &r->device, fields, data.at, data.size), false);
}

static void send_flags(struct network *n, __u32 router, __u32 server, bool from_server, __u8 flags)
{
	send_segment(n, router, server, from_server, flags, (struct bytes){ NULL, 0 });
}

void session_reset(struct network *n, __u32 router, __u32 server, bool by_server)
{
	struct tie *tie = &n->routers[router].ties[server];

	if (!tie->is_open)
		return;
	send_flags(n, router, server, by_server, RST | ACK);
	tie->is_open = tie->wire.has_blind_spot = false;
	tie->unacked.size = tie->queued = tie->in_flight = 0;
	tie->wire.ended_at = n->now;
	tie->connects_at = n->now + 1 + roll(&n->dice, 5);
	for (__u32 host = 0; host < HOSTS; host++)
		if (n->servers[server].holds_until[host][router])
			n->servers[server].holds_until[host][router] = n->now + LIFETIME;
}

static void open_session(struct network *n, __u32 router, __u32 server)
{
	struct tie *tie = &n->routers[router].ties[server];
	const enum blocking blocking = n->servers[server].outage ?: tie->syns;

	tie->port = (__u16)(20000 + (tie->port + 1U) % 20000);
	tie->router_seq = roll(&n->dice, ~0U);
	tie->server_seq = 0;
	send_flags(n, router, server, false, SYN);
	tie->router_seq++;
	if (blocking == RESETS)
		send_flags(n, router, server, true, RST | ACK);
	if (blocking) {
		if (++tie->wire.syns == 3)
			tie->wire.third_syn_at = n->now;
		tie->connects_at = n->now + 5 + roll(&n->dice, 15);
		note_no_answer(n, router, server);
		return;
	}
	tie->server_seq = roll(&n->dice, ~0U);
	send_flags(n, router, server, true, SYN | ACK);
	tie->server_seq++;
	send_flags(n, router, server, false, ACK);
	tie->is_open = true;
	tie->is_forgotten = false;
	tie->wire.syns = 0;
	memmove(tie->wire.opened_at + 1, tie->wire.opened_at, 2 * sizeof(__u32));
	tie->wire.opened_at[0] = n->now;
	router_announce_all(n, router, server);
}

static void answer_registrations(struct network *n, __u32 router, __u32 server)
{
	struct tie *tie = &n->routers[router].ties[server];
	__u8 answers[WIRE_FRAME_MAX];
	size_t size = 0;

	for (size_t i = 0; i < tie->in_flight; i++)
		size += wire_answer(answers + size, wire_host(tie->queue[i].host),
				    server_take(n, router, server, tie->queue[i]) != TAKES);
	tie->queued -= tie->in_flight;
	memmove(tie->queue, tie->queue + tie->in_flight, tie->queued * sizeof(tie->queue[0]));
	tie->in_flight = 0;
	send_segment(n, router, server, true, ACK, (struct bytes){ answers, size });
	tie->server_seq += (__u32)size;
	send_flags(n, router, server, false, ACK);
	note_answer(n, router, server);
}

static void transmit(struct network *n, __u32 router, __u32 server)
{
	struct tie *tie = &n->routers[router].ties[server];
	struct unacked *u = &tie->unacked;

	send_segment(n, router, server, u->is_servers, ACK, (struct bytes){ u->bytes, u->size });
	if (tie->in_flight)
		note_no_answer(n, router, server);
	if (n->servers[server].outage || n->routers[router].is_off ||
	    (tie->is_narrow && u->size > NARROW_SEGMENT))
		return;
	if (tie->is_forgotten) {
		session_reset(n, router, server, true);
		return;
	}
	*(u->is_servers ? &tie->server_seq : &tie->router_seq) += (__u32)u->size;
	u->size = 0;
	if (tie->in_flight)
		answer_registrations(n, router, server);
	else
		send_flags(n, router, server, !u->is_servers, ACK);
}

void session_send(struct network *n, __u32 router, __u32 server, bool from_server, const __u8 *data,
		  size_t size)
{
	struct tie *tie = &n->routers[router].ties[server];

	if (!tie->is_open || tie->unacked.size)
		return;
	tie->unacked = (struct unacked){
		.size = size, from_server, n->now, n->now, .timeout = 1 + roll(&n->dice, 3)
	};
	memcpy(tie->unacked.bytes, data, size);
	transmit(n, router, server);
}

static void send_registrations(struct network *n, __u32 router, __u32 server)
{
	struct tie *tie = &n->routers[router].ties[server];
	__u8 data[WIRE_FRAME_MAX];
	size_t size = 0;

	tie->in_flight = tie->queued < SEGMENT_RECORDS ? tie->queued : SEGMENT_RECORDS;
	for (size_t i = 0; i < tie->in_flight; i++)
		size += wire_registration(
			data + size,
			(struct record){ wire_host(tie->queue[i].host), tie->queue[i].locator },
			false);
	session_send(n, router, server, false, data, size);
}

/* A keepalive repeats the last byte's number, and shows whether the server still has the session.
 */
static void keep_alive(struct network *n, __u32 router, __u32 server)
{
	struct tie *tie = &n->routers[router].ties[server];

	tie->router_seq--;
	send_flags(n, router, server, false, ACK);
	tie->router_seq++;
	if (n->servers[server].outage)
		return;
	if (tie->is_forgotten)
		session_reset(n, router, server, true);
	else
		send_flags(n, router, server, true, ACK);
}

void session_step(struct network *n, __u32 router, __u32 server)
{
	struct tie *tie = &n->routers[router].ties[server];
	struct unacked *u = &tie->unacked;
	const bool is_off = n->routers[router].is_off;

	if (!tie->is_open && !is_off && n->now >= tie->connects_at)
		open_session(n, router, server);
	if (u->size && n->now >= u->repeated_at + u->timeout &&
	    !(u->is_servers ? n->servers[server].outage || tie->is_forgotten : is_off)) {
		u->repeats++;
		u->repeated_at = n->now;
		u->timeout = min_u32(2 * u->timeout, TIMEOUT_MAX);
		transmit(n, router, server);
	}
	while (tie->is_open && !is_off && tie->queued && !u->size)
		send_registrations(n, router, server);
	if (tie->is_open && !is_off && (!u->size || u->is_servers) && n->now % 60 == 2 * router)
		keep_alive(n, router, server);
}
