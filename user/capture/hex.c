// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* A frame from hex digits, as they are copied out of Wireshark, a router's log or C source. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "capture/capture.h"
#include "util/log.h"
#include "util/text.h"

#define SEPARATORS " \t\r\n:,-."
#define HEADROOM (ETHER_HEADER + IPV4_HEADER + UDP_HEADER)
#define MESSAGE_MAX (65535 - IPV4_HEADER - UDP_HEADER)

static __u8 digit_value(char digit)
{
	return (__u8)(isdigit((unsigned char)digit) ? digit - '0' :
						      tolower((unsigned char)digit) - 'a' + 10);
}

/*
 * Past the offset that starts a line of a dump ("0x0010:" or "0010  "), if it is that of @size
 * bytes.
 */
static const char *skip_offset(const char *at, int size)
{
	char *end;
	const bool counts = strtol(at, &end, 16) == size && end - at >= 4;

	if (!counts || (strncmp(end, ": ", 2) != 0 && strncmp(end, "  ", 2) != 0))
		return at;
	return end + strspn(end, SEPARATORS);
}

/* Moves to the next byte. */
static const char *skip_gap(const char *at, int size)
{
	const size_t gap = strspn(at, SEPARATORS);

	return !size || memchr(at, '\n', gap) ? skip_offset(at + gap, size) : at + gap;
}

/* Returns the number of bytes, or a negative errno. */
static int parse_hex(const char *hex, __u8 *bytes)
{
	int size = 0;

	for (const char *at = skip_gap(hex, 0); *at; at = skip_gap(at, size)) {
		const bool prefixed = !strncasecmp(at, "0x", 2) || !strncmp(at, "\\x", 2);

		at += prefixed ? 2 : 0;
		if (size == MESSAGE_MAX)
			return failure(EINVAL,
				       "--hex: more than the %d bytes that a datagram holds",
				       MESSAGE_MAX);
		if (!isxdigit((unsigned char)at[0]) ||
		    (at[1] && !isxdigit((unsigned char)at[1]) && !strchr(SEPARATORS, at[1])))
			return failure(
				EINVAL,
				"--hex: no hex digits at character %td; give bytes such as \"30 00\", 30:00 or 0x3000",
				at - hex + 1);
		if (isxdigit((unsigned char)at[1])) {
			bytes[size++] = (__u8)(digit_value(at[0]) << 4 | digit_value(at[1]));
			at += 2;
		} else if (prefixed) {
			bytes[size++] = digit_value(*at++);
		} else {
			return failure(
				EINVAL,
				"--hex: an odd number of digits at character %td; write two for each byte",
				at - hex + 1);
		}
	}
	return size ? size :
		      failure(EINVAL,
			      "--hex: no bytes; give a frame, an IP packet or a control message");
}

/*
 * The EtherType of the UDP packet at @p, or 0. A Map-Notify starts with 4, and a referral with 6.
 */
static __u16 ip_packet_type(const __u8 *p, __u32 size)
{
	if (size >= IPV4_HEADER && p[0] >= 0x45 && p[0] <= 0x4f && be16(p + 2) == size &&
	    p[9] == PROTO_UDP)
		return ETHER_IPV4;
	if (size >= IPV6_HEADER && p[0] >> 4 == 6 && be16(p + 4) == size - IPV6_HEADER &&
	    (p[6] == PROTO_UDP || is_ipv6_extension(p[6])))
		return ETHER_IPV6;
	return 0;
}

/* A message has its key ID, or the high bytes of a TTL, where a frame has its EtherType. */
static bool is_ethernet(const __u8 *p, __u32 size)
{
	const __u32 type = size >= ETHER_HEADER + IPV4_HEADER ? be16(p + ETHER_ADDRESSES) : 0;
	const __u32 version = p[ETHER_HEADER] >> 4;

	return is_vlan(type) || (type == ETHER_IPV4 && version == 4) ||
	       (type == ETHER_IPV6 && version == 6);
}

static void put16(__u8 *at, __u32 value)
{
	*(wire16 *)at = bpf_htons((__u16)value);
}

/* From and to 0.0.0.0, port 4342. */
static void wrap_message(__u8 *ip, __u32 size)
{
	__u8 *udp = ip + IPV4_HEADER;

	ip[0] = 0x45;
	put16(ip + 2, IPV4_HEADER + UDP_HEADER + size);
	ip[9] = PROTO_UDP;
	put16(udp, LISP_CONTROL_PORT);
	put16(udp + 2, LISP_CONTROL_PORT);
	put16(udp + 4, UDP_HEADER + size);
	put16(udp + 6, 0xffff); /* not the sender's zero */
}

int capture_hex(const char *hex, frame_fn *visit, void *context)
{
	__u8 buffer[HEADROOM + MESSAGE_MAX] = { 0 };
	__u8 *given = buffer + HEADROOM, *start = given;
	const int size = parse_hex(hex, given);
	struct frame frame = { .number = 1 };
	__u16 type;

	if (size < 0)
		return size;
	type = ip_packet_type(given, (__u32)size);
	if (type || !is_ethernet(given, (__u32)size)) {
		start = type ? given - ETHER_HEADER : buffer;
		if (!type)
			wrap_message(start + ETHER_HEADER, (__u32)size);
		put16(start + ETHER_ADDRESSES, type ? type : ETHER_IPV4);
	}
	frame.bytes = start;
	frame.bare = start == buffer;
	frame.len = frame.wire_len = (__u32)(given + size - start);
	frame.shift = (__s32)(start - given);
	return visit(&frame, context);
}
