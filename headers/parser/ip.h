/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Reads an IP header into w->ip, for a frame and for the inside of an ECM alike. Each function
 * returns the offset of the payload, or STOP if the header is unsound or the packet is a later
 * fragment. @unsized_end is where a packet of length 0 ends, or 0 if that length means what it
 * says.
 */
#ifndef LCAF_PARSER_IP_H
#define LCAF_PARSER_IP_H

#include "parser/report.h"

#define EXTENSIONS_MAX 6 /* each of RFC 8200's headers once, and Destination Options twice */
/* How far a longer chain is followed, to learn whether it hides a control message. */
#define EXTENSIONS_FOLLOWED 32
#define EXTENSION_MIN 8

static __always_inline __u32 read_ipv4(struct walk *w, __u32 at, __u32 end, __u32 unsized_end)
{
	const __u8 *ip = frame_at(w, at);
	const __u32 payload = at + (ip[0] & 0xfU) * 4, fragment = be16(ip + 6);
	__u32 ip_end = at + be16(ip + 2);

	if (ip_end == at && unsized_end)
		ip_end = unsized_end;
	if (payload < at + IPV4_HEADER || payload > end || payload > ip_end ||
	    fragment & IPV4_FRAGMENT_OFFSET)
		return STOP;
	w->ip = (struct ip_packet){ .end = ip_end, .protocol = ip[9] };
	if (fragment & IPV4_MORE_FRAGMENTS) {
		w->ip.fragment = true;
		/*
		 * Linux cuts it to a multiple of eight, and the next supplies the bytes that count.
		 */
		w->ip.end -= (ip_end - payload) % 8;
	}
	return payload;
}

/*
 * Returns the next header's offset, STOP in a later fragment, or @at if no whole extension is
 * there.
 */
GLOBAL(__u32 skip_extension(struct walk *w, __u32 at, __u32 end))
{
	__u32 next = at + EXTENSION_MIN;
	const __u8 *header;

	if (!w || !is_ipv6_extension(w->ip.protocol) || next > end)
		return at;
	header = frame_at(w, at);
	w->ip.extensions++;
	if (w->ip.protocol != PROTO_FRAGMENT)
		next += header[1] * (w->ip.protocol == PROTO_AH ? 4U : 8U);
	else if (be16(header + 2) & IPV6_FRAGMENT_OFFSET)
		return STOP;
	else if (be16(header + 2) & IPV6_MORE_FRAGMENTS)
		w->ip.fragment = true;
	if (next > end)
		return at;
	w->ip.protocol = header[0];
	return next;
}

/* If the chain does not end before @end, w->ip.protocol stays that of an extension header. */
GLOBAL(__u32 skip_extensions(struct walk *w, __u32 at, __u32 end))
{
	__no_unroll
	for (__u32 i = 0, last = STOP; i < EXTENSIONS_FOLLOWED && at != last && at != STOP; i++) {
		last = at;
		at = skip_extension(w, at, end);
	}
	return at;
}

static __always_inline __u32 read_ipv6(struct walk *w, __u32 at, __u32 end, __u32 unsized_end)
{
	const __u8 *ip = frame_at(w, at);
	const __u32 payload = at + IPV6_HEADER, protocol = ip[6];
	__u32 ip_end = payload + be16(ip + 4);

	if (payload > end)
		return STOP;
	if (ip_end == payload && unsized_end)
		ip_end = unsized_end;
	else if (ip_end == payload && protocol == PROTO_HOP_BY_HOP)
		ip_end = end; /* a jumbogram */
	w->ip = (struct ip_packet){ .end = ip_end, .protocol = (__u8)protocol };
	if (protocol == PROTO_UDP || !is_ipv6_extension(protocol))
		return payload;
	return skip_extensions(w, payload, min_u32(end, ip_end));
}

/* Notes what is odd in a UDP header. Returns where it says that the datagram ends, or STOP. */
static __always_inline __u32 udp_end(struct walk *w, __u32 at, __u32 end)
{
	const __u8 *udp = frame_at(w, at);

	if (at + UDP_HEADER > end || be16(udp + 4) < UDP_HEADER)
		return STOP;
	if (!be16(udp + 6))
		note(w, NOTE_ZERO_CHECKSUM);
	return at + be16(udp + 4);
}

#endif
