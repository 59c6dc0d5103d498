/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Prints a row of `where`, `routers`, `servers` or `lookups`. */
#ifndef LCAF_USER_REGISTRY_PRINT_H
#define LCAF_USER_REGISTRY_PRINT_H

#include "output/emit.h"
#include "registry/lookups.h"
#include "registry/members.h"
#include "registry/routers.h"

/* Its instance, EID and sender, as values of the open object; and likewise its locators. */
void emit_row_key(struct emitter *e, const struct table_entry *entry, const members_table *members);
void emit_locators(struct emitter *e, const struct table_entry *entry,
		   const members_table *members);

/* Of a row as row_at() gives it. */
void emit_registration(struct emitter *e, const struct table_entry *entry, enum answer answer,
		       const members_table *members, const struct clock *clock);
void emit_router(struct emitter *e, const struct router *router, const struct clock *clock);
void emit_server(struct emitter *e, const struct servers *servers, const struct server *server,
		 const struct clock *clock);
void emit_lookup(struct emitter *e, const struct lcaf_lookup *lookup, const struct clock *clock);

#endif
