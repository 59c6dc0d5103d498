/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What a sender has registered, in the terms of a site, whichever table tells of it. */
#ifndef LCAF_USER_LEARN_CLAIMS_H
#define LCAF_USER_LEARN_CLAIMS_H

#include "maps/table.h"
#include "policy/spec.h"

struct registration {
	struct lisp_ip sender;
	struct instances iids;
	struct prefix eid; /* an IP prefix, or only AFI_MAC or AFI_NAME; AFI_NONE for any other */
	bool rejected;	   /* by the Map-Server */
};

struct registration registration_of_row(const struct lcaf_registry_key *key);
struct registration registration_of_registrant(const struct lcaf_registrant_key *key);
/* Of an entry of lcaf_iid or lcaf_plain. */
struct registration registration_of_entry(const struct table_entry *entry);

/* As lcaf_registrant would have it, which tells no MAC or name from other EIDs. */
struct registration registration_blurred(struct registration r);

/* By sender and instance alone. */
int registration_compare_sites(const struct registration *a, const struct registration *b);
/* For qsort(), of anything that starts with a struct registration. */
int registration_compare(const void *left, const void *right);

#endif
