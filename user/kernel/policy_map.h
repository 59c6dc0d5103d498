/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Puts a policy into the kernel. */
#ifndef LCAF_USER_KERNEL_POLICY_MAP_H
#define LCAF_USER_KERNEL_POLICY_MAP_H

#include "maps/policy_view.h"

/* Copies @image into a new map that nothing uses yet. Returns its descriptor. */
int policy_map_create(const struct policy_image *image);

/* Puts @pages_fd in force in one step. Of two at once, the later wins whole. */
int policy_map_install(const struct maps *maps, int pages_fd);

/* Both of the above. */
int policy_map_apply(const struct maps *maps, const struct policy_image *image);

#endif
