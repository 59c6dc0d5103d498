/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Serves /metrics from a thread of its own, so that no client can hold up the log. */
#ifndef LCAF_USER_DAEMON_SERVER_H
#define LCAF_USER_DAEMON_SERVER_H

#include "daemon/metrics.h"

struct MHD_Daemon;

/* Listens on PORT, ADDR:PORT or [ADDR]:PORT. Returns the socket. */
int server_listen(const char *address);

/* Takes over @socket. Returns NULL after saying why. */
struct MHD_Daemon *server_start(int socket, struct metrics_source *source);
void server_stop(struct MHD_Daemon *server);

#endif
