/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Tells the classifier whether it sees what this host sends. */
#ifndef LCAF_MAPS_EGRESS_STATE_H
#define LCAF_MAPS_EGRESS_STATE_H

#include "abi/answers.h"
#include "maps/work.h"
#include "track/server_state.h"

/* It has not seen the requests before @now_ns. */
static inline void egress_state_excuse(const struct maps *maps, __u64 now_ns)
{
	egress_word_set(maps, EGRESS_LENIENT_UNTIL, now_ns + NONCE_KEPT_NS);
}

/* The time is rounded down as in a row, so that the first question does not look earlier. */
static inline void egress_state_begin(const struct maps *maps, __u64 now_ns)
{
	egress_state_excuse(maps, now_ns);
	egress_word_set(maps, EGRESS_SINCE, now_ns >> ASKED_SHIFT << ASKED_SHIFT ?: 1);
}

static inline void egress_state_end(const struct maps *maps)
{
	egress_word_set(maps, EGRESS_SINCE, 0);
}

/* What `replies: asked` does at @now_ns. */
enum reply_check {
	REPLIES_UNCHECKED, /* the egress program does not run */
	REPLIES_WAITING,
	REPLIES_CHECKED,
};

static inline enum reply_check reply_check_at(const struct maps *maps, __u64 now_ns)
{
	if (!egress_word(maps, EGRESS_SINCE))
		return REPLIES_UNCHECKED;
	return now_ns > egress_word(maps, EGRESS_LENIENT_UNTIL) ? REPLIES_CHECKED : REPLIES_WAITING;
}

#endif
