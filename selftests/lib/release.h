/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The object of an earlier release, which `make` has built from git beside this program. */
#ifndef LCAF_SELFTESTS_LIB_RELEASE_H
#define LCAF_SELFTESTS_LIB_RELEASE_H

#include "kernel/object.h"

/* Loads it with maps of its own, which it gives to @maps. Returns the program, or -ENOENT. */
int release_load(const char *version, struct maps *maps, const struct table_sizes *sizes);

#endif
