/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Keeps the history, in a thread of its own. Whatever goes wrong is said once, and the daemon goes
 * on; when it has been mended, recording starts again with a gap.
 */
#ifndef LCAF_DAEMON_KEEPER_H
#define LCAF_DAEMON_KEEPER_H

#include "daemon/interfaces.h"

struct keeper;

/* Returns once the first attempt is over. It takes descriptors of its own for the maps. */
struct keeper *keeper_start(struct interfaces *interfaces);
/* Writes what is left. @keeper may be NULL. */
void keeper_stop(struct keeper *keeper);

struct keeper_report {
	bool recording;
	__u64 lines; /* since the daemon started */
	char problem[512];
};

/* For any thread. */
struct keeper_report keeper_report(struct keeper *keeper);

#endif
