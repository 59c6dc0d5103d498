/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Walks addresses in their roles, and the mapping records that hold them. */
#ifndef LCAF_PARSER_RECORD_H
#define LCAF_PARSER_RECORD_H

#include "lcaf.h"

#define LOCATORS_MAX 255  /* an 8-bit count */
#define SIGNATURES_MAX 15 /* a 4-bit count */

__global int walk_locator(struct walk *w, bool ranked);
__global int walk_record(struct walk *w);

/*
 * Nearly every LCAF in real traffic is an Instance ID around an IP address, which is valid under
 * every profile that has this header. This gives what walk_lcaf() would, without its calls.
 */
static __always_inline bool take_simple_iid(struct walk *w)
{
	const __u32 at = w->off;
	const __u8 *header = frame_at(w, at);
	const __u32 afi = be16(header + LCAF_HEADER + 4);
	const __u32 length = 4 + AFI_SIZE + ip_size(afi);
	struct item *item;

	/* What was read beyond the end is dismissed by the first test. */
	if (LCAF_HEADER + length > remaining(w) || !afi_is_ip(afi) ||
	    be32(header) >> 8 != LCAF_IID || be16(header + LCAF_LENGTH) != length ||
	    has_quirk(w, QUIRK_SHORT_HEADER))
		return false;

	if (header[LCAF_RSVD2])
		note(w, NOTE_IID_MASK_LEN);
	w->off = at + LCAF_HEADER;
	item = item_add(w, LAYOUT_IID, w->off);
	item->end = (__u16)(w->off + length);
	item->members = 1;
	walk_mark(w, MARK_LCAF, at);

	w->afi = w->ip_afi = afi;
	w->ip_at = item->end - ip_size(afi);
	w->off = item->end;
	walk_mark(w, MARK_ADDRESS, w->ip_at);
	return true;
}

/* Reads an address that no LCAF encloses. Afterwards w->ignored says if it is of no use. */
static __always_inline bool walk_address(struct walk *w, enum lisp_role role)
{
	const __u8 *afi = take(w, AFI_SIZE);
	__u32 size;

	if (!afi)
		return truncated(w);
	w->afi = be16(afi);
	w->role = role;
	w->ip_at = 0;
	w->ignored = false;
	w->unscoped = w->afi != AFI_LCAF;
	if (w->afi == AFI_LCAF)
		return take_simple_iid(w) || walk_lcaf(w);

	size = afi_is_ip(w->afi) ? ip_size(w->afi) : plain_size(w, w->afi, w->off);
	if (size == SIZE_UNKNOWN)
		return fault(w, FAULT_UNKNOWN_AFI, w->off - AFI_SIZE);
	return take_plain(w, size);
}

/* The EID just read, at @at, as ITEM_* flags: whether it is one IP prefix, and in what form. */
static __always_inline __u32 eid_shape(const struct walk *w, __u32 at)
{
	const __u32 family = w->ip_afi == AFI_IPV6 ? ITEM_IPV6 : 0;

	if (w->ip_at == at + AFI_SIZE)
		return ITEM_PREFIX | family;
	if (w->ip_at == at + AFI_SIZE + lcaf_header_size(w) + 4 + AFI_SIZE &&
	    lcaf_type_at(w, at + AFI_SIZE) == LCAF_IID)
		return ITEM_PREFIX | ITEM_WRAPPED | family;
	return w->unscoped ? ITEM_UNSCOPED : 0;
}

#define NO_MASK 0 /* for an EID that is no prefix: the source of a request */

__global int walk_eid(struct walk *w, __u32 mask_at);

