/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Finds or makes the entry of a segment's session, and evicts another if it must: see
 * track/eviction.h.
 */
#ifndef LCAF_BPF_TRACK_TCP_TABLE_H
#define LCAF_BPF_TRACK_TCP_TABLE_H

#include "track/queues.h"
#include "track/tcp/peers.h"

static const struct lcaf_session blank_session;

/* A forged handshake passes for a new session, so an earlier one on the same ports counts too. */
static __always_inline bool has_registered(const struct lcaf_session *session)
{
	return session && session->registers | session->times.renews;
}

static __always_inline enum eviction_priority session_priority(const struct lcaf_session *session,
							       __u64 now)
{
	if (session->times.state == SESSION_OPEN)
		return has_registered(session) ? PRIORITY_HIGH : PRIORITY_MEDIUM;
	/* A router that connects again on its old ports keeps its old place in the queue. */
	if (session->registers && session->streams[TO_SERVER].syn_waits &&
	    now < session->times.last_ns + REORDERING_NS)
		return PRIORITY_HIGH;
	return now > session->times.last_ns + REGISTRATION_LIFETIME_NS &&
			       now > session->times.ended_ns + REGISTRATION_LIFETIME_NS ?
		       PRIORITY_NONE :
		       PRIORITY_LOW;
}

/* Looks at the oldest key in the queue. */
GLOBAL(enum reclaimed reclaim_session(struct lcaf_tcp_counters *counts, __u64 now))
{
	const enum eviction_priority needs = queue_needs(SESSION_QUEUE, ENTRIES_SESSION);
	const struct lcaf_session *session;
	struct lcaf_session_key key = { .pad = 0 };

	if (!counts || !opaque(needs) || !map_pop(&lcaf_tcp_queue, &key))
		return RECLAIMED_ENOUGH;
	session = session_find(&key);
	if (session && session_priority(session, now) >= needs && map_push(&lcaf_tcp_queue, &key))
		return RECLAIMED_NONE;
	queue_count(SESSION_QUEUE, -1);
	if (session)
		counts->demoted += map_delete(&lcaf_session, &key);
	peer_forget(&key);
	return needs > PRIORITY_LOW ? RECLAIMED_ENOUGH : RECLAIMED_ONE;
}

struct session_reclaim {
	struct lcaf_tcp_counters *counts;
	__u64 now;
	__u32 *removals;
};

static long reclaim_session_step(__u32 round, void *context)
{
	const struct session_reclaim *c = context;

	return after_look(reclaim_session(c->counts, c->now), c->removals);
}

/* From its handshake, if that was seen. */
GLOBAL(int session_make(struct segment *g, struct lcaf_tcp_counters *counts, __u64 now))
{
	const struct lcaf_session *handshake;
	struct lcaf_session_key key;

	if (!g || !counts)
		return 0;
	key = g->key;
	handshake = map_lookup(&lcaf_passing, &key);
	if (!handshake && g->flags & TCP_HAS_RST)
		return 0;
	g->found = 2;
	if (map_is_bounded(&lcaf_session))
		bounded_loop(LOOKS_PER_INSERTION, reclaim_session_step,
			     &((struct session_reclaim){ counts, now, &g->found }));
	if (!(handshake ? map_insert(&lcaf_session, &key, handshake) :
			  map_insert(&lcaf_session, &key, &blank_session)))
		return 0;
	counts->promoted++;
	map_delete(&lcaf_passing, &key);
	if (map_is_bounded(&lcaf_session) && map_push(&lcaf_tcp_queue, &key))
		queue_count(SESSION_QUEUE, 1);
	return 0;
}

/* Under its lock. A SYN makes only a handshake, and what is not @welcome makes nothing. */
static __always_inline struct lcaf_session *session_get(const struct lcaf_session_key *key,
							struct segment *g, bool welcome,
							struct lcaf_tcp_counters *counts, __u64 now)
{
	struct lcaf_session *session = session_find(key);

	if (session)
		return session;
	if (!welcome && !map_lookup(&lcaf_passing, key))
		return NULL;
	if (g->flags & TCP_HAS_SYN) {
		map_insert(&lcaf_passing, key, &blank_session);
		return map_lookup(&lcaf_passing, key);
	}
	session_make(g, counts, now);
	return map_lookup(&lcaf_session, key);
}

#endif
