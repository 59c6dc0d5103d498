/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Every map that the command knows, beside the per-type tables of abi/tables.h. */
#ifndef LCAF_MAPS_LIST_H
#define LCAF_MAPS_LIST_H

/* Each has added maps. */
enum release {
	RELEASE_1_0,
	RELEASE_1_1,
	RELEASE_1_2,
	RELEASE_1_2_FINAL, /* Earlier builds of 1.2.0 lack the journal, and `flood`. */
	RELEASE_1_2_1,
	RELEASE_1_3,
	RELEASE_LATEST = RELEASE_1_3,
};

/* A row has the map's index in struct maps, its name, and the first release that has it. */
/* clang-format off */
#define OTHER_TABLES(ROW) \
	ROW(TABLE_REGISTRANT,      lcaf_registrant, RELEASE_1_0) \
	ROW(TABLE_REGISTRY,        lcaf_registry,   RELEASE_1_1) \
	ROW(TABLE_ROUTER,          lcaf_router,     RELEASE_1_1)

#define OTHER_MAPS(ROW) \
	ROW(MAP_RATE_SOURCES,      lcaf_rate_src,   RELEASE_1_0) \
	ROW(MAP_RATE_TOTALS,       lcaf_rate_total, RELEASE_1_0) \
	ROW(MAP_COUNTERS,          lcaf_counters,   RELEASE_1_0) \
	ROW(MAP_POLICY,            lcaf_policy,     RELEASE_1_0) \
	ROW(MAP_EVENTS,            lcaf_events,     RELEASE_1_0) \
	ROW(MAP_EVENT_RATE,        lcaf_event_rate, RELEASE_1_0) \
	ROW(MAP_CLEARED,           lcaf_cleared,    RELEASE_1_1) \
	ROW(MAP_ACTIVITY,          lcaf_activity,   RELEASE_1_1) \
	ROW(MAP_UNREGISTERED,      lcaf_guests,     RELEASE_1_1) \
	ROW(MAP_SESSIONS,          lcaf_session,    RELEASE_1_1) \
	ROW(MAP_HANDSHAKES,        lcaf_passing,    RELEASE_1_1) \
	ROW(MAP_REASSEMBLY,        lcaf_spills,     RELEASE_1_1) \
	ROW(MAP_TCP,               lcaf_tcp,        RELEASE_1_1) \
	ROW(MAP_UNREAD_TYPES,      lcaf_tcp_unread, RELEASE_1_2) \
	ROW(MAP_MEMBERS,           lcaf_members,    RELEASE_1_2) \
	ROW(MAP_PEERS,             lcaf_peer,       RELEASE_1_2) \
	ROW(MAP_ROW_QUEUE,         lcaf_row_queue,  RELEASE_1_2) \
	ROW(MAP_SESSION_QUEUE,     lcaf_tcp_queue,  RELEASE_1_2) \
	ROW(MAP_PREVIOUS_ROWS,     lcaf_old_rows,   RELEASE_1_2) \
	ROW(MAP_PREVIOUS_SESSIONS, lcaf_old_tcp,    RELEASE_1_2) \
	ROW(MAP_SERVERS,           lcaf_server,     RELEASE_1_2) \
	ROW(MAP_LOOKUPS,           lcaf_lookup,     RELEASE_1_2) \
	ROW(MAP_JOURNAL,           lcaf_journal,    RELEASE_1_2_FINAL) \
	ROW(MAP_SUBSCRIPTIONS,     lcaf_subscribed, RELEASE_1_2_1) \
	ROW(MAP_PAIRS,             lcaf_pair,       RELEASE_1_3)

/* Only programs before release 1.3.0 have these. kernel/inherit.h takes over what is in them. */
#define FORMER_MAPS(ROW) \
	ROW(FORMER_QUOTAS,         lcaf_shares,     RELEASE_1_1) \
	ROW(FORMER_QUEUES,         lcaf_room,       RELEASE_1_2) \
	ROW(FORMER_LOCKS,          lcaf_locks,      RELEASE_1_2) \
	ROW(FORMER_QUESTIONS,      lcaf_questions,  RELEASE_1_2) \
	ROW(FORMER_ANSWERED,       lcaf_answered,   RELEASE_1_2) \
	ROW(FORMER_EGRESS,         lcaf_egress,     RELEASE_1_2) \
	ROW(FORMER_NONCES,         lcaf_nonces,     RELEASE_1_2)
/* clang-format on */

#endif
