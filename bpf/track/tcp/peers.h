/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* A router's new session to a server ends its old one there, unless that is heard from again. */
#ifndef LCAF_BPF_TRACK_TCP_PEERS_H
#define LCAF_BPF_TRACK_TCP_PEERS_H

#include "track/previous.h"
#include "tcp/sequence.h"

static __always_inline struct lcaf_session_key peer_key(const struct lcaf_session_key *session)
{
	return (struct lcaf_session_key){ session->router, session->server };
}

/* Ends the session from @port if @session succeeds it. Returns whether it is still open. */
GLOBAL(bool peer_keeps(const struct lcaf_session_key *newer, const struct lcaf_session *session,
		       __u32 port))
{
	struct lcaf_session_key key;
	struct lcaf_session *other;

	if (!newer || !session || !port || port == newer->port)
		return false;
	key = (struct lcaf_session_key){ newer->router, newer->server, (__u16)port };
	other = session_find(&key) ?: map_lookup(&lcaf_passing, &key);
	if (!other || other->times.state != SESSION_OPEN)
		return false;
	if (session->times.end == ENDED_BY_SUCCESSOR ||
	    other->times.opened_ns > session->times.opened_ns)
		return true;
	session_end(other, ENDED_BY_SUCCESSOR, session->times.last_ns);
	return false;
}

/*
 * Ends the sessions that are listed under the server's other id, as an earlier release has left
 * them.
 */
static __always_inline void peer_end_former(const struct lcaf_session_key *session_key,
					    const struct lcaf_session *session, __u32 other_id)
{
	const struct lcaf_session_key key = { session_key->router, other_id };
	const struct lcaf_peer *peer = map_lookup(&lcaf_peer, &key);

	__no_unroll
	for (__u32 i = 0; peer && i < PEER_PORTS; i++)
		peer_keeps(&key, session, AT(peer->ports, i));
}

/* Of an open session whose router has been heard. */
GLOBAL(int peer_list(const struct lcaf_session_key *session_key, struct lcaf_session *session,
		     __u32 other_id))
{
	struct lcaf_session_key key;
	struct lcaf_peer *peer;
	__u64 ports = 0;

	if (!session_key || !session)
		return 0;
	if (other_id != session_key->server)
		peer_end_former(session_key, session, other_id);
	key = peer_key(session_key);
	map_insert(&lcaf_peer, &key, &ports);
	peer = map_lookup(&lcaf_peer, &key);
	if (!peer)
		return 0;
	ports = *(const wire64 *)peer->ports;
	*peer = (struct lcaf_peer){ { session_key->port } };
	for (__u32 i = 0, used = 1; i < PEER_PORTS; i++, ports >>= 16)
		if (peer_keeps(session_key, session, (__u16)ports))
			AT(peer->ports, min_u32(used++, PEER_PORTS - 1)) = (__u16)ports;
	session->listed = true;
	return 0;
}

/* Of a session that is being removed. */
static __always_inline void peer_forget(const struct lcaf_session_key *session_key)
{
	const struct lcaf_session_key key = peer_key(session_key);
	struct lcaf_peer *peer = map_lookup(&lcaf_peer, &key);

	if (!peer)
		return;
	__unroll
	for (__u32 i = 0; i < PEER_PORTS; i++)
		peer->ports[i] &= (__u16)all_if_below(0, peer->ports[i] ^ session_key->port);
	if (!*(const wire64 *)peer->ports)
		map_delete(&lcaf_peer, &key);
}

#endif
