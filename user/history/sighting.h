/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What the recorder knows of each row, and how a sighting that differs from that becomes a line. */
#ifndef LCAF_HISTORY_SIGHTING_H
#define LCAF_HISTORY_SIGHTING_H

#include "history/moves.h"
#include "history/server_samples.h"
#include "history/write.h"
#include "maps/journal.h"
#include "registry/sessions.h"

#define REFRESH_ON_ITS_WAY_NS (NSEC_PER_SEC / 10) /* The program's clock lags by less. */

/* Of a row that the history has as live, or that has ended since the last sweep. */
struct known {
	__u64 locators_hash;
	struct row_sessions holders;
	__u32 journaled, swept; /* the number of the sweep in which it last was */
	bool live;
};

struct recorder_setup {
	struct store *store;
	const struct maps *maps;
	__u32 journal_bytes;
	struct text maps_name; /* as in struct epoch. Under a new one, the TCP rows are put back */
	const struct clock *simulated; /* or NULL, for the real one */
	/* CAUSE_LINK_DOWN or CAUSE_DETACHED if that has held since the last turn, or 0. */
	__u32 blindness;
	/* Says which rows to record, unless it is NULL. It may take the others out of the table. */
	bool (*wants)(const struct table_entry *entry, void *context);
	void *context;
	struct moves *moves; /* It is given each line and comeback too, unless it is NULL. */
};

/* It must not move while it is open. */
struct recorder {
	struct recorder_setup with;
	struct journal journal;
	struct memory_map known;
	struct epoch epoch;
	struct clock clock; /* of this turn */
	struct line line;   /* being written */
	__s64 compared_us;  /* up to when every row is known to have been as the history has it */
	__u32 sweeps;
	__u64 sweep_ns; /* how long the last took to read the table */
	__u64 changes, changes_lost, lines;
	size_t live;		  /* rows, at the last sweep */
	bool may_have_remembered; /* rows in the table */
	__u64 sessions_written_ns;
	struct server_totals *server_totals;
	char *annotations;    /* As they were last written, or NULL. */
	struct sample totals; /* at the last sample */
	bool must_sweep; /* changes have been missed, so the history may not agree with the table */
	/* The latest gap of each kind. One grows for as long as its cause lasts. */
	struct gap unrecorded, blind, evictions;
	bool was_blind;	   /* in the last turn */
	bool has_surveyed; /* and found that so many rows and sessions had been evicted */
	__u64 evicted;
};

/* A row as it is at some time; @entry is NULL if the table no longer has it. */
struct sighting {
	const struct lcaf_registry_key *key;
	const struct table_entry *entry;
	enum lcaf_state state;
	struct row_sessions holders;
	__s64 time_us;
	__u32 cause; /* of an end, in place of the row's own reason */
	bool approximate;
};

/* Writes a line if it differs from what is known, and returns that. An arrival may be a move. */
struct known *recorder_note(struct recorder *r, const struct sighting *seen);
static inline bool recorder_wants(const struct recorder *r, const struct table_entry *entry)
{
	return !r->with.wants || r->with.wants(entry, r->with.context);
}

/* Not live, if it is new. */
struct known *recorder_known(struct recorder *r, const struct lcaf_registry_key *key);

/* Makes @gap reach from @from_us to @until_us: it grows if it ends there, or else is a new one. */
void recorder_cover(const struct recorder *r, struct gap *gap, enum change_cause cause,
		    __s64 from_us, __s64 until_us);

struct clock recorder_clock(const struct recorder *r);
__s64 recorder_now_us(const struct recorder *r);
__s64 recorder_time_of(const struct recorder *r, __u64 monotonic_ns);

#endif
