/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Turns the facts of each moment into problems that open and end. */
#ifndef LCAF_PROBLEMS_DETECTOR_H
#define LCAF_PROBLEMS_DETECTOR_H

#include "problems/kinds.h"
#include "problems/loss.h"

/* No rule looks further back at a problem that has ended. */
#define REMEMBERED_US (300 * USEC_PER_SEC)

/* Is told of each opening and each end. */
typedef void problem_fn(const struct problem *problem, void *context);

/* Zeroed to start with. */
struct detector {
	/* Those that are open, and those that have ended and are not forgotten. */
	problem_list list;
	size_t settled; /* The first so many of them have ended more than REMEMBERED_US ago. */
	size_t hidden;	/* So many problems the policy's `ignore` has hidden at the last look. */
	problem_fn *notify; /* Or NULL. */
	void *context;
	/* A daemon has put its problems into @list, and knows some kinds better. */
	bool keeps_observed;
	struct losses losses;
	struct {
		__u64 value, risen_ns;
	} gauges[GAUGES];
	/* The senders that the policy lists, which are read only when a stranger turns up. */
	VECTOR(struct prefix) listed;
	bool has_listed;
	__u64 listed_of; /* When the policy that they are from was applied. */
};

/* Looks at the facts. It goes by the annotations that this thread has. */
void detector_judge(struct detector *detector, const struct facts *facts);

/* Frees those that have ended long ago. If it @waits_for_history, those that are unsaved stay. */
void detector_forget(struct detector *detector, bool waits_for_history);

void detector_free(struct detector *detector);

#endif
