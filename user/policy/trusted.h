/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Compiles the senders that `flood` trusts into what judge/trust.h searches. */
#ifndef LCAF_USER_POLICY_TRUSTED_H
#define LCAF_USER_POLICY_TRUSTED_H

#include "policy/site_tree.h"

/* Adds their run to @tree, and fills in all of @flood but its rate and the page of its sieve. */
void trusted_compile(struct flood_policy *flood, struct site_tree *tree,
		     const struct policy_spec *spec);

/* Sets the bits of the zeroed @sieve. */
void trusted_fill_sieve(const struct flood_policy *flood, const struct site_tree *tree,
			__u64 *sieve);

/* Of a `flood` that would shed routers, or nobody. */
void warn_of_trust(const struct policy_spec *spec, const char *name);

#endif
