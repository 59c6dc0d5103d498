/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * A first look that lets ordinary traffic go by before anything is copied. It may keep a frame
 * that read_headers() then finds to be no LISP, never the reverse; the fuzzer checks that.
 */
#ifndef LCAF_PARSER_PREFILTER_H
#define LCAF_PARSER_PREFILTER_H

#include "base/wire.h"

/* Two tags, the longest IPv4 header, and the ports. */
#define PREFILTER_BYTES (ETHER_HEADER + VLAN_TAGS_MAX * VLAN_TAG + 60 + 4)

enum first_look {
	LOOK_OTHER,
	LOOK_MAY_BE_LISP,
	LOOK_TOO_SHORT, /* the headers are not wholly in what was looked at */
};

static __always_inline enum first_look first_look(const __u8 *data, const __u8 *end)
{
	const __u8 *p = data + ETHER_HEADER;
	__u32 type;

	if (p > end)
		return LOOK_TOO_SHORT;
	type = be16(p - 2);
	for (__u32 i = 0; i < VLAN_TAGS_MAX && is_vlan(type); i++) {
		p += VLAN_TAG;
		if (p > end)
			return LOOK_TOO_SHORT;
		type = be16(p - 2);
	}

	if (type == ETHER_IPV4) {
		if (p + IPV4_HEADER > end)
			return LOOK_TOO_SHORT;
		if (!has_ports(p[9]) || be16(p + 6) & IPV4_FRAGMENT_OFFSET)
			return LOOK_OTHER;
		if (be16(p + 6) & IPV4_MORE_FRAGMENTS)
			return LOOK_MAY_BE_LISP;
		p += (__u64)(p[0] & 0xf) * 4;
	} else if (type == ETHER_IPV6) {
		if (p + IPV6_HEADER > end)
			return LOOK_TOO_SHORT;
		if (!has_ports(p[6]))
			return is_ipv6_extension(p[6]) ? LOOK_MAY_BE_LISP : LOOK_OTHER;
		p += IPV6_HEADER;
	} else {
		return is_vlan(type) ? LOOK_MAY_BE_LISP : LOOK_OTHER;
	}
	if (p + 4 > end)
		return LOOK_TOO_SHORT;
	return be16(p) == LISP_CONTROL_PORT || be16(p + 2) == LISP_CONTROL_PORT ? LOOK_MAY_BE_LISP :
										  LOOK_OTHER;
}

#endif
