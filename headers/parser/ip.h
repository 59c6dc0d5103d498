/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Walks an IP header up to its UDP header, for a frame and for the inside of an ECM alike. */
#ifndef LCAF_PARSER_IP_H
#define LCAF_PARSER_IP_H

#include "cursor.h"

#define EXTENSIONS_MAX 6 /* each of RFC 8200's headers once, and Destination Options twice */
/* How far a longer chain is followed, to learn whether it hides a control message. */
#define EXTENSIONS_FOLLOWED 32

enum ip_result {
	IP_OTHER,
	IP_UDP,	    /* the cursor is at the UDP header */
	IP_UNKNOWN, /* what it carries cannot be learnt from this frame */
};

/* Bytes beyond the IP length are padding: nothing may be read from them. */
static __always_inline void ip_limit(struct walk *w, __u32 ip_end)
{
	w->ip_end = ip_end;
	w->end = min_u32(w->end, ip_end);
}

/* @unsized_end is where a packet of length 0 ends, or 0 if that length means what it says. */
static __always_inline enum ip_result walk_ipv4(struct walk *w, __u32 unsized_end)
{
	const __u32 at = w->off;
	const __u8 *ip = take(w, IPV4_HEADER);
	__u32 size, length, payload;

	if (!ip)
		return IP_OTHER;
	size = (ip[0] & 0xfU) * 4;
	length = be16(ip + 2) || !unsized_end ? be16(ip + 2) : unsized_end - at;
	if (size < IPV4_HEADER || length < size || be16(ip + 6) & IPV4_FRAGMENT_OFFSET)
		return IP_OTHER;
	w->found.fragment = be16(ip + 6) & IPV4_MORE_FRAGMENTS;
	payload = length - size;
	/* Linux cuts a fragment to a multiple of eight; the next supplies the bytes that count. */
	ip_limit(w, at + size + (w->found.fragment ? payload & ~7U : payload));
	if (!skip(w, size - IPV4_HEADER))
		return IP_OTHER;
	w->found.protocol = ip[9];
	return ip[9] == PROTO_UDP ? IP_UDP : IP_OTHER;
}

static long extension_step(__u32 index, void *context)
{
	struct walk *w = *(struct walk **)context;
	const __u8 protocol = w->found.protocol;
	const __u8 *header = take(w, 8);

	if (!header)
		return LOOP_BREAK;
	if (index >= EXTENSIONS_MAX)
		w->found.obscured = true;
	if (protocol == PROTO_FRAGMENT) {
		if (be16(header + 2) & IPV6_FRAGMENT_OFFSET) {
			w->found.protocol = PROTO_NONE;
			return LOOP_BREAK;
		}
		if (be16(header + 2) & IPV6_MORE_FRAGMENTS)
			w->found.fragment = true;
	} else if (!skip(w, header[1] * (protocol == PROTO_AH ? 4U : 8U))) {
		return LOOP_BREAK;
	}
	w->found.protocol = header[0];
	return is_ipv6_extension(header[0]) ? LOOP_CONTINUE : LOOP_BREAK;
}

static __always_inline enum ip_result walk_ipv6(struct walk *w, __u32 unsized_end)
{
	const __u8 *ip = take(w, IPV6_HEADER);

	if (!ip)
		return IP_OTHER;
	if (!be16(ip + 4) && unsized_end)
		ip_limit(w, unsized_end);
	else if (!be16(ip + 4) && ip[6] == PROTO_HOP_BY_HOP)
		ip_limit(w, w->end); /* a jumbogram */
	else
		ip_limit(w, w->off + be16(ip + 4));
	w->found.protocol = ip[6];
	if (is_ipv6_extension(ip[6]))
		bounded_loop(EXTENSIONS_FOLLOWED, extension_step, &w);
	if (w->found.protocol == PROTO_UDP)
		return IP_UDP;
	/*
	 * A chain that goes on beyond a first fragment, or beyond our patience, may end anywhere.
	 */
	if (is_ipv6_extension(w->found.protocol) &&
	    (w->found.fragment || w->found.obscured || w->ip_end >= FRAME_MAX))
		return IP_UNKNOWN;
	return IP_OTHER;
}

/* @version is what the enclosing header promises. */
static __always_inline enum ip_result walk_ip(struct walk *w, __u32 version, __u32 unsized_end)
{
	if (peek16(w, 0) >> 12 != version)
		return IP_OTHER;
	if (version == 4)
		return walk_ipv4(w, unsized_end);
	return version == 6 ? walk_ipv6(w, unsized_end) : IP_OTHER;
}

#endif
