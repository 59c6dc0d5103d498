/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Records a history beside the campus, and at the end asks it what the model held at each
 * checkpoint. */
#ifndef LCAF_CAMPUS_CHECK_HISTORY_H
#define LCAF_CAMPUS_CHECK_HISTORY_H

#include "campus/check.h"

struct chronicle;

struct chronicle *chronicle_new(const struct campus *c, const struct maps *maps);
/* After each second. Now and then the recorder is killed, and starts again later. */
void chronicle_go_on(struct chronicle *k, bool is_checkpoint);
/* Frees it. */
void chronicle_check(struct chronicle *k, struct findings *findings);

#endif
