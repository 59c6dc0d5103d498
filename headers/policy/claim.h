/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What a Map-Register asks for, in the terms of `sites`. Judging and learning share this view. */
#ifndef LCAF_POLICY_CLAIM_H
#define LCAF_POLICY_CLAIM_H

#include "parser/walk.h"

/* An IP prefix in an instance or, with AFI_NONE, anything else in an instance or a range. */
struct lcaf_claim {
	__u8 bytes[16];
	__u32 iid;
	enum lisp_afi afi;
	__u8 mask_len;
	__u8 iid_mask_len;
} __aligned8;

/* The instance of the record at @index, which has ITEM_PREFIX. */
static __always_inline __u32 record_instance(const struct walk *w, __u32 index)
{
	if (!(AT(w->items, index).flags & ITEM_WRAPPED))
		return 0;
	return be32(frame_at(w, AT(w->items, index + 1).body));
}

/* The claim of the record at @index, which has ITEM_PREFIX. */
static __always_inline void prefix_claim(const struct walk *w, __u32 index,
					 struct lcaf_claim *claim)
{
	const struct item *record = &AT(w->items, index);

	claim->afi = (enum lisp_afi)record_afi(record);
	ip_copy(claim->bytes, w, record->end - ip_size(claim->afi), claim->afi);
	claim->mask_len = frame_at(w, record->body)[RECORD_MASK_LEN];
	claim->iid_mask_len = 32;
	claim->iid = record_instance(w, index);
}

/*
 * Returns whether the item at @index makes a claim. An EID that is not one prefix claims every
 * instance that it names, at any depth and ignored or not, and instance 0 for whatever stands
 * under none: no wrapping carries an address into an instance that is not the site's.
 */
static __always_inline bool item_claim(const struct walk *w, __u32 index, struct lcaf_claim *claim)
{
	const struct item *item = &AT(w->items, index);

	if (item->layout == LAYOUT_RECORD && item->flags & ITEM_PREFIX) {
		prefix_claim(w, index, claim);
		return true;
	}
	*claim = (struct lcaf_claim){ .iid_mask_len = 32 };
	if (item->layout == LAYOUT_RECORD)
		return item->flags & ITEM_UNSCOPED;
	if (item->flags & (ITEM_RLOC | ITEM_PREFIX) || !layout_has_instance(item->layout))
		return false;
	claim->iid = item_instance(w, item);
	claim->iid_mask_len = item_instance_len(w, item);
	return true;
}

#endif
