/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Bodies and Lengths that real stacks send against the specifications. Each test here accepts
 * exactly the known form and leaves correct forms alone. @body is where the LCAF's body starts, and
 * @end where whatever encloses it ends.
 */
#ifndef LCAF_PARSER_QUIRKS_H
#define LCAF_PARSER_QUIRKS_H

#include "parser/address.h"
#include "parser/item.h"

#define GEO_AFI_AT 12
#define GEO_LOCATION_AFI_AT 20
#define GEO_LOCATION_BARE (GEO_LOCATION_AFI_AT + AFI_SIZE)

/* Whether a type 5 holds the body of type 17. Length tells, unless the address is a long one. */
static __always_inline bool is_geo_location(const struct walk *w, __u32 body, __u32 end,
					    __u32 length)
{
	const __u32 as_geo = peek16(w, body + GEO_AFI_AT, end);
	const __u32 afi = peek16(w, body + GEO_LOCATION_AFI_AT, end);

	/* Type 17 has its altitude there, and then also a flag that no latitude has room for. */
	if ((as_geo == AFI_E164 || as_geo == AFI_NAME || as_geo == AFI_LCAF) &&
	    (be16(frame_at(w, body)) & 0x7fff) <= 90)
		return false;
	if (afi == AFI_NONE)
		return length == GEO_LOCATION_BARE;
	return afi_is_ip(afi) && length == GEO_LOCATION_BARE + ip_size(afi);
}

/* lispers.net counts an IPv4 address into a range, and a position by its printed form. */
static __always_inline __u32 lispers_iid_length(const struct walk *w, __u32 body, __u32 end,
						__u32 length)
{
	const __u32 inner = 4 + AFI_SIZE;
	const __u32 afi = peek16(w, body + 4, end);
	const __u8 *header = frame_at(w, body + inner);

	if (afi == AFI_NONE && length == inner + 4)
		return inner;
	if (afi == AFI_LCAF &&
	    peek16(w, body + inner + LCAF_HEADER + GEO_LOCATION_AFI_AT, end) == AFI_NONE &&
	    header[LCAF_TYPE] == LCAF_GEO && be16(header + LCAF_LENGTH) == GEO_LOCATION_BARE)
		return inner + LCAF_HEADER + GEO_LOCATION_BARE;
	return length;
}

/* Its NAT reply always says 16, has Map-Server port 0, and runs to the end of the message. */
static __always_inline __u32 lispers_nat_length(const struct walk *w, __u32 body, __u32 end,
						__u32 length)
{
	if (length == 16 && peek16(w, body, end) == 0 && w->found.message == MSG_INFO_REPLY &&
	    !w->stack.depth)
		return end - body;
	return length;
}

/* After the text it counts the locator's address, present or not, and never the AFI. */
static __always_inline __u32 lispers_json_length(const struct walk *w, __u32 body, __u32 end,
						 __u32 length)
{
	const __u32 text_end = 2 + peek16(w, body, end);
	const __u32 afi = peek16(w, body + text_end, end);
	const __u32 counted = length - text_end;

	if (afi == AFI_NONE && (counted == 0 || counted == 4 || counted == 16))
		return text_end + AFI_SIZE;
	return afi_is_ip(afi) && counted == ip_size(afi) ? length + AFI_SIZE : length;
}

/* The size, AFI included, of the plain address at @at; beyond any frame for a name without end. */
static __always_inline __u32 size_with_afi(const struct walk *w, __u32 at, __u32 end)
{
	const __u32 afi = peek16(w, at, end);
	const __u32 size = AFI_SIZE + plain_size(w, afi, at + AFI_SIZE);

	return afi == AFI_NAME && at + size > end ? SIZE_UNKNOWN : size;
}

/*
 * It puts two uncounted zero bytes in front of a Multicast Info, and counts the source twice in
 * place of source and group. Returns the true length of such a body, or 0 for any other.
 */
static __always_inline __u32 lispers_multicast_length(const struct walk *w, __u32 body, __u32 end,
						      __u32 length)
{
	const __u32 fixed = layouts[LAYOUT_MULTICAST].fixed;
	const __u32 padded = layouts[LAYOUT_MULTICAST_PADDED].fixed;
	__u32 source, afi;

	if (peek16(w, body, end) != 0)
		return 0;
	afi = peek16(w, body + fixed, end);
	if (afi_is_ip(afi) && length == fixed + 2 * (AFI_SIZE + ip_size(afi)))
		return 0;
	source = size_with_afi(w, body + padded, end);
	if (source == AFI_SIZE || length != fixed + 2 * source)
		return 0;
	return padded + source + size_with_afi(w, body + padded + source, end);
}

/*
 * Whether @item is a type 53 that is exactly an instance and an address. That layout is inferred
 * from the Lengths that Cisco sends.
 */
static __always_inline bool is_arp_binding(const struct walk *w, const struct item *item, __u32 end,
					   __u32 length)
{
	const __u32 fixed = layouts[LAYOUT_IID].fixed;

	return item_type(w, item) == LCAF_ARP_BINDING && length > fixed + AFI_SIZE &&
	       length == fixed + size_with_afi(w, item->body + fixed, end);
}

/* lispers.net may follow an RLE entry with a name that has no entry header. */
static __always_inline bool lispers_name_at(const struct walk *w, const struct layout *layout,
					    __u32 at, __u32 end)
{
	return has_quirk(w, QUIRK_LISPERS_NET) && layout->kind == KIND_RLE &&
	       peek16(w, at, end) == AFI_NAME;
}

/*
 * For a layout whose quirks the profile has: settles @item's layout, and returns its true length.
 */
static __always_inline __u32 apply_quirks(const struct walk *w, struct item *item, __u32 end,
					  __u32 length)
{
	const __u32 body = item->body;
	__u32 padded;

	switch (item->layout) {
	case LAYOUT_UNKNOWN:
		if (is_arp_binding(w, item, end, length))
			item->layout = LAYOUT_IID;
		return length;
	case LAYOUT_GEO:
		if (is_geo_location(w, body, end, length))
			item->layout = LAYOUT_GEO_LOCATION;
		return length;
	case LAYOUT_GEO_LOCATION:
		if (length == SERVICE_PATH_LENGTH)
			item->layout = LAYOUT_SERVICE_PATH;
		return length;
	case LAYOUT_IID:
		return lispers_iid_length(w, body, end, length);
	case LAYOUT_NAT:
		return lispers_nat_length(w, body, end, length);
	case LAYOUT_JSON:
		return lispers_json_length(w, body, end, length);
	case LAYOUT_MULTICAST:
		padded = lispers_multicast_length(w, body, end, length);
		if (!padded)
			return length;
		item->layout = LAYOUT_MULTICAST_PADDED;
		return padded;
	default:
		return length;
	}
}

#endif
