/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * A row's state at each Map-Server. The row is live while any of these is, and its released fields
 * are their summary. Its layout cannot grow, so the states lie behind the NUL of its name, which is
 * empty unless the EID is a name. None is stored in a row of an earlier release, or in one with a
 * single UDP server that is asked for no answer: there the released fields say everything.
 */
#ifndef LCAF_TRACK_SERVER_STATE_H
#define LCAF_TRACK_SERVER_STATE_H

#include "abi/registry.h"

#define SERVER_STATES_MAX 3

enum __packed server_status {
	STATUS_NONE,
	STATUS_UDP,
	STATUS_IDLE,	/* a Register that was withdrawn or refused, for the sake of its answer */
	STATUS_OMITTED, /* a Register that the Map-Notify has left out */
	STATUS_TCP,
	/* These two are of TCP too, and keep a late segment from undoing them. */
	STATUS_WITHDRAWN,
	STATUS_REJECTED,
};

struct server_state {
	__u32 server; /* as in struct lcaf_session_key; 0: not known */
	__u16 port;
	enum server_status status : 6;
	bool waiting : 1;  /* for an answer */
	bool accepted : 1; /* by the last answer */
	enum lcaf_reason rejection;
	union {
		__u32 seq; /* a record that comes before this in the session's stream is outdated */
		__u32 asked; /* over UDP, since when it is waiting: see state_asked_ns() */
	};
	__u32 time[2]; /* over UDP when it expires, and over TCP when it was registered */
};

struct server_states {
	struct server_state at[SERVER_STATES_MAX];
};
_Static_assert(sizeof(struct server_states) < sizeof(((struct lcaf_registry_value *)0)->name),
	       "the name's NUL must stay");

static __always_inline __u64 state_time(const struct server_state *ss)
{
	return *(const wire64 *)ss->time;
}

static __always_inline void state_set_time(struct server_state *ss, __u64 ns)
{
	*(wire64 *)ss->time = ns;
}

/* About milliseconds. They wrap, so a longer wait than a day is kept as a day. */
#define ASKED_SHIFT 20
#define ASKED_REACH_NS (86400 * NSEC_PER_SEC)

static __always_inline __u32 state_ticks(__u64 ns)
{
	return (__u32)(ns >> ASKED_SHIFT);
}

/* Returns since when @ss has been waiting for its answer. */
static __always_inline __u64 state_asked_ns(const struct server_state *ss, __u64 now_ns)
{
	const __u64 now = now_ns >> ASKED_SHIFT;

	if (ss->status >= STATUS_TCP)
		return state_time(ss);
	return (now + (__u64)(__s32)(ss->asked - (__u32)now)) << ASKED_SHIFT;
}

/* Returns how many states a row with this EID can store. */
static __always_inline __u32 states_capacity(const struct lcaf_addr *eid)
{
	const __u32 spare = sizeof(((struct lcaf_registry_value *)0)->name) - 1;

	return eid->afi == AFI_NAME ?
		       (spare - min_u32(eid->length, spare)) / sizeof(struct server_state) :
		       SERVER_STATES_MAX;
}

/* They are stored from the end backwards. */
#define SERVER_STATE_OFFSET(index) \
	(sizeof(struct lcaf_registry_value) - ((index) + 1) * sizeof(struct server_state))

static __always_inline const struct server_state *
stored_state(const struct lcaf_registry_value *row, __u32 index)
{
	return (const struct server_state *)((const __u8 *)row + SERVER_STATE_OFFSET(index));
}

/* The first place is used first, and once it has been used it keeps a server or a status. */
static __always_inline bool has_stored_states(const struct lcaf_registry_value *row, __u32 capacity)
{
	return capacity && (stored_state(row, 0)->status || stored_state(row, 0)->server);
}

static __always_inline void states_load(struct server_states *states,
					const struct lcaf_registry_value *row, __u32 capacity)
{
	const bool stored = has_stored_states(row, capacity), live = row->state == STATE_LIVE;

	__builtin_memset(states, 0, sizeof(*states));
	if (!stored && live) {
		states->at[0] =
			(struct server_state){ row->server, row->port,
					       row->transport == TRANSPORT_TCP ? STATUS_TCP :
										 STATUS_UDP };
		state_set_time(&states->at[0],
			       row->transport == TRANSPORT_TCP ? row->last_ns : row->expires_ns);
	}
	__unroll
	for (__u32 i = 0; i < SERVER_STATES_MAX; i++)
		if (stored && i < capacity)
			states->at[i] = *stored_state(row, i);
}

static __always_inline void states_store(const struct server_states *states,
					 struct lcaf_registry_value *row, __u32 capacity)
{
	__unroll
	for (__u32 i = 0; i < SERVER_STATES_MAX; i++)
		if (i < capacity)
			*(struct server_state *)((__u8 *)row + SERVER_STATE_OFFSET(i)) =
				states->at[i];
}

/* Returns until when it is live, or 0. @session is its TCP session, or NULL. */
static __always_inline __u64 state_deadline(const struct server_state *ss,
					    const struct session_times *session)
{
	if (ss->status == STATUS_TCP)
		return session_deadline(state_time(ss), session);
	return ss->status == STATUS_UDP ? state_time(ss) : 0;
}

#endif
