/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Compiles sites into the three levels of prefixes that policy/sites.h searches. */
#ifndef LCAF_USER_POLICY_SITE_TREE_H
#define LCAF_USER_POLICY_SITE_TREE_H

#include "policy/site_prefixes.h"

struct site_tree {
	VECTOR(struct site_node) nodes;
	__u32 senders;
	__u32 most_keys; /* that the sites covering one record can have between them, at most */
};

/*
 * @rings is NULL without keys. Returns false if SITE_NODES_MAX is not enough. The caller frees
 * tree->nodes.at either way.
 */
bool site_tree_build(struct site_tree *tree, const struct policy_spec *spec,
		     const struct keyring *rings);

#endif
