/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Carries the hits of the sites that a new policy leaves unchanged over to it. */
#ifndef LCAF_USER_KERNEL_SITE_HITS_H
#define LCAF_USER_KERNEL_SITE_HITS_H

#include "maps/policy_view.h"

struct kept_site {
	__u32 from, to; /* its index in each policy */
	__u64 hits;
};

/* Zeroed, it carries nothing. */
struct site_hits {
	VECTOR(struct kept_site) kept;
};

/* Before @next goes in force. */
int site_hits_copy(struct site_hits *hits, const struct policy_view *old,
		   const struct policy_view *next);
/* Once it is: adds what @old has counted since the copy. */
int site_hits_catch_up(const struct site_hits *hits, const struct policy_view *old,
		       const struct policy_view *next);

#endif
