/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The keys of a policy that change no verdict, `names` and `ignore`. They are read apart from the
 * rest, since the sites can take a second. Each thread has its own, which these calls replace.
 */
#ifndef LCAF_MAPS_ANNOTATIONS_H
#define LCAF_MAPS_ANNOTATIONS_H

#include "maps/maps.h"
#include "policy/spec.h"

/* Takes those of the policy in force. It costs little while that stays the same. */
int annotations_follow(const struct maps *maps);

/* Takes those of a compiled policy, or those in the @text of one. */
int annotations_of_pages(const union policy_page *pages);
int annotations_of_text(const char *text);

/* Only those keys are set in it. */
const struct policy_spec *annotations(void);

/* Returns them in YAML, or "". */
const char *annotations_text(void);

/* A thread calls this before it ends. */
void annotations_forget(void);

#endif
