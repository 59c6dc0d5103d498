/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Walks addresses in their roles, and the mapping records that hold them. */
#ifndef LCAF_PARSER_RECORD_H
#define LCAF_PARSER_RECORD_H

#include "lcaf.h"

#define SIGNATURES_MAX 15 /* a 4-bit count */

__global int walk_address(struct walk *w, enum lisp_role role);

/* Reads an address that no LCAF encloses. Afterwards w->ignored says if it is of no use. */
__global int walk_address(struct walk *w, enum lisp_role role)
{
	const __u8 *afi;
	__u32 size;

	if (!w)
		return false;
	afi = take(w, AFI_SIZE);
	if (!afi)
		return truncated(w);
	w->afi = be16(afi);
	w->role = role;
	w->ip_at = 0;
	w->ignored = false;
	w->unscoped = w->afi != AFI_LCAF;
	if (w->afi == AFI_LCAF)
		return walk_lcaf(w);

	size = plain_size(w, w->afi, w->off);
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

/* Reads an EID whose mask-len is at @mask_at, and leaves its shape in w->shape. */
static __always_inline bool walk_eid(struct walk *w, __u32 mask_at)
{
	const __u32 at = w->off;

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

static long locator_step(__u32 index, void *context)
{
	struct walk *w = *(struct walk **)context;
	const __u32 at = w->off + LOCATOR_HEADER;

	if (!take_marked(w, MARK_LOCATOR, LOCATOR_HEADER) || !walk_address(w, ROLE_RLOC)) {
		w->lost = true;
		return LOOP_BREAK;
	}
	if (!w->ignored)
		w->usable_locators++;
	if (w->ranking && w->ip_at)
		rank_locator(w, at);
	return LOOP_CONTINUE;
}

static __always_inline bool walk_locators(struct walk *w, __u8 count)
{
	w->previous.class = 0;
	w->usable_locators = 0;
	w->ranking = count > 1;
	w->lost = false;
	bounded_loop(count, locator_step, &w);
	return !w->lost;
}

static __always_inline bool walk_signatures(struct walk *w, __u32 count)
{
	for (__u32 i = 0; i < SIGNATURES_MAX && opaque(i) < count; i++) {
		const __u8 *header = take_marked(w, MARK_SIGNATURE, SIGNATURE_HEADER);

		if (!header || !skip(w, be16(header + SIGNATURE_LENGTH_AT)))
			return truncated(w);
	}
	return true;
}

static __always_inline bool walk_record(struct walk *w)
{
	const __u32 at = w->off;
	const __u8 *header = take_marked(w, MARK_RECORD, RECORD_HEADER);
	struct item *record;

	if (!header)
		return false;
	w->role = ROLE_EID;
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
