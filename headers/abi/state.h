/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Keys and values of the maps that are not per type. A public interface: see docs/maps.md. */
#ifndef LCAF_ABI_STATE_H
#define LCAF_ABI_STATE_H

#include "base/outcome.h"

/*
 * Raised by any change to a layout in this file, tables.h, base/outcome.h or judge/policy.h. A new
 * map, or a new value at the end of an enum, is no change: earlier releases work on beside it.
 */
#define LCAF_LAYOUT_VERSION 1

#define TABLES_MAX 32
#define POLICY_MESSAGES 16 /* room for more than MSG_COUNT */
#define POLICY_FAULTS 32

/* The arrays have room to spare, so that a new name does not move the old ones. */
struct lcaf_counters {
	__u64 packets;
	__u64 lisp;
	__u64 ecm;
	__u64 dropped;
	__u64 would_drop;
	__u64 events;
	__u64 events_limited;  /* lost to the limit on their rate */
	__u64 events_overflow; /* lost to a full ring */
	__u64 messages[POLICY_MESSAGES];
	__u64 faults[POLICY_FAULTS];
	__u64 reasons[POLICY_FAULTS];
	__u64 notes[32];
	__u64 rules[64];
	__u64 inserted[TABLES_MAX]; /* entries made, by enum lcaf_table */
	__u64 types[POLICY_MESSAGES][ROLE_COUNT][32];
	__u64 unknown_types[LCAF_TYPES];
};

/* Indexes of lcaf_counters.inserted and lcaf_cleared. That of a per-type table is its kind. */
enum lcaf_table {
	TABLE_REGISTRANT = KIND_UNKNOWN,
	TABLE_REGISTRY = KIND_COUNT,
	TABLE_ROUTER,
};
#define TABLE_COUNT (TABLE_ROUTER + 1)

/* The last word of lcaf_cleared names a map that exists for as long as tables are being grown. */
#define CLEARED_GROWTH_MARK (TABLES_MAX - 1)
#define CLEARED_SESSIONS (TABLES_MAX - 2) /* of lcaf_session, by `clear` */
#define CLEARED_LOOKUPS (TABLES_MAX - 3)  /* of lcaf_lookup, likewise */

/* A message costs @interval_ns, and a sender may run @tolerance_ns ahead of the clock. */
struct rate_limit {
	__u64 interval_ns; /* 0: no limit */
	__u64 tolerance_ns;
};

/* The limit is part of the key, so that debt run up under one never counts against another. */
struct lcaf_rate_key {
	struct rate_limit limit;
	struct lisp_ip sender; /* zero for a total */
	enum lisp_message message;
	__u8 pad[3];
};

/* A record in the ring. The first @captured bytes of the frame follow it. */
struct lcaf_event {
	__u64 time_ns; /* CLOCK_MONOTONIC */
	__u32 ifindex;
	__u32 frame_len;
	struct lisp_ip sender;
	__u16 captured;
	__u16 at;   /* as in struct decision */
	__u16 type; /* the LCAF type concerned, an enum auth_failure, or NO_TYPE */
	enum lisp_message message;
	enum lcaf_reason reason;
	enum lcaf_action action;
	bool enforced;
	enum lcaf_profile profile;
	__u8 ecms;
};

/* How `replay` and the program talk, in a private copy that is attached to nothing. */
struct lcaf_dry_run {
	__u64 now_ns; /* in: the time for rate limits */
	bool lisp;    /* out, as are the rest */
	enum lisp_message message;
	enum lcaf_action action;
	enum lcaf_reason reason;
	bool snapped;  /* in: a capture has kept only the start of the frame */
	bool outgoing; /* in: this host has sent it */
	__u8 pad[2];
};

static __always_inline struct lcaf_dry_run dry_run_input(const struct lcaf_dry_run *run)
{
	return (struct lcaf_dry_run){ run->now_ns, .snapped = run->snapped,
				      .outgoing = run->outgoing };
}

#endif
