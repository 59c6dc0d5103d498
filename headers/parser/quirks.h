/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Bodies and Lengths that real stacks send against the specifications. Each test here accepts
 * exactly the known form and leaves correct forms alone. The cursor is at the body.
 */
#ifndef LCAF_PARSER_QUIRKS_H
#define LCAF_PARSER_QUIRKS_H

#include "plain.h"

#define GEO_AFI_AT 12
#define GEO_LOCATION_AFI_AT 20
#define GEO_LOCATION_BARE (GEO_LOCATION_AFI_AT + AFI_SIZE)

/* Whether a type 5 holds the body of type 17. Length tells, unless the address is a long one. */
static __always_inline bool is_geo_location(const struct walk *w, __u32 length)
{
	const __u32 as_geo = peek16(w, GEO_AFI_AT);
	const __u32 afi = peek16(w, GEO_LOCATION_AFI_AT);

	/* Type 17 has its altitude there, and then also a flag that no latitude has room for. */
	if ((as_geo == AFI_E164 || as_geo == AFI_NAME || as_geo == AFI_LCAF) &&
	    (peek16(w, 0) & 0x7fff) <= 90)
		return false;
	if (afi == AFI_NONE)
		return length == GEO_LOCATION_BARE;
	return afi_is_ip(afi) && length == GEO_LOCATION_BARE + ip_size(afi);
}

static __always_inline enum layout_id shared_number_layout(const struct walk *w,
							   enum layout_id layout, __u32 length)
{
	if (layout == LAYOUT_GEO_LOCATION && length == SERVICE_PATH_LENGTH)
		return LAYOUT_SERVICE_PATH;
	if (layout == LAYOUT_GEO && is_geo_location(w, length))
		return LAYOUT_GEO_LOCATION;
	return layout;
}

/* lispers.net counts an IPv4 address into a range, and a position by its printed form. */
static __always_inline __u32 lispers_iid_length(const struct walk *w, __u32 length)
{
	const __u32 inner = 4 + AFI_SIZE;
	const __u32 afi = peek16(w, 4);

	if (afi == AFI_NONE && length == inner + 4)
		return inner;
	if (afi == AFI_LCAF && peek16(w, inner + LCAF_TYPE) >> 8 == LCAF_GEO &&
	    peek16(w, inner + LCAF_LENGTH) == GEO_LOCATION_BARE &&
	    peek16(w, inner + LCAF_HEADER + GEO_LOCATION_AFI_AT) == AFI_NONE)
		return inner + LCAF_HEADER + GEO_LOCATION_BARE;
	return length;
}

/* Its NAT reply always says 16, has Map-Server port 0, and runs to the end of the message. */
static __always_inline __u32 lispers_nat_length(const struct walk *w, __u32 length)
{
	if (length == 16 && peek16(w, 0) == 0 && w->found.message == MSG_INFO_REPLY &&
	    !w->found.depth)
		return remaining(w);
	return length;
}

/* After the text it counts the locator's address, present or not, and never the AFI. */
static __always_inline __u32 lispers_json_length(const struct walk *w, __u32 length)
{
	const __u32 text_end = 2 + peek16(w, 0);
	const __u32 afi = peek16(w, text_end);
	const __u32 counted = length - text_end;

	if (afi == AFI_NONE && (counted == 0 || counted == 4 || counted == 16))
		return text_end + AFI_SIZE;
	return afi_is_ip(afi) && counted == ip_size(afi) ? length + AFI_SIZE : length;
}

/* The size, AFI included, of the plain address @ahead bytes after the cursor. */
static __always_inline __u32 address_size_ahead(struct walk *w, __u32 ahead)
{
	return AFI_SIZE + plain_size(w, peek16(w, ahead), w->off + ahead + AFI_SIZE);
}

/*
 * It puts two uncounted zero bytes in front of a Multicast Info, and counts the source twice in
 * place of source and group. Returns the true length of such a body, or 0 for any other.
 */
static __always_inline __u32 lispers_multicast_length(struct walk *w, __u32 length)
{
	const __u32 fixed = layouts[LAYOUT_MULTICAST].fixed;
	const __u32 padded = layouts[LAYOUT_MULTICAST_PADDED].fixed;
	__u32 source, afi;

	if (peek16(w, 0) != 0)
		return 0;
	afi = peek16(w, fixed);
	if (afi_is_ip(afi) && length == fixed + 2 * (AFI_SIZE + ip_size(afi)))
		return 0;
	source = address_size_ahead(w, padded);
	if (source == AFI_SIZE || length != fixed + 2 * source)
		return 0;
	return padded + source + address_size_ahead(w, padded + source);
}

/* It may follow an RLE entry with a name that has no entry header. */
static __always_inline bool lispers_name_at(const struct walk *w, enum layout_id layout, __u32 at,
					    __u32 end)
{
	return layout == LAYOUT_RLE && has_quirk(w, QUIRK_LISPERS_NET) && at + AFI_SIZE <= end &&
	       be16(frame_at(w, at)) == AFI_NAME;
}

/* Settles the layout of @item, and returns the length that its body really has. */
static __always_inline __u32 apply_quirks(struct walk *w, struct item *item, __u32 length)
{
	__u32 padded;

	if (has_quirk(w, QUIRK_SHARED_NUMBERS))
		item->layout = shared_number_layout(w, item->layout, length);
	if (!has_quirk(w, QUIRK_LISPERS_NET))
		return length;

	switch (item->layout) {
	case LAYOUT_IID:
		return lispers_iid_length(w, length);
	case LAYOUT_NAT:
		return lispers_nat_length(w, length);
	case LAYOUT_JSON:
		return lispers_json_length(w, length);
	case LAYOUT_MULTICAST:
		padded = lispers_multicast_length(w, length);
		if (!padded)
			return length;
		item->layout = LAYOUT_MULTICAST_PADDED;
		return padded;
	default:
		return length;
	}
}

#endif
