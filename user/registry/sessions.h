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
};

/* Zeroed to start with. The caller frees list.at. */
struct sessions {
	VECTOR(struct session) list;
	struct lcaf_tcp_counters counts;
	__u64 open;
	__u64 pending; /* bytes in unfinished messages, or sent and not seen yet */
	__u64 evicted; /* of those that had registered */
};

/* There are none under a program of release 1.0.0. */
int sessions_read(struct sessions *sessions, const struct maps *maps);

/* The row's state at @now_ns, which over TCP depends on its session. */
enum lcaf_state sessions_row_state(const struct sessions *sessions, const struct table_entry *entry,
				   __u64 now_ns);

/* Says what may be missing from the registrations, if anything. */
void sessions_warn(const struct sessions *sessions, const char *owner);

#endif
