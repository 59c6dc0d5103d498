/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Prints a row of lcaf_registry, for `where` and `history`. */
#ifndef LCAF_REGISTRY_PRINT_ROW_H
#define LCAF_REGISTRY_PRINT_ROW_H

#include "output/emit.h"
#include "registry/answer.h"
#include "registry/members.h"
#include "registry/rows.h"

/* These three print values of the open object. @pair is what is inside the EID's LCAF, or NULL. */
void emit_eid(struct emitter *e, const struct table_entry *entry, const struct lcaf_members *pair);
void emit_row_key(struct emitter *e, const struct table_entry *entry, const members_table *members);
void emit_locators(struct emitter *e, const struct table_entry *entry,
		   const members_table *members);

/* An IP address gets the name of its device. */
void emit_locator_address(struct emitter *e, const char *key, const struct lcaf_addr *address);

/* Prints the list `servers`. */
void emit_server_answers(struct emitter *e, const struct row_answers *answers);

/* Prints a row as row_at() gives it. */
void emit_registration(struct emitter *e, const struct table_entry *entry,
		       const struct row_answers *answers, const members_table *members,
		       const struct clock *clock);

#endif
