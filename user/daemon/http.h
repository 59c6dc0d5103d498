/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What the servers of the metrics and of the web page share. Each has a thread of its own. */
#ifndef LCAF_DAEMON_HTTP_H
#define LCAF_DAEMON_HTTP_H

#include <microhttpd.h>
#include <stdbool.h>

/* Beyond this many, the oldest is cut off. */
#define CONNECTIONS_KEPT 128U

/* Set the first five. It must not move while it runs. */
struct http_server {
	const char *option; /* that names it in an error */
	MHD_AccessHandlerCallback answer;
	void *context;
	const char *certificate, *key; /* in PEM, or NULL */

	struct MHD_Daemon *daemon;
	int sockets[CONNECTIONS_KEPT]; /* of the open connections, oldest first; only its thread
					  uses them */
	size_t count;
};

/* Listens on PORT, ADDR:PORT or [ADDR]:PORT. Returns the socket. */
int http_listen(const char *option, const char *address);

/* Takes over @socket. */
int http_start(struct http_server *server, int socket);
/* Also if it has not started. */
void http_stop(struct http_server *server);

bool http_is_reading(const char *method);

#endif
