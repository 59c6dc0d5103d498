/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The classifier's working space, which the command reads and writes in place. */
#ifndef LCAF_MAPS_WORK_H
#define LCAF_MAPS_WORK_H

#include "judge/work.h"
#include "maps/maps.h"
#include "track/work.h"

#define FORMER_QUEUE_WORDS 2 /* lcaf_room had so many for each queue. */

struct working_space {
	struct classifier_work classifier;
	struct tracker_work tracker;
};

/* Returns NULL under a program before release 1.3.0. Call work_close() either way. */
struct working_space *work_open(const struct maps *maps);
void work_close(const struct maps *maps, struct working_space *work);

/* These two also know where the releases before 1.3.0 have those words. */
__u64 queue_word(const struct maps *maps, enum eviction_queue queue, enum queue_word word);
__u64 egress_word(const struct maps *maps, enum egress_word word);

/* Tells the programs of this release and of an earlier one alike. */
void egress_word_set(const struct maps *maps, enum egress_word word, __u64 value);

#endif
