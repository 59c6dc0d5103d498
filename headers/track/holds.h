/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * What each Map-Server holds of a row. A row is live while any hold is; its released fields are a
 * summary. Its layout has no room for more, so the holds lie behind the NUL of its name, which is
 * empty in all but the rows of names. A row with one UDP server that is asked for no answer, or of
 * an earlier release, has none stored: its fields say all.
 */
#ifndef LCAF_TRACK_HOLDS_H
#define LCAF_TRACK_HOLDS_H

#include "abi/registry.h"

#define HOLDS_MAX 3

enum __packed hold_state {
	HOLD_NONE,
	HOLD_UDP,
	HOLD_IDLE,    /* a Register that was withdrawn or refused, for the sake of its answer */
	HOLD_OMITTED, /* a Register that the Map-Notify has left out */
	HOLD_TCP,
	/* These two are of TCP too, and keep a late segment from undoing them. */
	HOLD_WITHDRAWN,
	HOLD_REJECTED,
};

struct hold {
	__u32 server; /* as in struct lcaf_session_key; 0: not known */
	__u16 port;
	enum hold_state state : 6;
	bool waiting : 1;  /* for an answer */
	bool accepted : 1; /* by the last answer */
	enum lcaf_reason rejection;
	union {
		__u32 seq; /* a record that comes before this in the session's stream is outdated */
		__u32 asked; /* over UDP, since when it is waiting: see hold_asked_ns() */
	};
	__u32 time[2]; /* over UDP when it expires, and over TCP when it was registered */
};

struct holds {
	struct hold at[HOLDS_MAX];
};
_Static_assert(sizeof(struct holds) < sizeof(((struct lcaf_registry_value *)0)->name),
	       "the name's NUL must stay");

static __always_inline __u64 hold_time(const struct hold *hold)
{
	return *(const wire64 *)hold->time;
}

static __always_inline void hold_set_time(struct hold *hold, __u64 ns)
{
	*(wire64 *)hold->time = ns;
}

/* About milliseconds. They wrap, so a longer wait than a day is kept as a day. */
#define ASKED_SHIFT 20
#define ASKED_REACH_NS (86400 * NSEC_PER_SEC)

static __always_inline __u32 hold_ticks(__u64 ns)
{
	return (__u32)(ns >> ASKED_SHIFT);
}

/* Of one that is waiting. */
static __always_inline __u64 hold_asked_ns(const struct hold *hold, __u64 now_ns)
{
	const __u64 now = now_ns >> ASKED_SHIFT;

	if (hold->state >= HOLD_TCP)
		return hold_time(hold);
	return (now + (__u64)(__s32)(hold->asked - (__u32)now)) << ASKED_SHIFT;
}

/* How many holds a row with this EID can store. */
static __always_inline __u32 holds_room(const struct lcaf_addr *eid)
{
	const __u32 room = sizeof(((struct lcaf_registry_value *)0)->name) - 1;

	return eid->afi == AFI_NAME ? (room - min_u32(eid->length, room)) / sizeof(struct hold) :
				      HOLDS_MAX;
}

/* They are stored from the end backwards. */
#define HOLD_OFFSET(index) \
	(sizeof(struct lcaf_registry_value) - ((index) + 1) * sizeof(struct hold))

static __always_inline const struct hold *stored_hold(const struct lcaf_registry_value *row,
						      __u32 index)
{
	return (const struct hold *)((const __u8 *)row + HOLD_OFFSET(index));
}

/* The first place is used first, and once a row has had holds it names a server or a state. */
static __always_inline bool has_stored_holds(const struct lcaf_registry_value *row, __u32 room)
{
	return room && (stored_hold(row, 0)->state || stored_hold(row, 0)->server);
}

static __always_inline void holds_load(struct holds *holds, const struct lcaf_registry_value *row,
				       __u32 room)
{
	const bool stored = has_stored_holds(row, room), live = row->state == STATE_LIVE;

	__builtin_memset(holds, 0, sizeof(*holds));
	if (!stored && live) {
		holds->at[0] =
			(struct hold){ row->server, row->port,
				       row->transport == TRANSPORT_TCP ? HOLD_TCP : HOLD_UDP };
		hold_set_time(&holds->at[0],
			      row->transport == TRANSPORT_TCP ? row->last_ns : row->expires_ns);
	}
	__unroll
	for (__u32 i = 0; i < HOLDS_MAX; i++)
		if (stored && i < room)
			holds->at[i] = *stored_hold(row, i);
}

static __always_inline void holds_store(const struct holds *holds, struct lcaf_registry_value *row,
					__u32 room)
{
	__unroll
	for (__u32 i = 0; i < HOLDS_MAX; i++)
		if (i < room)
			*(struct hold *)((__u8 *)row + HOLD_OFFSET(i)) = holds->at[i];
}

/* Until when it is live, or 0. @session is that of a hold over TCP, or NULL. */
static __always_inline __u64 hold_deadline(const struct hold *hold,
					   const struct session_times *session)
{
	if (hold->state == HOLD_TCP)
		return session_deadline(hold_time(hold), session);
	return hold->state == HOLD_UDP ? hold_time(hold) : 0;
}

#endif
