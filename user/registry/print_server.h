/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Prints a line of `servers`. */
#ifndef LCAF_REGISTRY_PRINT_SERVER_H
#define LCAF_REGISTRY_PRINT_SERVER_H

#include "output/emit.h"
#include "registry/servers.h"

void emit_server(struct emitter *e, const struct servers *servers, const struct server *server,
		 const struct clock *clock);

#endif
