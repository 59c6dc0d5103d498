/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What a capture held, and above all what in it could not be read. */
#ifndef LCAF_USER_CAPTURE_TOTALS_H
#define LCAF_USER_CAPTURE_TOTALS_H

#include <stdio.h>

#include "abi/session.h"
#include "capture/frame.h"
#include "message/analysis.h"

#define TALLIES_MAX 32

/* Counts by name. The names are constants. */
struct tally {
	const char *name;
	__u64 count;
};

struct capture_totals {
	__u64 frames, lisp, faults;
	struct {
		__u64 messages, segments;
		__u64 too_short; /* frames that were cut before their ports */
	} cut[CUT_COUNT];
	__u64 incomplete, overlapping; /* datagrams in fragments */
	__u64 framed;		       /* messages over TCP */
	__u64 unseen;		       /* messages that the live program would not see */
	struct lcaf_tcp_counters tcp;
	struct tally wrappings[TALLIES_MAX], opaque[TALLIES_MAX];
};

void totals_count_message(struct capture_totals *c, const struct analysis *a);
/* Of a @frame that @a has walked, and found to be no LISP. */
void totals_count_other(struct capture_totals *c, const struct analysis *a,
			const struct frame *frame);

/* The totals, and a line for each kind of frame that was not read. */
void totals_print(const struct capture_totals *c, FILE *out);
/* Only the latter, as warnings about the capture @name. */
void totals_warn(const struct capture_totals *c, const char *name);

#endif
