/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Prints a line of `lookups`. */
#ifndef LCAF_REGISTRY_PRINT_LOOKUP_H
#define LCAF_REGISTRY_PRINT_LOOKUP_H

#include "output/emit.h"
#include "registry/lookups.h"

void emit_lookup(struct emitter *e, const struct servers *servers, const struct lookup *lookup,
		 const struct clock *clock);

#endif
