/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Reads addresses in their roles, and the mapping records that hold them. */
#ifndef LCAF_PARSER_RECORD_H
#define LCAF_PARSER_RECORD_H

#include "parser/lcaf.h"

#define SIGNATURES_MAX 15 /* a 4-bit count */
/* The verifier follows every round of a loop, and 255 would be many. */
#define LOCATORS_PER_STEP 4
#define NO_MASK 0 /* for an EID that is no prefix: the source of a request */

/* Steps over an address at @at that is no LCAF, and in none. */
static __always_inline __u32 read_plain(struct walk *w, __u32 afi, __u32 at, __u32 end)
{
	const __u32 size = plain_size(w, afi, at);

	if (unlikely(at + size > end))
		return size == SIZE_UNKNOWN ? fault(w, FAULT_UNKNOWN_AFI, at - AFI_SIZE) :
					      fault(w, FAULT_TRUNCATED, at);
	marks_add(&w->marks, MARK_ADDRESS, at, at + size, afi);
	return at + size;
}

static __always_inline __u8 ip_prefix_flags(__u32 afi)
{
	return (__u8)(ITEM_PREFIX | ipv6_bit(afi) * ITEM_IPV6);
}

/* The flags of an EID of family @afi, whose mask-len is at @mask_at. */
static __always_inline __u8 prefix_flags(struct walk *w, __u32 afi, __u32 mask_at)
{
	if (mask_at != NO_MASK && *frame_at(w, mask_at) > 8 * ip_size(afi))
		fault(w, FAULT_BAD_MASK, mask_at);
	return ip_prefix_flags(afi);
}

static __always_inline __u32 read_lcaf_eid(struct walk *w, __u32 at, __u32 end, __u32 mask_at,
					   struct item *record)
{
	const __u32 index = w->found.items;
	const __u32 next = read_lcaf(w, at + AFI_SIZE, end, ROLE_EID);
	struct item *item = &AT(w->items, index);

	if (next == STOP)
		return STOP;
	if (item->layout == LAYOUT_IID && w->stack.first_ip == item->body + 4 + AFI_SIZE) {
		item->flags |= prefix_flags(w, w->stack.first_ip_afi, mask_at);
		return next;
	}
	item->flags |= lcaf_contents(w) & HOLDS_UNSCOPED;
	if (!(item->flags & ITEM_IGNORED))
		return next;
	w->found.unusable++;
	if (lcaf_contents(w) & HOLDS_BROKEN || !has_quirk(w, QUIRK_UNPUBLISHED))
		fault_in(w, FAULT_EID_UNUSABLE, at, item_type(w, item));
	else if (record)
		record->flags = ITEM_SKIPPED;
	return next;
}

#define IID_AFI_AT 4 /* in the body */

/*
 * The one special case: an Instance ID around one plain address, without a flaw. Most EIDs
 * are that, and leaving them to lcaf_step() makes the benchmark's mix take 16 % longer. Returns
 * STOP, having reported nothing, for any other address at @at, to which @p points.
 */
static __always_inline __u32 read_simple_iid(struct walk *w, const __u8 *p, __u32 at, __u32 end,
					     __u32 mask_len)
{
	const __u8 *header = p + AFI_SIZE;
	const __u32 body = at + AFI_SIZE + LCAF_HEADER, length = be16(header + LCAF_LENGTH);
	const __u32 afi = be16(header + LCAF_HEADER + IID_AFI_AT), next = body + length;
	const __u32 size = length - IID_AFI_AT - AFI_SIZE;
	__u8 flags = 0;

	if (unlikely(be32(p) != (__u32)AFI_LCAF << 16 || header[LCAF_TYPE] != LCAF_IID ||
		     next > end || has_quirk(w, QUIRK_SHORT_HEADER)))
		return STOP;
	if (afi_is_ip(afi)) {
		if (unlikely(size != ip_size(afi) || mask_len > 8 * size))
			return STOP;
		flags = ip_prefix_flags(afi);
	} else if (afi == AFI_NONE || has_quirk(w, QUIRK_AFI_RULES) ||
		   size != plain_size(w, afi, next - size)) {
		return STOP;
	}
	if (header[LCAF_RSVD2])
		note(w, NOTE_IID_MASK_LEN);
	marks_add(&w->marks, MARK_LCAF, at + AFI_SIZE, body, w->found.items);
	marks_add(&w->marks, MARK_ADDRESS, next - size, next, afi);
	AT(w->items, w->found.items++) =
		(struct item){ (__u16)body, (__u16)next, .members = 1, LAYOUT_IID, flags };
	return next;
}

/* An EID that is no LCAF has no item of its own, and leaves its flags on its @record, if any. */
static __always_inline __u32 read_any_eid(struct walk *w, __u32 at, __u32 end, __u32 mask_at,
					  struct item *record)
{
	const __u32 afi = be16(frame_at(w, at));
	__u8 flags;

