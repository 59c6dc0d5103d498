/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The forms that make up nearly all real traffic, read in registers and in one go. A shortcut
 * either leaves exactly what the general walk would, or touches nothing; it never finds a fault.
 * The tests and the fuzzer walk each frame both ways and compare.
 */
#ifndef LCAF_PARSER_SHORTCUTS_H
#define LCAF_PARSER_SHORTCUTS_H

#include "cursor.h"

#define COMMON_LOCATORS_MAX 4
#define IID_FIELDS (LCAF_HEADER + 4 + AFI_SIZE) /* from AFI 16387 to the address inside */

_Static_assert(RECORD_HEADER + AFI_SIZE + IID_FIELDS + 16 +
			       COMMON_LOCATORS_MAX * (LOCATOR_HEADER + AFI_SIZE + 16) <=
		       FRAME_SLACK,
	       "a shortcut reads first, and checks against the end last");

/* Untagged IPv4 without options, to port 4342, whole and checksummed. */
static __always_inline bool take_common_headers(struct walk *w, __u32 wire_len)
{
	const __u8 *ip = w->frame + ETHER_HEADER, *udp = ip + IPV4_HEADER;
	const __u32 ip_end = ETHER_HEADER + (__u32)be16(ip + 2);

	if (be32(ip - 2) >> 8 != (ETHER_IPV4 << 8 | 0x45) || ip[9] != PROTO_UDP ||
	    be16(ip + 6) & (IPV4_MORE_FRAGMENTS | IPV4_FRAGMENT_OFFSET) ||
	    be16(udp + 2) != LISP_CONTROL_PORT || !be16(udp + 6))
		return false;
	if (wire_len != w->end || ip_end > w->end || be16(udp + 4) < UDP_HEADER ||
	    ip_end != ETHER_HEADER + IPV4_HEADER + (__u32)be16(udp + 4))
		return false;

	w->sender.afi = AFI_IPV4;
	*(wire32 *)w->sender.bytes = *(const wire32 *)(ip + 12);
	w->found.ip_at = ETHER_HEADER;
	w->found.udp_at = ETHER_HEADER + IPV4_HEADER;
	w->found.protocol = PROTO_UDP;
	w->off = ETHER_HEADER + IPV4_HEADER + UDP_HEADER;
	w->end = ip_end;
	return true;
}

/* The end of @count IP locators at @at, if their first bytes show them to be in order; or 0. */
static __always_inline __u32 common_locators_end(const struct walk *w, __u32 at, __u32 count)
{
	__u64 previous = 0;

	for (__u32 i = 0; i < COMMON_LOCATORS_MAX; i++) {
		/* The AFI, and six bytes. */
		const __u64 start = be64(frame_at(w, at) + LOCATOR_HEADER);
		const __u32 afi = (__u32)(start >> 48);

		if (!afi_is_ip(afi) || start <= previous)
			return 0;
		at += LOCATOR_HEADER + AFI_SIZE + ip_size(afi);
		if (i + 1 == count)
			return at;
		previous = start;
	}
	return 0;
}

/*
 * A record whose EID is an IP prefix, bare or in an Instance ID, with a few IP locators. It starts
 * at @at, and ends by @limit or, if @last, just there.
 */
static __always_inline bool take_common_record(struct walk *w, __u32 at, __u32 limit, bool last)
{
	const __u8 *record = frame_at(w, at), *header = record + RECORD_HEADER + AFI_SIZE;
	const bool wrapped = be16(header - AFI_SIZE) == AFI_LCAF;
	const __u32 afi = wrapped ? be16(header + IID_FIELDS - AFI_SIZE) : be16(header - AFI_SIZE);
	const __u32 size = ip_size(afi);
	const __u32 eid_end = at + RECORD_HEADER + AFI_SIZE + (wrapped ? IID_FIELDS : 0) + size;
	struct item *item;
	__u32 end;

	if (!afi_is_ip(afi) || record[RECORD_MASK_LEN] > 8 * size)
		return false;
	if (wrapped && (be32(header) >> 8 != LCAF_IID ||
			be16(header + LCAF_LENGTH) != IID_FIELDS - LCAF_HEADER + size))
		return false;
	end = common_locators_end(w, eid_end, record[RECORD_LOCATORS]);
	if (!end || (last ? end != limit : end > limit))
		return false;

	item = &AT(w->items, w->found.items);
	item[0] = (struct item){
		.body = (__u16)at,
		.end = (__u16)eid_end,
		.layout = LAYOUT_RECORD,
		.flags = (__u8)(ITEM_PREFIX | ipv6_bit(afi) * ITEM_IPV6 |
				(wrapped ? ITEM_WRAPPED : 0)),
	};
	w->off = end;
	w->found.items += 1 + wrapped;
	if (!wrapped) {
		w->found.plain_eids++;
		return true;
	}
	item[1] = (struct item){
		.body = (__u16)(at + RECORD_HEADER + AFI_SIZE + LCAF_HEADER),
		.end = (__u16)eid_end,
		.members = 1,
		.layout = LAYOUT_IID,
		.flags = ITEM_PREFIX,
	};
	if (header[LCAF_RSVD2])
		note(w, NOTE_IID_MASK_LEN);
	return true;
}

/* A Map-Register, Map-Notify or Map-Reply of one common record, and the IDs that it flags. */
static __always_inline bool take_common_message(struct walk *w)
{
	const __u32 at = w->off;
	const __u8 *header = frame_at(w, at);
	const __u32 flags = be32(header), type = flags >> 28;
	__u32 record = at + MESSAGE_HEADER, ids = 0;

	if (type == LISP_MAP_REGISTER && !(flags & REGISTER_ENCRYPTED))
		ids = flags & REGISTER_HAS_IDS;
	else if (type == LISP_MAP_NOTIFY && !(flags & NOTIFY_HAS_RTR_AUTH))
		ids = flags & NOTIFY_HAS_IDS;
	else if (type != LISP_MAP_REPLY || flags & REPLY_HAS_SECURITY)
		return false;
	if (type != LISP_MAP_REPLY)
		record += AUTH_HEADER + be16(header + MESSAGE_HEADER + 2);
	if ((flags & RECORD_COUNT) != 1 || record > w->end || w->found.partial ||
	    has_quirk(w, QUIRK_SHORT_HEADER) ||
	    !take_common_record(w, record, w->end - (ids ? XTR_ID + SITE_ID : 0), true))
		return false;
	w->found.message = (enum lisp_message)type;
	return true;
}

#endif
