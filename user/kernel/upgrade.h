/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Gives the maps of an earlier release what this release's program needs. */
#ifndef LCAF_USER_KERNEL_UPGRADE_H
#define LCAF_USER_KERNEL_UPGRADE_H

#include "kernel/object.h"

/*
 * Adds the missing maps: those that another interface or the pins of the same classifier have
 * already, or else new ones. Wherever the others are pinned, they are pinned too.
 */
int maps_upgrade(struct maps *maps, const struct table_sizes *sizes);

#endif
