/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The metrics of the Map-Servers. */
#ifndef LCAF_DAEMON_SERVER_METRICS_H
#define LCAF_DAEMON_SERVER_METRICS_H

#include <stdio.h>

#include "registry/servers.h"

/* After servers_count_overdue(). It remembers what it has printed, so one thread at a time. */
void server_metrics_print(FILE *out, const struct servers *servers);

#endif
