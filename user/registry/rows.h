/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What a row of lcaf_registry means at a given time, which over TCP depends on its sessions. */
#ifndef LCAF_REGISTRY_ROWS_H
#define LCAF_REGISTRY_ROWS_H

#include "registry/sessions.h"
#include "track/server_state.h"

#define REFRESH_SECONDS 60 /* So often a router sends its Registers over UDP: RFC 9301 8.2. */
#define REFRESH_NS (REFRESH_SECONDS * NSEC_PER_SEC)

/* NULL unless it is live over TCP, and its session is among them. */
const struct session *session_of_state(const struct sessions *sessions,
				       const struct table_entry *entry,
				       const struct server_state *ss);

/* When the last server lets go of it: 0 if it is not live, and ~0 while a session holds it. */
__u64 row_deadline(const struct sessions *sessions, const struct table_entry *entry);

enum lcaf_state row_state_at(const struct sessions *sessions, const struct table_entry *entry,
			     __u64 now_ns);

static inline bool row_is_remembered(const struct lcaf_registry_value *row)
{
	return row->state == STATE_LIVE && row->locators[0].row_flags & ROW_REMEMBERED;
}

/* With the state, and the transport by which it is held, that it has at @now_ns. */
struct table_entry row_at(const struct sessions *sessions, const struct table_entry *entry,
			  __u64 now_ns);

/* A digest of each locator that a row keeps, or 0. */
struct locator_set {
	__u64 at[LOCATORS_KEPT];
};

struct locator_set locators_of(const struct lcaf_registry_value *row);

/* Whether two rows have a locator in common, as the routers of one site do. */
bool locators_meet(const struct locator_set *a, const struct locator_set *b);

/* The order of `where`. Of the rows that cover one EID, the most specific come first. */
int row_compare(const struct table_entry *a, const struct table_entry *b, bool of_one_eid);

#endif
