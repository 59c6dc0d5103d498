/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Where a verb finds the history: in the daemon's folder, or in one made of a capture. */
#ifndef LCAF_CLI_PAST_H
#define LCAF_CLI_PAST_H

#include "cli/source.h"
#include "history/read.h"
#include "history/recorder.h"

#define PAST_OPTIONS (SOURCE_OPTIONS | BIT(OPT_STATE))

struct past;

/* Comes before a frame at @next_ns, with whether the table has just been swept. */
typedef int past_fn(struct past *past, bool has_swept, __u64 next_ns);

struct past {
	struct source source; /* of a capture; first, so that its calls find the rest */
	struct store store;
	const char *name;
	__s64 now_us; /* of a capture, its end */
	struct eid_query query;
	struct row_filter filter; /* from the options, and the operand EID */
	/* While a capture is read. */
	bool wants_sessions, wants_moves;
	/* Both are NULL unless past_follow() has set them. */
	struct moves *moves;
	past_fn *before_frame;
	struct row_filter recorded;
	struct recorder recorder;
	members_table members; /* of the row at hand */
	struct clock clock;
	__u64 swept_ns, frames_unswept, sessions_taken;
};

/* Call past_close() either way. */
int past_open(struct past *past, const struct options *options);
/* The same for all rows of a capture, and its routers and lookups. It feeds the @moves meanwhile.
 */
int past_follow(struct past *past, const struct options *options, struct moves *moves,
		past_fn *before_frame);

/* Says what a capture lacks. Returns @err, or else what went wrong with it. */
int past_close(struct past *past, int err);

#endif