	if (unlikely(at + AFI_SIZE > end))
		return fault(w, FAULT_TRUNCATED, at);
	if (afi == AFI_LCAF)
		return read_lcaf_eid(w, at, end, mask_at, record);
	at = read_plain(w, afi, at + AFI_SIZE, end);
	if (at == STOP || mask_at == NO_MASK)
		return at;
	w->found.plain_eids = (__u16)(w->found.plain_eids + (afi != AFI_NONE));
	flags = afi_is_ip(afi) ? prefix_flags(w, afi, mask_at) : ITEM_UNSCOPED;
	if (record)
		record->flags = flags;
	return at;
}

static __always_inline __u32 read_eid(struct walk *w, __u32 at, __u32 end, __u32 mask_at)
{
	const __u32 next = read_simple_iid(w, frame_at(w, at), at, end,
					   mask_at == NO_MASK ? 0 : *frame_at(w, mask_at));

	return unlikely(next == STOP) ? read_any_eid(w, at, end, mask_at, NULL) : next;
}

static __always_inline bool is_sender(const struct walk *w, __u32 afi, __u32 at)
{
	const wire64 *words = (const wire64 *)frame_at(w, at),
		     *sender = (const wire64 *)w->sender.bytes;

	if (afi != w->sender.afi)
		return false;
	return afi == AFI_IPV4 ? *(const wire32 *)words == *(const wire32 *)sender :
				 words[0] == sender[0] && words[1] == sender[1];
}

/* Outside a mapping record. */
GLOBAL(__u32 read_lone_eid(struct walk *w, __u32 at, __u32 end, __u32 mask_at))
{
	return w ? read_eid(w, at, end, mask_at) : STOP;
}

GLOBAL(__u32 read_lone_rloc(struct walk *w, __u32 at, __u32 end))
{
	__u32 afi;

	if (!w)
		return STOP;
	afi = be16(frame_at(w, at));
	if (at + AFI_SIZE > end)
		return fault(w, FAULT_TRUNCATED, at);
	if (afi != AFI_LCAF) {
		w->request.by_itr |= is_sender(w, afi, at + AFI_SIZE);
		return read_plain(w, afi, at + AFI_SIZE, end);
	}
	at = read_lcaf(w, at + AFI_SIZE, end, ROLE_RLOC);
	if (w->stack.first_ip)
		w->request.by_itr |= is_sender(w, w->stack.first_ip_afi, w->stack.first_ip);
	return at;
}

static __always_inline bool ipv6_is_below(const __u8 *a, const __u8 *b)
{
	return be64(a) != be64(b) ? be64(a) < be64(b) : be64(a + 8) < be64(b + 8);
}

/*
 * Locators that are based on an IP address, here at @ip_at, must ascend by AFI, LCAF type, family
 * and that address. The first three make the @class.
 */
static __always_inline void rank_locator(struct walk *w, __u64 class, const __u8 *ip, __u32 ip_at)
{
	const __u64 rank = class << 32 | be32(ip);

	if (rank <= w->list.rank &&
	    (rank < w->list.rank ||
	     ((__u8) class == AFI_IPV6 && ipv6_is_below(ip, frame_at(w, w->list.rank_at)))))
		note(w, NOTE_LOCATOR_ORDER);
	w->list.rank = rank;
	w->list.rank_at = ip_at;
}

static __always_inline __u32 read_lcaf_locator(struct walk *w, __u32 at, __u32 end)
{
	const __u32 next = read_lcaf(w, at, end, ROLE_RLOC);

	if (next == STOP)
		return STOP;
	w->list.usable -= !(lcaf_contents(w) & HOLDS_USABLE);
	if (w->stack.first_ip)
		rank_locator(w, AFI_LCAF << 16 | lcaf_type_at(w, at) << 8 | w->stack.first_ip_afi,
			     frame_at(w, w->stack.first_ip), w->stack.first_ip);
	return next;
}

static __always_inline __u32 read_locator(struct walk *w, __u32 at, __u32 end)
{
	const __u8 *p = frame_at(w, at) + LOCATOR_HEADER;
	const __u32 afi = be16(p), address = at + LOCATOR_HEADER + AFI_SIZE;

	if (unlikely(address > end))
		return field_fits(w, MARK_LOCATOR, at, end, LOCATOR_HEADER) ?
			       fault(w, FAULT_TRUNCATED, at + LOCATOR_HEADER) :
			       STOP;
	mark(w, MARK_LOCATOR, at, at + LOCATOR_HEADER);
	if (unlikely(!afi_is_ip(afi)))
		return afi == AFI_LCAF ? read_lcaf_locator(w, address, end) :
					 read_plain(w, afi, address, end);
	at = address + ip_size(afi);
	if (unlikely(at > end))
		return fault(w, FAULT_TRUNCATED, address);
	rank_locator(w, afi, p + AFI_SIZE, address);
	marks_add(&w->marks, MARK_ADDRESS, address, at, afi);
	return at;
}

