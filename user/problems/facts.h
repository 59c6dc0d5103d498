/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* All that the maps say at one moment, as the kinds of problem need it. */
#ifndef LCAF_PROBLEMS_FACTS_H
#define LCAF_PROBLEMS_FACTS_H

#include "history/moves.h"
#include "maps/table.h"
#include "registry/answer.h"
#include "registry/lookups.h"
#include "registry/routers.h"

#define MOVES_KEPT_US (600 * USEC_PER_SEC) /* No rule looks further back at the moves. */

/* What only a daemon, or the reader of a capture, knows. */
struct observations {
	struct moves *moves; /* NULL if changes are not followed. */
	bool is_link_down, is_history_stopped;
};

struct known_row {
	struct table_entry entry; /* As row_at() gives it. */
	struct row_answers answers;
	__u64 ended_ns; /* When it was withdrawn or has expired, or 0. */
	__u64 eid_hash;
};

/* What a server has made of a router's live rows, beside each peering. */
struct intake {
	__u32 accepted, rejected, ignored;
	__u64 lapsed_ns; /* Since then, none that it used to accept has had an answer. */
};

/* Zeroed to start with. */
struct facts {
	const struct maps *maps;
	struct clock clock;
	struct observations seen;
	struct servers servers;
	struct sessions sessions;
	struct peerings peerings;
	struct intake *intakes;
	struct routers routers; /* With their live and expired rows. */
	struct lookups lookups;
	VECTOR(struct known_row) rows;
	VECTOR(const struct known_row *) by_eid; /* Those of one EID follow each other. */
	struct table_usage usage;
	struct lcaf_activity activity;
	bool enforces, has_outage;
	__u64 applied; /* When the policy was. */
	__u64 shed_ns;
	__u64 first_ns, last_ns; /* The first and the last sign of any sender. */
};

/* Call facts_free() either way. */
int facts_read(struct facts *facts, const struct maps *maps, const struct clock *clock,
	       const struct observations *seen);
void facts_free(struct facts *facts);

static inline struct intake *intake_of(const struct facts *facts, const struct peering *peering)
{
	return &facts->intakes[peering - facts->peerings.list.at];
}

static inline bool is_within_last(const struct facts *facts, __u64 then_ns, __u64 seconds)
{
	return then_ns && clock_age(&facts->clock, then_ns) <= seconds * NSEC_PER_SEC;
}

static inline __s64 facts_time_us(const struct facts *facts, __u64 then_ns)
{
	return (__s64)(facts->clock.epoch_ns - facts->clock.now_ns + then_ns) / NSEC_PER_USEC;
}

/* Over UDP, a row that has come back keeps only the time of its first arrival. */
static inline __u64 known_row_arrival_ns(const struct known_row *row)
{
	const struct lcaf_registry_value *value = &row->entry.row;

	return value->transport == TRANSPORT_TCP ? value->last_ns : value->first_ns;
}

/* Returns when a router last arrived at the EID, or may have come back; 0 if that is not known. */
__u64 last_claim_ns(const struct facts *facts, const struct lcaf_registry_key *key);

/* Returns how many of facts->by_eid, from @first on, are of one EID. */
size_t rows_of_eid(const struct facts *facts, size_t first);

/* Whether some server has ever accepted a Register of @router. */
bool is_accepted_router(const struct facts *facts, const struct lisp_ip *router);

#endif
