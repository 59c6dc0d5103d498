/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The facts and the problems of an interface or a capture, for `problems` and `explain`. */
#ifndef LCAF_CLI_DIAGNOSIS_H
#define LCAF_CLI_DIAGNOSIS_H

#include "cli/past.h"
#include "problems/detector.h"

#define DIAGNOSIS_OPTIONS (SOURCE_OPTIONS | BIT(OPT_STATE))

struct diagnosis {
	struct past
		past; /* Its source is the interface or the capture. It comes first, as in that. */
	bool has_history; /* It is in past.store. */
	bool follows_moves;
	struct facts facts;
	struct detector detector;
	/* These are used while a capture is read. */
	struct moves moves;
	__u64 judged_ns, longest_wait_ns, credit, cost;
};

/*
 * Also finds the problems that have ended within @ended_ns. @operands is as in source_open(). Call
 * diagnosis_close() either way.
 */
int diagnosis_open(struct diagnosis *d, const struct options *options, size_t operands,
		   __u64 ended_ns);

/* Says what could not be judged. Returns @err, or else what went wrong with the capture. */
int diagnosis_close(struct diagnosis *d, int err);

#endif
