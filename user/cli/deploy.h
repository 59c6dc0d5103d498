/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Puts a classifier on several interfaces, all or none: the part that `load` and `daemon` share. */
#ifndef LCAF_USER_CLI_DEPLOY_H
#define LCAF_USER_CLI_DEPLOY_H

#include "cli/options.h"
#include "kernel/egress.h"
#include "policy/spec.h"

/*
 * Queries a hook for each operand, none of which may name an interface twice. The caller frees
 * them.
 */
int deploy_query(const struct options *options, struct hook **hooks);

/*
 * Attaches to each of @hooks that has no classifier yet. @maps are made, or taken from the pins,
 * unless they are open already; the caller closes them. @image, if it has pages, goes in force.
 */
int deploy(const struct options *options, struct hook *hooks, struct maps *maps,
	   const struct policy_image *image);

/* One step of @change, unless --no-egress is given or an earlier step has failed. That is an error
 * if the policy needs it: the one in @pages_fd, or else in force. */
int deploy_egress(struct egress_change *change, const struct options *options,
		  const struct hook *hook, const struct maps *maps, int pages_fd);

/* Puts @image in force on a running classifier, if that has what it needs. */
int deploy_policy(const struct maps *maps, const struct policy_image *image);

/* Removes whichever of the classifier's two programs are on @hook. */
int deploy_remove(struct hook *hook);

/* A row of `status`, which `load` prints too. */
int deploy_describe(struct emitter *e, const struct hook *hook);

#endif
