/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The fields of an item, read from the frame. */
#ifndef LCAF_PARSER_ITEM_H
#define LCAF_PARSER_ITEM_H

#include "parser/walk.h"

static __always_inline __u32 lcaf_header_size(const struct walk *w)
{
	return has_quirk(w, QUIRK_SHORT_HEADER) ? LCAF_00_HEADER : LCAF_HEADER;
}

/* The type, in today's numbering, of the LCAF whose header is at @header. */
static __always_inline __u32 lcaf_type_at(const struct walk *w, __u32 header)
{
	const __u8 *p = frame_at(w, header);

	return has_quirk(w, QUIRK_SHORT_HEADER) ? lcaf_00_renumber(p[0] & 0xfU) : p[LCAF_TYPE];
}

static __always_inline __u32 item_type(const struct walk *w, const struct item *item)
{
	return lcaf_type_at(w, item->body - lcaf_header_size(w));
}

static __always_inline enum lisp_role item_role(const struct item *item)
{
	return item->flags & ITEM_RLOC ? ROLE_RLOC : ROLE_EID;
}

/* The family of an item with ITEM_PREFIX. The address is the last that the item holds. */
static __always_inline __u32 prefix_afi(const struct item *item)
{
	return AFI_IPV4 + (item->flags & (__u32)ITEM_IPV6) / ITEM_IPV6;
}

/* Whether a record's EID is an LCAF, which is then the next item. */
static __always_inline bool record_has_lcaf(const struct item *record)
{
	return !(record->flags & (ITEM_PREFIX | ITEM_UNSCOPED));
}

/* The type-specific byte of the header, which the first draft lacks. */
static __always_inline __u8 item_rsvd2(const struct walk *w, const struct item *item)
{
	if (has_quirk(w, QUIRK_SHORT_HEADER))
		return 0;
	return frame_at(w, item->body - (__u32)LCAF_HEADER)[LCAF_RSVD2];
}

/* The offset of the first address, or of its entry header. */
static __always_inline __u32 item_members_at(const struct walk *w, const struct item *item)
{
	const __u32 at = item->body + (__u32)layout_of(item->layout)->fixed;

	if (item->layout == LAYOUT_SEC_KEY)
		return item->locator;
	return item->layout == LAYOUT_JSON ? at + be16(frame_at(w, item->body)) : at;
}

/* The bytes of key material in a valid Security Key: all but the lengths between the keys. */
static __always_inline __u16 item_key_bytes(const struct walk *w, const struct item *item)
{
	return (__u16)(item->locator - item->body - layouts[LAYOUT_SEC_KEY].fixed -
		       2 * *frame_at(w, item->body));
}

/* How many leading bits of an item's Instance ID count: 32, unless it is a range. */
static __always_inline __u8 item_instance_len(const struct walk *w, const struct item *item)
{
	if (item->layout != LAYOUT_IID || be16(frame_at(w, item->body) + 4) != AFI_NONE ||
	    has_quirk(w, QUIRK_SHORT_HEADER))
		return 32;
	return (__u8)min_u32(item_rsvd2(w, item), 32);
}

/* The Instance ID of an item whose layout has one, less the bits that a range leaves out. */
static __always_inline __u32 item_instance(const struct walk *w, const struct item *item)
{
	const __u32 pad = item->layout == LAYOUT_MULTICAST_PADDED ? 2 : 0;

	return be32(frame_at(w, item->body + pad)) & mask32(item_instance_len(w, item));
}

#define ITEM_BISECTIONS 12
_Static_assert(ITEMS_MAX <= 1 << ITEM_BISECTIONS, "item_find() must reach every item");

/* The index of the LCAF whose header is at @header, which comes later than the item @after. */
GLOBAL(__u32 item_find(const struct walk *w, __u32 after, __u32 header))
{
	__u32 count;

	if (!w || AT(w->items, after + 1).body > header)
		return after + 1;
	count = w->found.items - after;
	for (__u32 i = 0; i < ITEM_BISECTIONS && count > 1; i++) {
		const __u64 middle = opaque(after + count / 2);

		if (middle >= ITEMS_MAX)
			break;
		/* Without a branch, which would double the verifier's work in each round. */
		after += count / 2 & all_if_below(w->items[middle].body, header + 1);
		count = (__u32)opaque(count - count / 2);
	}
	return after + 1;
}

#endif