/* Reads an EID whose mask-len is at @mask_at, and leaves its shape in w->shape. */
__global int walk_eid(struct walk *w, __u32 mask_at)
{
	__u32 at;

	if (!w)
		return false;
	at = w->off;
	if (!walk_address(w, ROLE_EID))
		return false;
	if (w->ignored) {
		w->found.unusable++;
		fault_in(w, FAULT_EID_UNUSABLE, at, lcaf_type_at(w, at + AFI_SIZE));
	}
	if (mask_at == NO_MASK)
		return true;

	w->shape = (__u8)eid_shape(w, at);
	if (w->shape & ITEM_PREFIX && *frame_at(w, mask_at) > 8 * ip_size(w->ip_afi))
		fault(w, FAULT_BAD_MASK, mask_at);
	if (w->off > at + AFI_SIZE && be16(frame_at(w, at)) != AFI_LCAF)
		w->found.plain_eids++;
	return true;
}

/* Locators that are based on an IP address must ascend by AFI, LCAF type and that address. */
static __always_inline void rank_locator(struct walk *w, __u32 at)
{
	const __u64 afi = be16(frame_at(w, at));
	const __u8 *ip = frame_at(w, w->ip_at);
	const struct locator_rank *last = &w->previous;
	const struct locator_rank rank = {
		.class = afi << 16 | (afi == AFI_LCAF ? lcaf_type_at(w, at + AFI_SIZE) << 8 : 0) |
			 w->ip_afi,
		.high = w->ip_afi == AFI_IPV4 ? be32(ip) : be64(ip),
		.low = w->ip_afi == AFI_IPV4 ? 0 : be64(ip + 8),
	};

	if (rank.class != last->class ? rank.class < last->class :
	    rank.high != last->high   ? rank.high < last->high :
					rank.low < last->low)
		note(w, NOTE_LOCATOR_ORDER);
	w->previous = rank;
}

/* Reads an address in the role of a locator, and counts it in w->usable_locators if it is one. */
__global int walk_locator(struct walk *w, bool ranked)
{
	__u32 at;

	if (!w)
		return false;
	at = w->off;
	if (!walk_address(w, ROLE_RLOC))
		return false;
	if (!w->ignored)
		w->usable_locators++;
	if (ranked && w->ip_at)
		rank_locator(w, at);
	return true;
}

/* Takes a fixed header and marks it. */
static __always_inline const __u8 *take_marked(struct walk *w, enum mark_kind kind, __u32 size)
{
	const __u32 at = w->off;
	const __u8 *header = take(w, size);

	if (header)
		walk_mark(w, kind, at);
	else
		truncated(w);
	return header;
}

static __always_inline bool walk_locators(struct walk *w, __u32 count)
{
	w->previous.class = 0;
	w->usable_locators = 0;
	for (__u32 i = 0; i < LOCATORS_MAX && i < count; i++)
		if (!take_marked(w, MARK_LOCATOR, LOCATOR_HEADER) || !walk_locator(w, count > 1))
			return false;
	return true;
}

static __always_inline bool walk_signatures(struct walk *w, __u32 count)
{
	for (__u32 i = 0; i < SIGNATURES_MAX && i < count; i++) {
		const __u8 *header = take_marked(w, MARK_SIGNATURE, SIGNATURE_HEADER);

		if (!header || !skip(w, be16(header + SIGNATURE_LENGTH_AT)))
			return truncated(w);
	}
	return true;
}

__global int walk_record(struct walk *w)
{
	const __u8 *header;
	struct item *record;
	__u32 at;

	if (!w)
		return false;
	at = w->off;
	header = take_marked(w, MARK_RECORD, RECORD_HEADER);
	if (!header)
		return false;
	record = item_add(w, LAYOUT_RECORD, at);
	if (!walk_eid(w, at + RECORD_MASK_LEN))
		return false;
	record->end = (__u16)w->off;
	record->flags = w->shape;
	if (w->shape & ITEM_WRAPPED)
		AT(w->items, w->found.items - 1).flags |= ITEM_PREFIX;

	if (!walk_locators(w, header[RECORD_LOCATORS]))
		return false;
	if (!w->usable_locators) {
		record->flags |= ITEM_NEGATIVE;
		if (header[RECORD_LOCATORS])
			w->found.negatives++;
	}
	return w->found.message != MSG_MAP_REFERRAL ||
	       walk_signatures(w, header[RECORD_VERSION] >> 4);
}

#endif
