/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Fields whose place or unit differs between layouts, read into one form for maps and `decode`. */
#ifndef LCAF_PARSER_VALUES_H
#define LCAF_PARSER_VALUES_H

#include "abi/tables.h"
#include "parser/layouts.h"

#define MAS_PER_SECOND 1000
#define MAS_PER_DEGREE (3600LL * MAS_PER_SECOND)

/* A sign bit and degrees, minutes, seconds. */
static __always_inline __s64 geo_angle(const __u8 *p)
{
	const __s64 mas =
		(be16(p) & 0x7fff) * MAS_PER_DEGREE + (p[2] * 60LL + p[3]) * MAS_PER_SECOND;

	return p[0] & 0x80 ? mas : -mas;
}

/* Degrees and milliseconds; the sign is among the flags. */
static __always_inline __s64 geo_location_angle(const __u8 *p, bool positive)
{
	const __s64 mas = p[0] * MAS_PER_DEGREE + low24(p);

	return positive ? mas : -mas;
}

/* Fills in a zeroed @to. */
static __always_inline void position_read(struct lcaf_position *to, enum layout_id layout,
					  const __u8 *body)
{
	const __u8 flags = body[0];

	if (layout == LAYOUT_GEO) {
		to->latitude_mas = geo_angle(body);
		to->longitude_mas = geo_angle(body + 4);
		to->has_altitude = be32(body + 8) != GEO_NO_ALTITUDE;
		if (to->has_altitude)
			to->altitude_cm = (__s32)be32(body + 8) * 100LL;
		return;
	}
	to->latitude_mas = geo_location_angle(body + 4, flags & GEO_NORTH);
	to->longitude_mas = geo_location_angle(body + 8, flags & GEO_EAST);
	to->has_altitude = flags & GEO_HAS_ALTITUDE;
	if (to->has_altitude)
		to->altitude_cm = (__s32)be32(body + 12) * (flags & GEO_ALTITUDE_IN_M ? 100LL : 1);
	if (flags & GEO_HAS_RADIUS)
		to->radius_m = be16(body + 16) * (flags & GEO_RADIUS_IN_KM ? 1000U : 1);
	if (flags & GEO_HAS_UNCERTAINTY)
		to->uncertainty_cm = be16(body + 2);
}

/* Fills in all but the address. The older layouts have single ports in place of ranges. */
static __always_inline void app_data_read(struct lcaf_app_data_key *to, enum layout_id layout,
					  const __u8 *body)
{
	const bool ranges = layout == LAYOUT_APP_DATA;

	to->traffic_class = be32(body) >> 8;
	to->protocol = body[3];
	to->local_port_low = be16(body + 4);
	to->local_port_high = be16(body + (ranges ? 6 : 4));
	to->remote_port_low = be16(body + (ranges ? 8 : 6));
	to->remote_port_high = be16(body + (ranges ? 10 : 6));
}

#define ELP_FLAGS 0x07

/* An RLE entry's level, an ELP hop's flags, or else 0. */
static __always_inline __u8 entry_tag(enum layout_id layout, const __u8 *entry)
{
	if (layout == LAYOUT_ELP)
		return entry[1] & ELP_FLAGS;
	if (layout == LAYOUT_ELP_02)
		return entry[3] & ELP_FLAGS;
	return layout == LAYOUT_RLE ? entry[3] : 0;
}

#endif
