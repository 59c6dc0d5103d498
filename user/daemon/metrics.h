/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* A classifier's state in the Prometheus text format. */
#ifndef LCAF_USER_DAEMON_METRICS_H
#define LCAF_USER_DAEMON_METRICS_H

#include <stdatomic.h>
#include <stdio.h>

#include "daemon/history_thread.h"

/* The daemon writes the atomic members while the server's thread reads them. */
struct metrics_source {
	const struct maps *maps;
	struct history_thread *history; /* or NULL */
	struct watch *watch;
	char *const *interfaces;
	size_t interface_count;
	atomic_bool *attached, *egress;
	atomic_bool load_succeeded;
	_Atomic __u64 load_ns;
};

int metrics_print(FILE *out, const struct metrics_source *source);

#endif
