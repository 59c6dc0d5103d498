/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* A line of the history, and the blobs in which the database keeps its row. */
#ifndef LCAF_HISTORY_LINE_H
#define LCAF_HISTORY_LINE_H

#include "history/store.h"
#include "registry/members.h"
#include "track/server_state.h"
#include "util/clock.h"

#define REGISTRATION_LIFETIME_US ((__s64)(REGISTRATION_LIFETIME_NS / NSEC_PER_USEC))

/* These numbers are stored, as are those of the next. */
enum change_kind {
	LINE_GAP,
	LINE_ARRIVAL,
	LINE_LOCATORS,
	LINE_WITHDRAWAL,
	LINE_EXPIRY,
	LINE_REFUSAL,
	LINE_KINDS,
};

/* Below these, an enum lcaf_reason. */
enum change_cause {
	CAUSE_FORGOTTEN = 256, /* the classifier no longer has the row */
	CAUSE_MOVED,	       /* it was only remembered, and another router has the host */
	CAUSE_NOT_RECORDING,   /* of a gap */
	CAUSE_OVERFLOW,	       /* likewise: the journal was full */
	CAUSE_EVICTIONS,       /* likewise: a table was full */
	CAUSE_LINK_DOWN,       /* of a gap, or of an expiry that it may have caused */
	CAUSE_DETACHED,	       /* likewise: some interface lacked the classifier */
	CAUSE_THINNED,	       /* of a gap in the lines of one row, which were too many */
	CAUSE_DAMAGED = 264,   /* of the gap that the repair in docs/history.md writes */
};

/* Zeroed to start with. The caller frees members.at. */
struct line {
	__s64 time_us;
	__s64 until_us; /* of a gap */
	enum change_kind kind;
	__u32 cause;
	bool approximate;
	struct table_entry entry; /* of its row, only what is stored */
	members_table members;
};

static inline bool leaves_live(enum change_kind kind)
{
	return kind == LINE_ARRIVAL || kind == LINE_LOCATORS;
}

/* Any line but a gap in the whole history. */
static inline bool line_has_row(const struct line *line)
{
	return line->kind != LINE_GAP || line->cause == CAUSE_THINNED;
}

/* The classifier went on running, but frames did not reach it. */
static inline bool is_blindness(__u32 cause)
{
	return cause == CAUSE_LINK_DOWN || cause == CAUSE_DETACHED;
}

/* The sessions that hold a row. Unused places are zero. */
struct row_sessions {
	struct row_session {
		__u32 server;
		__u16 port, pad;
	} at[SERVER_STATES_MAX];
};

struct blob {
	size_t size;
	__u8 bytes[64 + LOCATORS_KEPT * (sizeof(struct lcaf_locator) +
					 sizeof(struct lcaf_members))] __aligned8;
};

/* Sorts as addresses do: a family, and 16 bytes. */
struct sort_key {
	__u8 bytes[17];
};

struct sort_key sort_key_of(enum lisp_afi afi, const __u8 bytes[16]);
struct lisp_ip ip_of_sort_key(struct store *store, sqlite3_stmt *row, int column);

/* That by which a row is searched for: of its EID, or of the group or destination in it. */
struct sort_key line_sort_key(const struct line *line);

/* What never changes and is not in its key: a long name, or what is inside its EID's LCAF. */
void line_pack_about(const struct line *line, struct blob *blob);
/* Its locators, and what else its router has said. */
void line_pack_record(const struct line *line, struct blob *blob);

/*
 * Makes line->entry and line->members anew, from the key, the about and the record in the columns
 * from @first on. The record may be NULL. Returns false after saying that they make no sense.
 */
bool line_unpack(struct line *line, struct store *store, sqlite3_stmt *row, int first);

#endif
