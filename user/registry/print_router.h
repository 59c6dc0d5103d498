/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Prints a line of `routers`. */
#ifndef LCAF_REGISTRY_PRINT_ROUTER_H
#define LCAF_REGISTRY_PRINT_ROUTER_H

#include "output/emit.h"
#include "registry/routers.h"

void emit_router(struct emitter *e, const struct router *router, enum device_role role,
		 const struct clock *clock);

#endif
