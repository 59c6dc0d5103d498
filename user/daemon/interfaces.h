/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Keeps the classifier on interfaces that come and go. */
#ifndef LCAF_USER_DAEMON_INTERFACES_H
#define LCAF_USER_DAEMON_INTERFACES_H

#include <stdatomic.h>

#include "cli/options.h"
#include "kernel/egress.h"

/* Why the classifier misses the frames of some interface. */
enum outage {
	OUTAGE_LINK_DOWN = 1 << 0,
	OUTAGE_DETACHED = 1 << 1,
};

struct interfaces {
	const struct options *options;
	struct maps maps; /* held here, they outlive every interface */
	int netlink;
	struct kept {
		int ifindex; /* on which it was last seen attached; 0 once that interface is gone */
		enum xdp_attach_mode mode;
		bool is_down;
		enum egress_place egress;
		__u32 first_on_tcx; /* the id of that program, or 0 */
	} * kept;
	atomic_bool *attached, *egress;
	atomic_uint outages, outages_since_asked; /* each enum outage */
};

/*
 * Adopts the classifier on those of the operands that have one, attaches it to the others, and
 * puts the policy of -c in force. Call interfaces_close() either way.
 */
int interfaces_open(struct interfaces *interfaces, const struct options *options);
void interfaces_close(struct interfaces *interfaces);

/* Reads interfaces->netlink, and attaches to what has been made anew. An error means: give up. */
int interfaces_check(struct interfaces *interfaces);

/* Each enum outage that there has been since the last call. One other thread may ask. */
unsigned int interfaces_take_outages(struct interfaces *interfaces);

/* The kernel announces no change of a tcx hook. This tells cheaply whether a check is needed. */
bool interfaces_egress_has_changed(const struct interfaces *interfaces);

int interfaces_unload(struct interfaces *interfaces);

#endif
