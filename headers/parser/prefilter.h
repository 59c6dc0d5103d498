/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * A first look that lets ordinary traffic go by before anything is copied. It may keep a frame
 * that read_headers() then finds to be no LISP, never the reverse; the fuzzer checks that.
 */
#ifndef LCAF_PARSER_PREFILTER_H
#define LCAF_PARSER_PREFILTER_H

#include "wire.h"

/* Headers that are not wholly in [@data, @end), the first buffer, are left to the parser. */
static __always_inline bool may_be_lisp(const __u8 *data, const __u8 *end)
{
	const __u8 *p = data + ETHER_HEADER;
	__u32 type;

	if (p > end)
		return true;
	type = be16(p - 2);
	for (__u32 i = 0; i < VLAN_TAGS_MAX && is_vlan(type); i++) {
		p += VLAN_TAG;
		if (p > end)
			return true;
		type = be16(p - 2);
	}

	if (type == ETHER_IPV4) {
		if (p + IPV4_HEADER > end)
			return true;
		if (!has_ports(p[9]) || be16(p + 6) & IPV4_FRAGMENT_OFFSET)
			return false;
		if (be16(p + 6) & IPV4_MORE_FRAGMENTS)
			return true;
		p += (__u64)(p[0] & 0xf) * 4;
	} else if (type == ETHER_IPV6) {
		if (p + IPV6_HEADER > end)
			return true;
		if (!has_ports(p[6]))
			return is_ipv6_extension(p[6]);
		p += IPV6_HEADER;
	} else {
		return is_vlan(type);
	}
	return p + 4 > end || be16(p) == LISP_CONTROL_PORT || be16(p + 2) == LISP_CONTROL_PORT;
}

#endif
