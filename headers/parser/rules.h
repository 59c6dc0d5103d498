/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The rules on field values. Each check returns the rule that is broken, or RULE_NONE. */
#ifndef LCAF_PARSER_RULES_H
#define LCAF_PARSER_RULES_H

#include "cursor.h"

#define OPAQUE_FIELDS_MAX 16

static __always_inline bool in_force(const struct walk *w, enum lcaf_rule rule)
{
	return w->rules & BIT(rule & 63);
}

static __always_inline enum lcaf_rule check_iid(struct walk *w, const struct item *item)
{
	const __u32 mask_len = item_rsvd2(w, item);

	if (has_quirk(w, QUIRK_SHORT_HEADER))
		return RULE_NONE;
	if (peek16(w, 0) != AFI_NONE) {
		if (mask_len)
			note(w, NOTE_IID_MASK_LEN);
		return RULE_NONE;
	}
	if (be32(frame_at(w, item->body)) & ~mask32(mask_len))
		note(w, NOTE_IID_LOW_BITS);
	return mask_len > 32 ? RULE_IID_RANGE : RULE_NONE;
}

static __always_inline enum lcaf_rule check_app_data(struct walk *w, const __u8 *body)
{
	const __u32 class_bits = peek16(w, 0) == AFI_IPV4 ? 8 : 20;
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

static __always_inline enum lcaf_rule check_opaque_key(struct walk *w, const __u8 *body)
{
	const __u32 fields = body[0] + 1U;

	if (fields > OPAQUE_FIELDS_MAX)
		return RULE_KEY_FIELDS;
	if (be16(body + 1) >> fields)
		note(w, NOTE_KEY_WILDCARD_BITS);
	return remaining(w) % fields ? RULE_KEY_DIVISION : RULE_NONE;
}

static long vendor_scan_step(__u32 index, void *context)
{
	struct walk *w = *(struct walk **)context;

	if (AT(w->vendors, index) != w->scan)
		return LOOP_CONTINUE;
	w->scan = ~0U;
	return LOOP_BREAK;
}

static __always_inline bool vendor_known(struct walk *w, __u32 oui)
{
	if (!w->vendors_listed)
		return has_quirk(w, QUIRK_ANY_OUI);
	w->scan = oui;
	bounded_loop(w->vendor_count, vendor_scan_step, &w);
	return w->scan != oui;
}

/* RFC 9306 drops the message for an unknown OUI; its successor only ignores the LCAF. */
static __always_inline enum lcaf_rule check_vendor(struct walk *w, const struct item *item)
{
	if (vendor_known(w, low24(frame_at(w, item->body))))
		return RULE_NONE;
	if (!in_force(w, RULE_VENDOR_OUI))
		fault_in(w, FAULT_UNKNOWN_OUI, item->body + 1U, LCAF_VENDOR);
	return RULE_VENDOR_OUI;
}

/* With the cursor just past the fixed fields. */
static __always_inline enum lcaf_rule check_fields(struct walk *w, const struct item *item)
{
	const __u8 *body = frame_at(w, item->body);

	switch (item->layout) {
	case LAYOUT_UNKNOWN:
		return RULE_UNKNOWN_TYPE;
	case LAYOUT_NULL:
		return remaining(w) ? RULE_NULL_LENGTH : RULE_NONE;
	case LAYOUT_IID:
		return check_iid(w, item);
	case LAYOUT_APP_DATA:
		return check_app_data(w, body);
	case LAYOUT_GEO:
		return angle_in_range(body, 90) && angle_in_range(body + 4, 180) ? RULE_NONE :
										   RULE_GEO_RANGE;
	case LAYOUT_OPAQUE_KEY:
		return check_opaque_key(w, body);
	case LAYOUT_NAT:
		return be16(body) == LISP_CONTROL_PORT ? RULE_NONE : RULE_NAT_PORT;
	case LAYOUT_VENDOR:
		return check_vendor(w, item);
	default:
		return RULE_NONE;
	}
}

/* Whether the next address of @level may have this AFI. */
static __always_inline enum lcaf_rule check_afi(const struct walk *w, const struct level *level,
						const struct layout *layout, __u32 afi)
{
	if (afi == AFI_NONE && layout->optional_from && level->members + 1 >= layout->optional_from)
		return RULE_NONE;
	if (!afi_is_ip(afi) && in_force(w, layout->ip_only))
		return layout->ip_only;
	if (level->members && afi != level->first_afi && in_force(w, layout->same_family))
		return layout->same_family;
	return RULE_NONE;
}

/* Subnets of /31 and /32 have no broadcast address, and /0 is no subnet. */
static __always_inline bool is_broadcast_of(__u32 address, __u32 subnet, __u32 len)
{
	return len && len < 31 && address == (subnet | ~mask32(len));
}

/* The group of a Multicast Info, at @at. Families that know no groups pass. */
static __always_inline bool is_group(const struct walk *w, const struct level *level, __u32 at)
{
	const __u32 fixed = layout_of(level->layout)->fixed;
	const __u8 *masks = frame_at(w, AT(w->items, level->item).body + fixed - 2);
	const __u8 *group = frame_at(w, at);
	const __u32 ipv4 = be32(group);

	switch (w->afi) {
	case AFI_IPV4:
		return ipv4 >> 28 == 0xe || ipv4 == ~0U || is_broadcast_of(ipv4, ipv4, masks[1]) ||
		       (level->first_afi == AFI_IPV4 &&
			is_broadcast_of(ipv4, be32(masks + 2 + AFI_SIZE), masks[0]));
	case AFI_IPV6:
		return group[0] == 0xff;
	case AFI_MAC:
	case AFI_MAC48:
		/* lispers.net sends a MAC in host order, so its group bit may be anywhere. */
		return group[0] & 1 || level->layout == LAYOUT_MULTICAST_PADDED;
	default:
		return true;
	}
}

#endif
