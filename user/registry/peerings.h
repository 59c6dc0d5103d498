/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* How each router stands with each server, from lcaf_pair and the TCP sessions. */
#ifndef LCAF_REGISTRY_PEERINGS_H
#define LCAF_REGISTRY_PEERINGS_H

#include "abi/pairs.h"
#include "registry/servers.h"
#include "registry/sessions.h"

/* Bytes are stuck if they were sent so many more times, over so many seconds. */
#define STALLED_REPEATS 3
#define STALLED_SECONDS 20
#define CONNECTING_SYNS                                                           \
	3 /* After so many, a session that has been silent meanwhile is given up. \
	   */

enum peering_state {
	PEERING_UNKNOWN, /* It would take the other direction to tell. */
	PEERING_UP,
	PEERING_DOWN,
	PEERING_CONNECTING,
	PEERING_STALLED,
	PEERING_UNANSWERED,
};

struct peering {
	struct lcaf_pair pair;
	const struct server *server;   /* NULL if it has been asked nothing. */
	const struct session *session; /* The newest that is open, or NULL. */
	enum lcaf_transport transport;
	enum peering_state state;
	enum stream_direction stuck; /* The direction in which it is stalled. */
	__u64 since_ns;		     /* 0 if that is not known. */
};

/* Zeroed to start with. The caller frees list.at, which is sorted by router and server. */
struct peerings {
	VECTOR(struct peering) list;
};

/* As of servers->now_ns. They point into the other two. There are
 * none before release 1.3.0. */
int peerings_read(struct peerings *peerings, const struct maps *maps,
		  const struct sessions *sessions, const struct servers *servers);

/* Returns the first of @router's *@count peerings, which follow each other. */
const struct peering *peerings_of(const struct peerings *peerings, const struct lisp_ip *router,
				  size_t *count);

/* Finds it by the id that a row or a session has for the server. Returns NULL if there is none. */
const struct peering *peering_find(const struct peerings *peerings, const struct lisp_ip *router,
				   __u32 server_id);

/* Whether it is certain that the last of these @exchanges of it have gone unanswered. */
bool peering_is_waiting(const struct servers *servers, const struct peering *peering,
			const struct lcaf_exchanges *exchanges);

/* Returns when the router last asked or tried anything. */
__u64 peering_last_ns(const struct peering *peering);

#endif
