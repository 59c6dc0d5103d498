/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The rules on field values. Each check returns the rule that is broken, or RULE_NONE. */
#ifndef LCAF_PARSER_RULES_H
#define LCAF_PARSER_RULES_H

#include "parser/item.h"
#include "parser/report.h"

#define OPAQUE_FIELDS_MAX 16

static __always_inline bool in_force(const struct walk *w, enum lcaf_rule rule)
{
	return w->options.profile.rules & BIT(rule & 63);
}

/* @mask_len is the header's Rsvd2, and @afi that of the address inside. */
static __always_inline enum lcaf_rule check_iid(struct walk *w, const __u8 *body, __u32 mask_len,
						__u32 afi)
{
	if (afi != AFI_NONE) {
		if (mask_len)
			note(w, NOTE_IID_MASK_LEN);
		return RULE_NONE;
	}
	if (has_quirk(w, QUIRK_SHORT_HEADER))
		return RULE_NONE;
	if (be32(body) & ~mask32(mask_len))
		note(w, NOTE_IID_LOW_BITS);
	return mask_len > 32 && in_force(w, RULE_IID_RANGE) ? RULE_IID_RANGE : RULE_NONE;
}

static __always_inline enum lcaf_rule check_app_data(struct walk *w, const __u8 *body, __u32 afi)
{
	const __u32 class_bits = afi == AFI_IPV4 ? 8 : 20;
	const __u8 protocol = body[3];

	if (be32(body) >> 8 >> class_bits)
		note(w, NOTE_APP_CLASS_BITS);
	if (protocol != PROTO_TCP && protocol != PROTO_UDP && protocol != PROTO_SCTP)
		return RULE_APP_PROTOCOL;
	if (be16(body + 4) > be16(body + 6) || be16(body + 8) > be16(body + 10))
		return RULE_APP_PORT_RANGE;
	return RULE_NONE;
}

static __always_inline bool angle_in_range(const __u8 *angle, __u32 degrees)
{
	return (be16(angle) & 0x7fffU) <= degrees && angle[2] < 60 && angle[3] < 60;
}

static __always_inline enum lcaf_rule check_opaque_key(struct walk *w, const __u8 *body,
						       __u32 key_size)
{
	const __u32 fields = body[0] + 1U;

	if (fields > OPAQUE_FIELDS_MAX)
		return RULE_KEY_FIELDS;
	if (be16(body + 1) >> fields)
		note(w, NOTE_KEY_WILDCARD_BITS);
	return key_size % fields ? RULE_KEY_DIVISION : RULE_NONE;
}

static __always_inline bool vendor_known(const struct walk *w, __u32 oui)
{
	if (!w->options.vendors_listed)
		return has_quirk(w, QUIRK_ANY_OUI);
	for (__u32 i = 0; i < VENDORS_MAX && opaque(i) < w->options.vendor_count; i++)
		if (w->options.vendors[i] == oui)
			return true;
	return false;
}

/* RFC 9306 drops the message for an unknown OUI; its successor only ignores the LCAF. */
static __always_inline enum lcaf_rule check_vendor(struct walk *w, __u32 body)
{
	if (vendor_known(w, low24(frame_at(w, body))))
		return RULE_NONE;
	if (!in_force(w, RULE_VENDOR_OUI))
		fault_set(w, FAULT_UNKNOWN_OUI, body + 1, LCAF_VENDOR);
	return RULE_VENDOR_OUI;
}

/* Of an irregular layout, whose fixed fields end at @at. The rule need not be in force. */
static __always_inline enum lcaf_rule check_fields(struct walk *w, const struct item *item,
						   __u32 at)
{
	const __u8 *body = frame_at(w, item->body);

	switch (item->layout) {
	case LAYOUT_UNKNOWN:
		return RULE_UNKNOWN_TYPE;
	case LAYOUT_NULL:
		return at < item->end ? RULE_NULL_LENGTH : RULE_NONE;
	case LAYOUT_APP_DATA:
		return check_app_data(w, body, peek16(w, at, item->end));
	case LAYOUT_GEO:
		return angle_in_range(body, 90) && angle_in_range(body + 4, 180) ? RULE_NONE :
										   RULE_GEO_RANGE;
	case LAYOUT_OPAQUE_KEY:
		return check_opaque_key(w, body, item->end - at);
	case LAYOUT_NAT:
		return be16(body) == LISP_CONTROL_PORT ? RULE_NONE : RULE_NAT_PORT;
	case LAYOUT_VENDOR:
		return check_vendor(w, item->body);
	default:
		return RULE_NONE;
	}
}

/* Whether the LCAF @index, which has so many @members, may go on with this AFI. */
GLOBAL(__u32 check_afi(const struct walk *w, __u32 index, __u32 members, __u32 afi))
{
	const struct layout *layout;
	__u32 first_at;

	if (!w)
		return RULE_NONE;
	layout = layout_of(AT(w->items, index).layout);
	first_at = AT(w->items, index).body + (__u32)layout->fixed + layout->before_afi;
	if (afi == AFI_NONE && layout->optional_from && members + 1 >= layout->optional_from)
		return RULE_NONE;
	if (!afi_is_ip(afi) && layout->ip_only)
		return layout->ip_only;
	return afi != be16(frame_at(w, first_at)) ? layout->same_family : RULE_NONE;
}

/* Subnets of /31 and /32 have no broadcast address, and /0 is no subnet. */
static __always_inline bool is_broadcast_of(__u32 address, __u32 subnet, __u32 len)
{
	return len && len < 31 && address == (subnet | ~mask32(len));
}

/* Of the Multicast Info @index, whose group is at @at. Families that know no groups pass. */
GLOBAL(int is_group(const struct walk *w, __u32 index, __u32 at))
{
	const __u8 *masks, *source, *group;
	const struct item *item;
	__u32 ipv4;

	if (!w)
		return false;
	item = &AT(w->items, index);
	masks = frame_at(w, item->body + layout_of(item->layout)->fixed - 2U);
	source = masks + 2;
	group = frame_at(w, at);
	ipv4 = be32(group);
	switch (be16(frame_at(w, at - AFI_SIZE))) {
	case AFI_IPV4:
		return ipv4 >> 28 == 0xe || ipv4 == ~0U || is_broadcast_of(ipv4, ipv4, masks[1]) ||
		       (be16(source) == AFI_IPV4 &&
			is_broadcast_of(ipv4, be32(source + AFI_SIZE), masks[0]));
	case AFI_IPV6:
		return group[0] == 0xff;
	case AFI_MAC:
	case AFI_MAC48:
		/* lispers.net sends a MAC in host order, so its group bit may be anywhere. */
		return group[0] & 1 || item->layout == LAYOUT_MULTICAST_PADDED;
	default:
		return true;
	}
}

#endif
