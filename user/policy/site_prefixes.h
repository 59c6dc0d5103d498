/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* A site as three sorted sets of prefixes: its senders, its instances and its EIDs. */
#ifndef LCAF_POLICY_SITE_PREFIXES_H
#define LCAF_POLICY_SITE_PREFIXES_H

#include "judge/site_key.h"
#include "judge/state.h"
#include "policy/spec.h"

struct site_prefixes {
	VECTOR(struct site_key) level[LEVEL_COUNT]; /* sorted, and none inside another */
	bool apart;				    /* of site_tree.c */
};

int site_key_compare(const void *left, const void *right);

/* Fills in the zeroed @prefixes. */
void site_prefixes_collect(struct site_prefixes *prefixes, const struct site_spec *site);
void site_prefixes_free(struct site_prefixes *prefixes);

/* Whether they have something in common on @level. */
bool site_prefixes_meet(const struct site_prefixes *a, const struct site_prefixes *b,
			enum site_level level);

/* A site without keys lets a forger past a site with keys, wherever they overlap. */
void warn_of_open_overlaps(const struct policy_spec *spec, const char *name);

#endif
