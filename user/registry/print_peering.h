/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Prints a line of `sessions`. */
#ifndef LCAF_REGISTRY_PRINT_PEERING_H
#define LCAF_REGISTRY_PRINT_PEERING_H

#include "output/emit.h"
#include "registry/peerings.h"

/* Returns NULL for SIDE_NONE. */
const char *side_name(enum lcaf_side side);

void emit_peering(struct emitter *e, const struct servers *servers, const struct peering *peering,
		  const struct clock *clock);

#endif
