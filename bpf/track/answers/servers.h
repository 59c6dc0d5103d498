/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Keeps lcaf_server. An address has its slot among a few that its hash picks. Anyone can forge a
 * destination, so a new one never takes the place of a server that has lately answered.
 */
#ifndef LCAF_BPF_TRACK_ANSWERS_SERVERS_H
#define LCAF_BPF_TRACK_ANSWERS_SERVERS_H

#include "lib/copy.h"
#include "track/lock.h"
#include "tcp/segment.h"

#define SERVER_WAYS 8
#define SERVER_KEPT_NS (86400 * NSEC_PER_SEC)

static __always_inline __u32 first_way(const struct lisp_ip *address)
{
	return (__u32)(ip_hash(address) >> 32) % (SERVERS_MAX / SERVER_WAYS) * SERVER_WAYS;
}

static __always_inline bool ip_equals(const struct lisp_ip *a, const struct lisp_ip *b)
{
	const wire64 *x = (const wire64 *)a->bytes, *y = (const wire64 *)b->bytes;

	return !opaque((x[0] ^ y[0]) | (x[1] ^ y[1]) | (__u64)(a->afi ^ b->afi));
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

/* The fewest questions go first, and among equals the oldest. ~0 keeps it. */
GLOBAL(__u64 server_priority(__u32 slot, __u64 now))
{
	const struct lcaf_server *server = lookup_index(&lcaf_server, slot);
	__u64 asked;

	if (!server || (server->last_answer_ns && now < server->last_answer_ns + SERVER_KEPT_NS))
		return ~0ULL;
	if (!server->first_ns)
		return 0;
	asked = server->questions[QUESTION_REGISTER].asked +
		server->questions[QUESTION_REQUEST].asked;
	return (asked < 0xfff ? asked : 0xfff) << 51 | server->first_ns >> 13 | 1;
}

/* For s->question.address. */
GLOBAL(int server_make(struct scratch *s))
{
	struct question_work *q;
	struct lcaf_server *server;
	__u32 first;

	if (!s)
		return 0;
	q = &s->question;
	first = first_way(&q->address);
	q->hash = ~0ULL;
	__no_unroll
	for (__u32 way = 0; way < SERVER_WAYS; way++) {
		const __u64 priority = server_priority(first + way, q->now_ns);

		if (priority < RELOAD(q->hash)) {
			q->hash = priority;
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

/* On a mirror, what the egress program sees is not the server's. */
static __always_inline __u64 watched_since(const struct scratch *s)
{
	return s->snapshot.mirror ? 0 : classifier_work->egress[EGRESS_SINCE];
}

/* Starts s->question for the message in s->walk. Its destination gets a slot, but not its source.
 */
GLOBAL(int exchange_open(struct scratch *s, bool from_server))
{
	struct lcaf_server *server;
	struct question_work *q;

	if (!s)
		return 0;
	q = &s->question;
	q->router = q->address = s->walk.sender;
	destination_of(&s->walk, from_server ? &q->router : &q->address);
	q->now_ns = precise_now();
	q->watched_ns = watched_since(s);
	q->nonce = message_nonce(&s->walk);
	q->subject.lookup = 0;
	q->shape = q->shape_mask = q->answered = 0;
	q->asks = q->named = q->visible = q->is_ambiguous = false;
	q->server = server_of_address(&q->address);
	if (unlikely(q->server == NO_SERVER) && !from_server) {
		lock_take(s, first_way(&q->address));
		q->server = server_find(&q->address);
		if (q->server == NO_SERVER)
			server_make(s);
		lock_release(s);
	}
	server = lookup_index(&lcaf_server, RELOAD(q->server));
	if (!server)
		return 0;
	if (from_server && !frame_is_outgoing() && !server->heard)
		server->heard = true;
	q->visible = server->heard || q->watched_ns;
	q->stale_ns = !server->heard && q->watched_ns > server->doubt_ns ? q->watched_ns - 1 :
									   server->doubt_ns;
	return 0;
}

/* An answer of the server in @slot may have been missed, to any question up to @asked_ns. */
static __always_inline void note_missed_answers(__u32 slot, __u64 asked_ns)
{
	struct lcaf_server *server = lookup_index(&lcaf_server, slot);

	if (server && server->doubt_ns < asked_ns)
		server->doubt_ns = asked_ns;
}

#endif
