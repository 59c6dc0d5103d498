/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Serves /metrics from a thread of its own, so that no client can hold up the log. */
#ifndef LCAF_USER_DAEMON_SERVER_H
#define LCAF_USER_DAEMON_SERVER_H

#include "daemon/http.h"
#include "daemon/metrics.h"

/* As http_start(). */
int server_start(struct http_server *server, int socket, struct metrics_source *source);

#endif
