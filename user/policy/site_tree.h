/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Compiles sites into the three levels of prefixes that judge/sites.h searches. */
#ifndef LCAF_USER_POLICY_SITE_TREE_H
#define LCAF_USER_POLICY_SITE_TREE_H

#include "policy/site_prefixes.h"

struct site_run {
	__u32 first, count;
};

struct site_tree {
	VECTOR(struct site_node) nodes;
	VECTOR(struct site_run) long_runs; /* those that get into the index */
	__u32 senders;
	__u32 most_keys; /* that the sites covering one record can have between them, at most */
};

/*
 * @rings is NULL without keys. Returns false if SITE_NODES_MAX is not enough. The caller frees
 * the tree either way.
 */
bool site_tree_build(struct site_tree *tree, const struct policy_spec *spec,
		     const struct keyring *rings);
void site_tree_free(struct site_tree *tree);

/* How many buckets the index needs, and the index itself, into as many zeroed @buckets. */
__u32 site_tree_buckets(const struct site_tree *tree);
void site_tree_index(const struct site_tree *tree, const struct site_index *index,
		     struct index_bucket *buckets);

#endif
