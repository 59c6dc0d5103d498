/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Decides when --keep and --max-size take lines away. A limit may have been mistyped, and a clock
 * may be wrong, so what a history had at the start gets ten minutes for that to be put right.
 */
#ifndef LCAF_HISTORY_RETENTION_H
#define LCAF_HISTORY_RETENTION_H

#include "history/prune.h"
#include "util/clock.h"

/* Set the first two. */
struct retention {
	__u64 keep_ns; /* 0: no line goes for its age */
	__u64 max_bytes;

	__u64 offset_ns;	       /* of the time of day from the monotonic clock */
	__u64 age_due_ns, size_due_ns; /* until then, that limit removes nothing */
	bool has_more;		       /* to remove, since the last call was cut short */
	enum fit worst_fit;	       /* that has been said */
};

/* Says what the limits will take. Call it for each opening, since the file may be another. */
void retention_begin(struct retention *r, struct store *store, const struct clock *clock);

/* Removes up to about @most lines for each limit, in a transaction of its own. */
int retention_apply(struct retention *r, struct store *store, const struct clock *clock,
		    size_t most);

/*
 * On a full disk, which cannot wait: makes the file shorter, in a step that needs no more than
 * @room bytes for SQLite's log. Returns 1 if it is still beyond --max-size, or an error.
 */
int retention_make_room(struct retention *r, struct store *store, __u64 room);

#endif