GLOBAL(__u32 read_signatures(struct walk *w, __u32 at, __u32 end, __u32 count))
{
	for (__u32 i = 0; w && at != STOP && i < SIGNATURES_MAX && opaque(i) < count; i++) {
		if (!field_fits(w, MARK_SIGNATURE, at, end, SIGNATURE_HEADER))
			return STOP;
		at = skip_bytes(w, at + SIGNATURE_HEADER, end,
				be16(frame_at(w, at) + SIGNATURE_LENGTH_AT));
	}
	return at;
}

/* Reads the @record at @at up to its locators. */
static __always_inline __u32 record_open(struct walk *w, struct item *record, __u32 at)
{
	const __u8 *header = frame_at(w, at);

	w->list.locators = w->list.usable = header[RECORD_LOCATORS];
	w->list.rank = 0;
	at = read_simple_iid(w, header + RECORD_HEADER, at + RECORD_HEADER, w->found.message_end,
			     header[RECORD_MASK_LEN]);
	if (unlikely(at == STOP)) {
		/* Reloaded, so that the simple case need not keep them. */
		at = RELOAD(record->body);
		at = read_any_eid(w, at + RECORD_HEADER, RELOAD(w->found.message_end),
				  at + RECORD_MASK_LEN, record);
		if (at == STOP)
			return STOP;
	}
	record->end = (__u16)at;
	return at;
}

/* Reads what follows its locators. */
static __always_inline __u32 record_close(struct walk *w, struct item *record, __u32 at)
{
	record->locators_end = (__u16)at;
	if (!w->list.usable) {
		record->flags |= ITEM_NEGATIVE;
		w->found.negatives = (__u16)(w->found.negatives + (record->end != at));
	}
	if (unlikely(w->found.message == MSG_MAP_REFERRAL))
		return read_signatures(w, at, w->found.message_end,
				       frame_at(w, record->body)[RECORD_VERSION] >> 4);
	return at;
}

static __always_inline __u32 more_if(bool more, __u32 at)
{
	return more && at != STOP ? at | STEP_MORE : at;
}

static __always_inline __u32 read_query(struct walk *w, __u32 at)
{
	if (!field_fits(w, MARK_QUERY, at, w->found.message_end, QUERY_HEADER))
		return STOP;
	at = read_eid(w, at + QUERY_HEADER, w->found.message_end, at + QUERY_HEADER - 1);
	if (!w->request.end)
		w->request.end = (__u16)at;
	return at;
}

/*
 * Reads the next of w->list.records, from an offset with STEP_MORE, which the result has too unless
 * that was the last. One with many locators takes several steps.
 */
GLOBAL(__u32 record_step(struct walk *w, __u32 position))
{
	__u32 at = (__u32)opaque(position - STEP_MORE);
	struct item *record;

	if (unlikely(!w))
		return STOP;
	if (w->found.queries_left) {
		w->found.queries_left--;
		at = read_query(w, at);
		return more_if(--w->list.records, at);
	}
	if (unlikely(w->list.locators)) {
		record = &AT(w->items, w->list.item);
	} else {
		if (!field_fits(w, MARK_RECORD, at, w->found.message_end, RECORD_HEADER))
			return STOP;
		w->list.item = w->found.items;
		w->record_items[w->found.records++] = (__u16)w->found.items;
		record = item_add(w, LAYOUT_RECORD, at, 0);
		at = record_open(w, record, at);
	}
	__no_unroll
	for (__u32 i = 0; at != STOP && w->list.locators; i++) {
		if (unlikely(i == LOCATORS_PER_STEP))
			return at | STEP_MORE;
		w->list.locators--;
		at = read_locator(w, at, w->found.message_end);
	}
	if (unlikely(at == STOP))
		return STOP;
	at = record_close(w, record, at);
	return more_if(--w->list.records, at);
}

/*
 * A step for each of 255 records, and one for each further full set of the shortest locators. 255
 * queries are shorter, and leave room for so many more sets.
 */
#define RECORD_STEPS_MAX                                                               \
	(255 +                                                                         \
	 (FRAME_MAX - 255 * (QUERY_HEADER + AFI_SIZE)) / (LOCATOR_HEADER + AFI_SIZE) / \
		 LOCATORS_PER_STEP +                                                   \
	 1)

#define STEPS_UNROLLED 16

/* Reads as many as w->list.records says. The verifier follows every step, so each is short. */
static __always_inline __u32 read_records(struct walk *w, __u32 at)
{
	w->list.locators = 0;
	at = more_if(w->list.records, at);
	__no_unroll
	for (__u32 i = 0; i < RECORD_STEPS_MAX; i += STEPS_UNROLLED) {
		__unroll
		for (__u32 k = 0; k < STEPS_UNROLLED; k++) {
			if (at < STEP_MORE)
				return at;
			at = record_step(w, at);
		}
	}
	return at;
}

#endif
