/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Keeps the history and looks for problems, in a thread of its own. Whatever goes wrong is said
 * once, and the daemon goes on; when it has been mended, recording starts again with a gap.
 */
#ifndef LCAF_DAEMON_HISTORY_THREAD_H
#define LCAF_DAEMON_HISTORY_THREAD_H

#include "daemon/interfaces.h"
#include "daemon/watch.h"

struct history_thread;

/* Returns once the first attempt is over. It takes descriptors of its own for the maps. */
struct history_thread *history_thread_start(struct interfaces *interfaces, struct watch *watch);
/* Writes what is left. @t may be NULL. */
void history_thread_stop(struct history_thread *t);

struct history_thread_report {
	bool recording;
	__u64 lines; /* since the daemon started */
	char problem[512];
};

/* For any thread. */
struct history_thread_report history_thread_report(struct history_thread *t);

#endif
