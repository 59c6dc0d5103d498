/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Reads the ring of questions, also that of a program before release 1.3.0. */
#ifndef LCAF_MAPS_QUESTIONS_H
#define LCAF_MAPS_QUESTIONS_H

#include "maps/work.h"

/* A question that is in none of its server's ends yet. */
struct uncounted_question {
	__u64 asked_ns;
	__u32 server; /* Its slot, or NO_SERVER. */
	enum question_kind kind;
};

typedef void question_fn(const struct uncounted_question *question, void *context);

int questions_each(const struct maps *maps, question_fn *visit, void *context);

/* Visits those of the earlier program, which has ended, and marks them as counted. */
int former_questions_take(const struct maps *maps, question_fn *visit, void *context);

#endif
