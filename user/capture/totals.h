/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What a capture held, and above all what in it could not be read. */
#ifndef LCAF_USER_CAPTURE_TOTALS_H
#define LCAF_USER_CAPTURE_TOTALS_H

#include <stdio.h>

#include "capture/capture.h"
#include "message/analysis.h"

struct capture_totals {
	__u64 frames, lisp, faults;
	__u64 snapped;	 /* control messages of which the capture kept only the start */
	__u64 too_short; /* frames that it cut before their ports */
	__u64 tcp, gre;
};

/* Walks @frame into @a, and counts it. Returns whether it is LISP control. */
bool totals_walk(struct capture_totals *totals, struct analysis *a, const struct policy *policy,
		 const struct frame *frame);

/* One line of totals, and one for each kind of frame that was not read. */
void totals_print(const struct capture_totals *c, FILE *out);

#endif
