/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Holds the product's lines against the simulator's own list of what it has done. */
#ifndef LCAF_INCIDENTS_SCORE_H
#define LCAF_INCIDENTS_SCORE_H

#include "incidents/causes.h"
#include "problems/problem.h"

#define AT_ONCE_MAX 5
#define NAMED_WITHIN 30
#define ENDED_WITHIN 60

/* One network from its start, and what goes wrong in it. */
struct story {
	struct network net;
	__u32 number;
	struct incident incidents[AT_ONCE_MAX];
	size_t count;
	struct score *score;
};

struct tally {
	__u32 incidents, right;
	__s32 slowest_naming, slowest_end;
};

struct score {
	struct tally *of_cause;
	__u32 false_alarms,
		blind_spots; /* The latter are those that a mirror's own losses excuse. */
};

/* It marks each problem that it has counted with an id. */
void score_take_look(struct story *story, problem_list *list);
void score_take_story(const struct story *story);

/* Prints a line of TAP for each cause. Returns whether all is right. */
bool score_print(const struct score *score, const char *title);

#endif
