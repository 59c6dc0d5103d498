/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Keeps the classifier on interfaces that come and go. */
#ifndef LCAF_USER_DAEMON_KEEPER_H
#define LCAF_USER_DAEMON_KEEPER_H

#include <stdatomic.h>

#include "cli/options.h"

struct keeper {
	const struct options *options;
	struct maps maps; /* held here, they outlive every interface */
	int netlink;
	struct kept {
		int ifindex; /* on which it was last seen attached; 0 once that interface is gone */
		enum xdp_attach_mode mode;
	} * kept;
	atomic_bool *attached;
};

/*
 * Adopts the classifier on those of the operands that have one, attaches it to the others, and
 * puts the policy of -c in force. Call keeper_close() either way.
 */
int keeper_open(struct keeper *keeper, const struct options *options);
void keeper_close(struct keeper *keeper);

/* Reads keeper->netlink, and attaches to what has been made anew. An error means: give up. */
int keeper_check(struct keeper *keeper);

int keeper_unload(struct keeper *keeper);

#endif
