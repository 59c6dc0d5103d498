/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* `where --at`: who held an EID at some time, by the history. */
#ifndef LCAF_VERBS_WHERE_AT_H
#define LCAF_VERBS_WHERE_AT_H

#include "cli/options.h"

int where_at(const struct options *options);

#endif
