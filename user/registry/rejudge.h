/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* A router says nothing twice over TCP, so a row can outlive the policy that was against it. */
#ifndef LCAF_REGISTRY_REJUDGE_H
#define LCAF_REGISTRY_REJUDGE_H

#include "maps/policy_view.h"
#include "maps/table.h"

/* Zeroed but for @maps. */
struct rejudge {
	const struct maps *maps;
	union policy_page *pages; /* of the policy in force: read when first needed */
};

/* Takes the reason off a live row if the policy in force is no longer against it. */
int rejudge_row(struct rejudge *r, struct table_entry *entry);
void rejudge_free(struct rejudge *r);

#endif
