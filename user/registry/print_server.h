/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Prints a line of `servers`. */
#ifndef LCAF_REGISTRY_PRINT_SERVER_H
#define LCAF_REGISTRY_PRINT_SERVER_H

#include "output/emit.h"
#include "registry/servers.h"

/* Prints the keys `registers`, `requests` and `latency_us` of JSON. */
void emit_server_counts(struct emitter *e, const struct server *server);

void emit_server(struct emitter *e, const struct servers *servers, const struct server *server,
		 const struct clock *clock);

#endif
