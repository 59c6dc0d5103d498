/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * What the last answer to a lookup has said. A row of lcaf_lookup has no space for it and cannot
 * grow, so it names an entry of this ring, which lasts until as many further ones have been taken.
 * It is no interface.
 */
#ifndef LCAF_TRACK_DETAILS_H
#define LCAF_TRACK_DETAILS_H

#include "abi/answers.h"

#define DETAILS_KEPT ENTRIES_LOOKUP
#define DETAILS_NUMBERS 0x7fffffffU /* A row has so many bits for one. */

enum detail_flag {
	DETAIL_HAS_RECORD = 1,	    /* Without it, only @server and a group are known. */
	DETAIL_IS_REFERRAL = 2,	    /* The action is that of a Map-Referral. */
	DETAIL_HAS_OTHERS = 4,	    /* Further records have followed the first. */
	DETAIL_PREFIX_IS_GROUP = 8, /* The prefix is the question's group or destination. */
};

struct lookup_details {
	__u8 prefix[16], locator[16];
	__u32 iid, ttl;
	__u16 tag;   /* The low bits of its lookup's key. */
	__u8 server; /* The slot of the one that was asked, or NO_SERVER. */
	__u8 action, flags, mask_len;
	__u8 prefix_afi, locator_afi; /* Each is 0 unless it is of IP or of a MAC. */
} __aligned8;

struct details_ring {
	__u32 latest; /* The number of the newest. Numbers wrap, and 0 stands for none. */
	__u32 pad[15];
	struct lookup_details at[DETAILS_KEPT];
};

static __always_inline bool details_are_kept(const struct details_ring *ring, __u32 number)
{
	return number && ((ring->latest - number) & DETAILS_NUMBERS) < DETAILS_KEPT;
}

#endif
