/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What happens on the campus. */
#ifndef LCAF_CAMPUS_STORY_H
#define LCAF_CAMPUS_STORY_H

#include "campus/campus.h"

/* With the counts set. Every router is about to start, with its share of the hosts. */
void story_begin(struct campus *c, bool lossy);
/* Plays the second c->now. */
void story_go_on(struct campus *c);
/* Has every router register anew, as an operator would after the watching host has rebooted. */
void story_reset_sessions(struct campus *c);
void story_end(struct campus *c);

#endif
