/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Gathers what `policy learn` makes sites of. */
#ifndef LCAF_USER_LEARN_LEARNING_H
#define LCAF_USER_LEARN_LEARNING_H

#include "learn/claims.h"
#include "registry/routers.h"

/* Enough where nothing is evicted, as in a capture. */
#define LEARNING_TABLES (BIT(TABLE_REGISTRANT) | BIT(TABLE_REGISTRY) | BIT(TABLE_ROUTER))

/* Zeroed to start with. The lists are sorted, and have no repeats. */
struct learning {
	VECTOR(struct registration) seen;
	VECTOR(struct lisp_ip) subscribers; /* they have a session, and nothing in @seen */
	VECTOR(struct lisp_ip) unanswered;  /* those in @seen whom no server has ever answered */
	VECTOR(struct lisp_ip) accepted;    /* a server has accepted a registration of theirs */
	struct table_usage registrants;
	__u64 oldest_ns;
	__u64 rejected_kept, rejected_left_out; /* of the claims */
	__u64 withdrawers; /* senders that are left out, since they only withdrew */
};

int learning_collect(struct learning *learning, const struct maps *maps,
		     const struct sessions *sessions, const struct servers *servers);
void learning_free(struct learning *learning);

#endif
