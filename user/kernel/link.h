/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What kind of interface a name stands for, and what that means for filtering on it. */
#ifndef LCAF_USER_KERNEL_LINK_H
#define LCAF_USER_KERNEL_LINK_H

#include <stdbool.h>

struct link {
	int mtu;
	bool ethernet; /* its frames start with an Ethernet header, as the program assumes */
	bool tap;
	bool is_down; /* or has no carrier */
};

/* Of an interface that has gone meanwhile, nothing is known: it counts as plain Ethernet. */
struct link link_query(const char *name);

/* Runs a @command of <linux/ethtool.h>. Returns whether the driver has answered. */
bool link_ethtool(const char *name, void *command);

#endif
