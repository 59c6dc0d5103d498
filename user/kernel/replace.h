/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Swaps the running classifier for this release's program, or for nothing, between two frames. */
#ifndef LCAF_USER_KERNEL_REPLACE_H
#define LCAF_USER_KERNEL_REPLACE_H

#include "kernel/hook.h"

/* On all of @count hooks, each keeping its own @maps, or on none. */
int replace_programs(struct hook *hooks, const struct maps *maps, size_t count);

/* Removes the classifier, and nothing else. */
int remove_program(struct hook *hook);

#endif
