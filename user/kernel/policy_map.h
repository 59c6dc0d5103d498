/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Puts a policy into the kernel, and reads the one in force. */
#ifndef LCAF_USER_KERNEL_POLICY_MAP_H
#define LCAF_USER_KERNEL_POLICY_MAP_H

#include "maps/maps.h"
#include "policy/spec.h"

/* Copies @image into a new map that nothing uses yet. Returns its descriptor. */
int policy_map_create(const struct policy_image *image);

/* Puts @pages_fd in force in one step. Of two at once, the later wins whole. */
int policy_map_install(const struct maps *maps, int pages_fd);

/* Both of the above. */
int policy_map_apply(const struct maps *maps, const struct policy_image *image);

/* A hold on one policy, which a later apply does not disturb. */
struct policy_view {
	int fd; /* negative: none was ever applied, and @head is the default */
	struct policy head;
	struct policy_options options;
};

int policy_view_open(struct policy_view *view, const struct maps *maps);
void policy_view_close(struct policy_view *view);

/* The caller frees *@sites, which has view->head.sites elements. */
int policy_view_sites(const struct policy_view *view, struct site **sites);

/* The caller frees *@text, which ends with a NUL. */
int policy_view_text(const struct policy_view *view, char **text);

/* The policy in force, as written. Call policy_free() either way. */
int policy_map_read(const struct maps *maps, struct policy_spec *spec);

#endif
