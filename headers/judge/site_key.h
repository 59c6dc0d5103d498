/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Prefixes of senders, instances and EIDs, as the compiler of sites and their search see them. */
#ifndef LCAF_JUDGE_SITE_KEY_H
#define LCAF_JUDGE_SITE_KEY_H

#include "judge/policy.h"

#define SITE_NODES_MAX (1U << 21)
/* Sites that are searched one by one because merging them with others would take too much room. */
#define SITES_APART_MAX 256

static __always_inline __u64 mask64(__u32 len)
{
	return len >= 64 ? ~0ULL : ~(~0ULL >> len);
}

static __always_inline bool key_starts_after(const struct site_key *a, const struct site_key *b)
{
	if (a->family != b->family)
		return a->family > b->family;
	return a->high != b->high ? a->high > b->high : a->low > b->low;
}

static __always_inline bool key_equals(const struct site_key *a, const struct site_key *b)
{
	return a->high == b->high && a->low == b->low && a->family == b->family && a->len == b->len;
}

static __always_inline bool key_contains(const struct site_key *outer, const struct site_key *key)
{
	return outer->family == key->family && outer->len <= key->len &&
	       !((outer->high ^ key->high) & mask64(outer->len)) &&
	       (outer->len <= 64 || !((outer->low ^ key->low) & mask64(outer->len - 64U)));
}

static __always_inline void key_set(struct site_key *key, __u32 afi, const __u8 *bytes, __u32 len)
{
	key->high = be64(bytes);
	key->low = be64(bytes + 8);
	key->family = (__u8)afi;
	key->len = (__u8)len;
}

/*
 * MACs and names lie within the family AFI_NONE, behind a byte with their AFI, so that `any`
 * contains them. @mac has the address in its first 48 bits.
 */
static __always_inline struct site_key layer2_key(enum lisp_afi afi, __u64 mac, __u32 len)
{
	return (struct site_key){ .high = (__u64)afi << 56 | (mac & mask64(len)) >> 8,
				  .len = (__u8)(8 + len) };
}

static __always_inline struct site_key instance_key(__u32 iid, __u32 len)
{
	return (struct site_key){ .high = (__u64)iid << 32, .len = (__u8)len };
}

#endif
