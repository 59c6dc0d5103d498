// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "traffic/wrappings.h"

#include <err.h>
#include <string.h>

#include "base/target.h"

#define ENDPOINT "203.0.113.1"
#define ENDPOINT_IPV6 "2001:db8:f::1"

static struct bytes in_ip(__u32 protocol, struct bytes payload)
{
	return ethernet(ip_packet(ENDPOINT, protocol, payload));
}

static struct bytes in_udp(__u32 port, struct bytes payload)
{
	return ethernet(datagram(ENDPOINT, 49999, port, payload));
}

static struct bytes after_addresses(struct bytes frame, struct bytes rest)
{
	return cat(head(frame, 12), rest);
}

static struct bytes with_ah(struct bytes packet)
{
	const bool ipv6 = packet.at[0] >> 4 == 6;
	const struct bytes ah =
		cat(u8(packet.at[ipv6 ? 6 : 9]), u8(4), u16(0), u32(256), u32(1), zeros(12));

	return ethernet(ip_packet(ipv6 ? "2001:db8::1" : SENDER, 51,
				  cat(ah, tail(packet, ipv6 ? 40 : 20))));
}

/* clang-format off */
static struct bytes wrap_once(const char *name, size_t length, struct bytes frame)
{
	const struct bytes typed = tail(frame, 12), type = head(typed, 2), packet = tail(frame, 14);
	const bool ipv6 = packet.at[0] >> 4 == 6;
	const struct { const char *name; struct bytes frame; } all[] = {
	{ "gre", in_ip(47, cat(u16(0x2000), type, u32(7), packet)) },
	{ "gre-ethernet", in_ip(47, cat(u16(0), u16(0x6558), frame)) },
	{ "erspan-1", in_ip(47, cat(u16(0), u16(0x88be), frame)) },
	{ "erspan-2", in_ip(47, cat(u16(0x1000), u16(0x88be), u32(1), hex("10010001 00000000"), frame)) },
	{ "erspan-2-cut", in_ip(47, cat(u16(0x1000), u16(0x88be), u32(1), hex("10010401 00000000"), chop(frame, 9))) },
	{ "erspan-3", in_ip(47, cat(u16(0x1000), u16(0x22eb), u32(1), hex("20010001 00000000 00000001"), zeros(8), frame)) },
	{ "erspan-3-bare", in_ip(47, cat(u16(0x1000), u16(0x22eb), u32(1), hex("20010001 00000000 00000000"), frame)) },
	{ "cut", chop(frame, frame.size > 70 ? 9 : 0) },
	{ "erspan-2-unnumbered", in_ip(47, cat(u16(0), u16(0x88be), hex("10010001 00000000"), frame)) },
	{ "erspan-3-as-2", in_ip(47, cat(u16(0x1000), u16(0x88be), u32(1), hex("20010001 00000000 00000000"), frame)) },
	{ "erspan-3-unnumbered", in_ip(47, cat(u16(0), u16(0x88be), hex("20010001 00000000 00000000"), frame)) },
	{ "erspan-1-odd-mac", in_ip(47, cat(u16(0), u16(0x88be), patch(frame, 0, u8(0x10)))) },
	{ "gpe", in_udp(4790, cat(hex("0c0000"), u8(ipv6 ? 2 : type.at[0] == 0x08 ? 1 : type.at[1] == 0x4f ? 4 : 5), hex("00006400"), packet)) },
	{ "gpe-other", in_udp(4790, cat(hex("0c000081 00006400"), packet)) },
	{ "nsh", after_addresses(frame, cat(hex("894f 0fc202"), u8(ipv6 ? 2 : 1), hex("000001ff"), packet)) },
	{ "ttag", after_addresses(frame, cat(hex("8988 000000000007"), typed)) },
	{ "vxlan", in_udp(4789, cat(hex("08000000 00006400"), frame)) },
	{ "geneve", in_udp(6081, cat(hex("02006558 00006400 01020301 00000000"), frame)) },
	{ "tzsp", in_udp(37008, cat(hex("01000001 00 0a0155 01"), frame)) },
	{ "ip-in-ip", in_ip(ipv6 ? 41 : 4, packet) },
	{ "ip-in-ipv6", ethernet(ip_packet(ENDPOINT_IPV6, ipv6 ? 41 : 4, packet)) },
	{ "mpls", after_addresses(frame, cat(hex("8847 00010040 00011140"), packet)) },
	{ "mpls-ethernet", after_addresses(frame, cat(hex("8847 00012140 00000000"), frame)) },
	{ "pppoe", after_addresses(frame, cat(hex("8864 1100 0001"), u16((__u32)packet.size + 2), u16(ipv6 ? 0x57 : 0x21), packet)) },
	{ "ah", with_ah(packet) },
	{ "qinq", after_addresses(frame, cat(hex("9100 000a 8100 0014"), typed)) },
	{ "vlan", after_addresses(frame, cat(repeat(hex("8100 000a"), 3), typed)) },
	{ "vn-tag", after_addresses(frame, cat(hex("8926 00010002"), typed)) },
	{ "sgt", after_addresses(frame, cat(hex("8909 0101 0001 0002"), typed)) },
	{ "lisp-data", in_udp(4341, cat(hex("08000000 00006400"), packet)) },
	{ "esp", in_ip(50, frame) },
	{ "unknown", after_addresses(frame, cat(u16(0x88b5), packet)) },
	};

	for (size_t i = 0; i < ARRAY_SIZE(all); i++)
		if (strlen(all[i].name) == length && !strncmp(all[i].name, name, length))
			return all[i].frame;
	errx(2, "no wrapping is named %s", name);
}
/* clang-format on */

struct bytes wrap(const char *names, struct bytes frame)
{
	for (size_t end = strlen(names); end;) {
		const char *plus = memrchr(names, '+', end), *name = plus ? plus + 1 : names;

		frame = wrap_once(name, (size_t)(names + end - name), frame);
		end = plus ? (size_t)(plus - names) : 0;
	}
	return frame;
}
