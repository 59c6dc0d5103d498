/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The TCP sessions that the classifier follows. */
#ifndef LCAF_REGISTRY_SESSIONS_H
#define LCAF_REGISTRY_SESSIONS_H

#include "maps/table.h"
#include "util/vector.h"

struct session {
	struct lcaf_session_key key;
	struct session_times times;
	__u32 pending;
	bool has_gap; /* Some of those are acknowledged, and have not come. */
	bool served;  /* it is open, or has carried messages */
	bool joined, untracked;
	__u32 acked[DIRECTIONS];
	bool synced[DIRECTIONS];
};

struct unread_type {
	__u32 type;
	__u64 count;
	bool is_short; /* None of its messages could have held a registration. */
};

/* Zeroed to start with. The caller frees list.at, which is sorted by router and server. */
struct sessions {
	VECTOR(struct session) list;
	bool with_strays; /* The caller sets it, to get what one empty segment has left too. */
	struct lcaf_tcp_counters counts;
	__u64 open;
	__u64 pending; /* bytes in unfinished messages, or sent and not seen yet */
	struct unread_type unread[ENTRIES_UNREAD_TYPES]; /* in order */
	__u32 unread_count;
	__u64 evicted;
	size_t entries;	 /* while they are being read */
	bool attributed; /* the program says which sessions have missed bytes */
};

/* There are none under a program of release 1.0.0. */
int sessions_read(struct sessions *sessions, const struct maps *maps);

/* NULL if it is not among them. */
const struct session *sessions_find(const struct sessions *sessions,
				    const struct lcaf_session_key *key);
/* The first of @router's *@count sessions, which follow each other. */
const struct session *sessions_of(const struct sessions *sessions, const struct lisp_ip *router,
				  size_t *count);

#endif
