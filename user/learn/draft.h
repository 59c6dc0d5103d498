/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Turns what has been registered into the sites of a policy. */
#ifndef LCAF_LEARN_DRAFT_H
#define LCAF_LEARN_DRAFT_H

#include "learn/learning.h"

/*
 * Replaces the sites of @spec, keeps their keys, and sets monitor mode. With @roaming, each router
 * of an instance may register what any of them has. Returns how many sites with keys were kept as
 * they were, because nothing of theirs has been seen.
 */
size_t draft_sites(struct policy_spec *spec, const struct learning *learning, bool roaming);

#endif
