/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The Map-Servers, and what has become of the questions to them. */
#ifndef LCAF_REGISTRY_SERVERS_H
#define LCAF_REGISTRY_SERVERS_H

#include "abi/answers.h"
#include "maps/maps.h"
#include "util/vector.h"

struct server {
	struct lcaf_server seen;
	__u32 slot;
	__u64 down_ns; /* Since when it is down, or 0: see outages.h. */
};

/* Zeroed to start with. The caller frees list.at, which is sorted by address. */
struct servers {
	VECTOR(struct server) list;
	__u64 watched_ns; /* as in overdue_end() */
	__u64 now_ns;
	bool has_outages; /* outages_read() has set each `down_ns`. */
};

/* As of @now_ns, which is not later than the call. There are none before release 1.2.0. */
int servers_read(struct servers *servers, const struct maps *maps, __u64 now_ns);
/* Then adds to their counts the overdue questions that the program has not come to. */
int servers_count_overdue(struct servers *servers, const struct maps *maps);

/* These give NULL if there is none. */
const struct server *server_in_slot(const struct servers *servers, __u32 slot);
const struct server *server_by_id(const struct servers *servers, __u32 id);
const struct server *server_by_address(const struct servers *servers,
				       const struct lisp_ip *address);

/* Returns the address of @router's server with that @id, or AFI_NONE if it is not known. */
struct lisp_ip server_address_of(const struct servers *servers, const struct lisp_ip *router,
				 __u32 id);

/* Whether its answers would be seen. */
bool server_is_visible(const struct servers *servers, const struct server *server);
/* Whether it is certain that @server, which may be NULL, has left unanswered what has waited since
 * @asked_ns. */
bool server_left_unanswered(const struct servers *servers, const struct server *server,
			    __u64 asked_ns);
bool server_is_silent(const struct servers *servers, const struct server *server);

/* Once it has been heard, what was not seen before was unanswered too. */
__u64 server_count(const struct server *server, enum question_kind kind, enum question_end end);
/* Within an eighth. Returns false if no answer has been timed. */
bool server_latency_us(const struct server *server, __u32 percentile, __u64 *us);

#endif
