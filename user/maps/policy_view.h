/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Reads the policy in force. */
#ifndef LCAF_MAPS_POLICY_VIEW_H
#define LCAF_MAPS_POLICY_VIEW_H

#include "maps/maps.h"
#include "policy/spec.h"

/* A hold on one policy, which a later apply does not disturb. */
struct policy_view {
	int fd; /* negative: none was ever applied, and @head is the default */
	const union policy_page *memory; /* in place of that, of the host's classifier */
	struct policy head;
	struct policy_options options;
	bool has_flood;
};

int policy_view_open(struct policy_view *view, const struct maps *maps);
/* Of pages that need not be in force. The descriptor stays the caller's. */
int policy_view_of_pages(struct policy_view *view, int pages_fd);
void policy_view_close(struct policy_view *view);

/* The caller frees *@sites, which has view->head.sites elements. */
int policy_view_sites(const struct policy_view *view, struct site **sites);

/* The caller frees *@pages: all of them, or one of zeros if no policy was ever applied. */
int policy_view_pages(const struct policy_view *view, union policy_page **pages);
/* The caller frees *@text, which ends with a NUL. */
int policy_view_text(const struct policy_view *view, char **text);

/* The policy in force, as written. Call policy_free() either way. */
int policy_in_force(const struct maps *maps, struct policy_spec *spec);

#endif
