/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What a Map-Register asks for, in the terms of `sites`. Judging and learning share this view. */
#ifndef LCAF_JUDGE_CLAIM_H
#define LCAF_JUDGE_CLAIM_H

#include "abi/tables.h"
#include "parser/item.h"

/*
 * An EID that is not one prefix claims every instance that it names, at any depth and ignored or
 * not, and instance 0 for whatever stands under none: no wrapping carries an address into an
 * instance that is not the site's. A record that is stepped over claims instance 0 as well.
 */
static __always_inline bool item_makes_claim(const struct item *item)
{
	return item->flags & (ITEM_PREFIX | ITEM_UNSCOPED | ITEM_SKIPPED) ||
	       (!(item->flags & ITEM_RLOC) && layout_of(item->layout)->has_instance);
}

/* The claim of @item, which belongs to the record whose header is at @record_at. */
static __always_inline void item_claim(const struct walk *w, const struct item *item,
				       __u32 record_at, struct lcaf_claim *claim)
{
	*claim = (struct lcaf_claim){ .iid_mask_len = 32 };
	if (layout_of(item->layout)->has_instance) {
		claim->iid = item_instance(w, item);
		claim->iid_mask_len = item_instance_len(w, item);
	}
	if (item->flags & ITEM_PREFIX) {
		claim->afi = (enum lisp_afi)prefix_afi(item);
		ip_copy(claim->bytes, frame_at(w, item->end - ip_size(claim->afi)), claim->afi);
		claim->mask_len = frame_at(w, record_at)[RECORD_MASK_LEN];
	}
}

#endif
