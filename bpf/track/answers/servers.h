/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Keeps lcaf_server. An address has its slot among a few that its hash picks. Anyone can forge a
 * destination, so a new one never takes the place of a server that has lately answered.
 */
#ifndef LCAF_BPF_TRACK_ANSWERS_SERVERS_H
#define LCAF_BPF_TRACK_ANSWERS_SERVERS_H

#include "track/lock.h"

#define SERVER_WAYS 8
#define SERVER_KEPT_NS (86400 * NSEC_PER_SEC)

static __always_inline __u32 first_way(const struct lisp_ip *address)
{
	return (__u32)(hash_address(address->bytes) >> 32) % (SERVERS_MAX / SERVER_WAYS) *
	       SERVER_WAYS;
}

/* Returns its slot, or NO_SERVER. */
GLOBAL(__u32 server_find(const struct lisp_ip *address))
{
	__u32 first;

	if (!address)
		return NO_SERVER;
	first = first_way(address);
	__no_unroll
	for (__u32 way = 0; way < SERVER_WAYS; way++) {
		const struct lcaf_server *server = lookup_index(&lcaf_server, first + way);

		if (!server || !server->first_ns)
			break;
		if (ip_equals(&server->address, address))
			return first + way;
	}
	return NO_SERVER;
}

/* The same. With few servers each has its first way, and is spared the call. */
static __always_inline __u32 server_of_address(const struct lisp_ip *address)
{
	const __u32 first = first_way(address);
	const struct lcaf_server *server = lookup_index(&lcaf_server, first);

	return server && server->first_ns && ip_equals(&server->address, address) ?
		       first :
		       server_find(address);
}

/* Returns the slot's eviction priority. The lowest goes first, and ~0 never does. */
GLOBAL(__u64 server_priority(__u32 slot, __u64 now))
{
	const struct lcaf_server *server = lookup_index(&lcaf_server, slot);

	if (!server || (server->last_answer_ns && now < server->last_answer_ns + SERVER_KEPT_NS))
		return ~0ULL;
	if (!server->first_ns)
		return 0;
	return slot_priority(server->questions[QUESTION_REGISTER].asked +
				     server->questions[QUESTION_REQUEST].asked,
			     server->first_ns);
}

/* Gives q->address the slot of least priority, if any may go. */
GLOBAL(int server_make(struct exchange *q))
{
	struct lcaf_server *server;
	__u32 first;

	if (!q)
		return 0;
	first = first_way(&q->address);
	q->victim_priority = ~0ULL;
	__no_unroll
	for (__u32 way = 0; way < SERVER_WAYS; way++) {
		const __u64 priority = server_priority(first + way, q->now_ns);

		if (priority < RELOAD(q->victim_priority)) {
			q->victim_priority = priority;
			q->server = first + way;
		}
	}
	server = lookup_index(&lcaf_server, RELOAD(q->server));
	if (!server) {
		COUNT_ACTIVITY(serverless);
		return 0;
	}
	*server = (struct lcaf_server){
		.first_ns = q->now_ns ?: 1,
		.doubt_ns = q->now_ns > COARSE_LAG_NS ? q->now_ns - COARSE_LAG_NS : 0,
	};
	barrier();
	server->address = q->address;
	return 0;
}

/* Sets t->exchange.server, and what follows from it. Only a destination gets a new slot. */
static __always_inline void server_take(struct tracker *t, bool from_server)
{
	struct exchange *q = &t->exchange;
	struct lcaf_server *server;

	q->server = server_of_address(&q->address);
	if (unlikely(q->server == NO_SERVER) && !from_server) {
		lock_take(t, first_way(&q->address));
		q->server = server_find(&q->address);
		if (q->server == NO_SERVER)
			server_make(q);
		lock_release(t);
	}
	server = lookup_index(&lcaf_server, RELOAD(q->server));
	if (!server)
		return;
	if (from_server && !frame_is_outgoing() && !server->heard)
		server->heard = true;
	q->visible = server->heard || q->watched_ns;
	q->stale_ns = !server->heard && q->watched_ns > server->doubt_ns ? q->watched_ns - 1 :
									   server->doubt_ns;
}

/* An answer of the server in @slot may have been missed, to any question up to @asked_ns. */
static __always_inline void note_missed_answers(__u32 slot, __u64 asked_ns)
{
	struct lcaf_server *server = lookup_index(&lcaf_server, slot);

	if (server && server->doubt_ns < asked_ns)
		server->doubt_ns = asked_ns;
}

#endif
