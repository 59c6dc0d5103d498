/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What a capture held, and above all what in it could not be read. */
#ifndef LCAF_USER_CAPTURE_TOTALS_H
#define LCAF_USER_CAPTURE_TOTALS_H

#include <stdio.h>

#include "capture/capture.h"
#include "message/analysis.h"
#include "tcp/session.h"

struct capture_totals {
	__u64 frames, lisp, faults;
	__u64 snapped;	 /* control messages of which the capture kept only the start */
	__u64 too_short; /* frames that it cut before their ports */
	__u64 gre;
	__u64 framed; /* messages over TCP */
	struct lcaf_tcp_counters tcp;
};

/* Of a frame that @a has walked, and found to be no LISP. */
void totals_count_other(struct capture_totals *totals, const struct analysis *a);

/* One line of totals, and one for each kind of frame that was not read. */
void totals_print(const struct capture_totals *c, FILE *out);

#endif
