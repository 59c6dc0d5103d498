// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What is LISP control, and what is not: Ethernet, VLANs, IP and UDP. */
#include "cases/suites.h"
#include "lib/case.h"
#include "lib/samples.h"

#define V6 "2001:db8::1"
#define SITES "sites: [{from: [0.0.0.0/0, '::/0'], iid: 100, eids: any}]"

/* @count Destination Options headers, and then UDP. */
static struct bytes behind_extensions(size_t count, struct bytes message)
{
	return ethernet(ip_packet(V6, 60,
				  cat(repeat(hex("3c00 010400000000"), count - 1),
				      hex("1100 010400000000"), udp(V6, 1, 4342, message))));
}

static struct bytes behind_tags(size_t count, struct bytes frame)
{
	while (count--)
		frame = tagged(0x8100, frame);
	return frame;
}

/* Routing headers put the UDP header at byte @at, which is 6 more than a multiple of 8. */
static struct bytes udp_at(size_t at, struct bytes datagram)
{
	const size_t last = at - 54 - 4 * 2048;

	return ethernet(
		ip_packet(V6, 43,
			  cat(repeat(cat(hex("2bff fd00"), zeros(2044)), 4), u8(17),
			      u8((__u32)last / 8 - 1), u8(0xfd), zeros(last - 3), datagram)));
}

static struct bytes of_frame_size(size_t size)
{
	const size_t bare = frame_of(sample_register(0, 1, 1)).size - 20;

	return frame_of(cat(head(sample_register(0, 1, 1), 12), authentication(size - bare),
			    tail(sample_register(0, 1, 1), 36)));
}

/* clang-format off */
static void add_headers(void)
{
	const struct bytes m = sample_register(0, 1, 1), f = frame_of(m), u = udp(SENDER, 1, 4342, m);
	const struct bytes every_extension =
		cat(hex("2b00 010400000000"), hex("2c01"), zeros(14), hex("3300 0000 00000001"),
		    hex("1101"), zeros(10), udp(V6, 1, 4342, m));
	const struct frame_case cases[] = {
	{ "IPv6", frame_from(V6, m), "map-register", .tables = "[{'sender':'2001:db8::1'}]",
	  .decoded = "{'sender':'2001:db8::1','destination':'2001:db8::fe','source_port':50000}" },
	{ "802.1Q", tagged(0x8100, f), "map-register", .eids = "iid" },
	{ "802.1ad over 802.1Q", tagged(0x88a8, tagged(0x8100, f)), "map-register", .eids = "iid" },
	{ "IPv4 options", patch(ethernet(ip_packet(SENDER, 17, cat(zeros(40), u))), 14, u8(0x4f)),
	  "map-register", .eids = "iid" },
	{ "every kind of IPv6 extension header", ethernet(ip_packet(V6, 0, every_extension)),
	  "map-register", .eids = "iid" },
	{ "six extension headers", behind_extensions(6, m), "map-register", .eids = "iid" },
	{ "Ethernet padding is not part of the message", cat(f, zeros(9)), "map-register" },
	{ "bytes beyond the UDP length are not part of it",
	  ethernet(ip_packet(SENDER, 17, cat(u, zeros(9)))), "map-register" },
	{ "padding cannot complete a message", cat(frame_of(chop(m, 4)), zeros(9)), "map-register",
	  .fault = "truncated" },
	{ "a frame of 9,216 bytes", of_frame_size(9216), "map-register", .tables = "[{'iid':100}]" },
	{ "a frame of 9,217 bytes", of_frame_size(9217), "map-register", .fault = "too-large" },
	{ "the IP length is beyond the frame", chop(f, 1), "map-register", .fault = "truncated" },
	{ "the IPv6 length is beyond the frame", chop(frame_from(V6, m), 1), "map-register",
	  .fault = "truncated" },
	{ "the UDP length is beyond the packet", patch(f, 38, u16(999)), "map-register",
	  .fault = "truncated" },
	{ "the UDP length is below its header", patch(f, 38, u16(7)), "unknown", .fault = "truncated" },
	{ "IPv6 of length 0 behind Hop-by-Hop is the whole frame",
	  patch(ethernet(ip_packet(V6, 0, cat(hex("1100 010400000000"), udp(V6, 1, 4342, m)))), 18, u16(0)),
	  "map-register", "sites: []", .drop = "site" },
	{ "IPv4 of length 0 is the whole frame", patch(f, 16, u16(0)), "map-register", "sites: []",
	  .drop = "site" },
	{ "IPv6 of length 0 is the whole frame", patch(frame_from(V6, m), 18, u16(0)), "map-register",
	  "sites: []", .drop = "site" },
	{ "the last UDP header that is read", udp_at(9206, udp(V6, 1, 4342, m)), "map-register",
	  .fault = "too-large" },
	{ "a fragment's bytes beyond a multiple of eight are a decoy",
	  first_fragment(SENDER, u8(0x10), 9), "unknown", "sites: []", "fragment", "site" },
	{ "a fragment from 4342 that hides its type",
	  patch(first_fragment(SENDER, m, 8), 34, cat(u16(4342), u16(40000))), "unknown",
	  "messages: {map-reply: drop}", "fragment", "message" },
	{ "a first fragment", first_fragment(SENDER, m, 48), "map-register", .fault = "fragment" },
	{ "a first fragment of IPv6", first_fragment(V6, m, 48), "map-register", .fault = "fragment" },
	};

	CASES_ADD(cases);
}

static void add_other_traffic(void)
{
	const struct bytes m = sample_register(0, 1, 1), f = frame_of(m);
	const struct bytes reply = map_reply(negative_record(ip(SENDER), 32));
	const struct frame_case cases[] = {
	{ "not LISP: a bare Ethernet header", head(f, 14) },
	{ "not LISP: a VLAN tag that is cut", head(tagged(0x8100, f), 16) },
	{ "not LISP: an IPv6 header that is cut", head(frame_from(V6, m), 53) },
	{ "not LISP: ARP", patch(f, 12, u16(0x0806)) },
	{ "not LISP: TCP 4342", patch(f, 23, u8(6)) },
	{ "not LISP: ICMPv6", patch(frame_from(V6, m), 20, u8(58)) },
	{ "not LISP: data on 4341", ethernet(datagram(SENDER, 1, 4341, m)) },
	{ "not LISP: an IHL below 5", patch(patch(f, 14, u8(0x44)), 32, u16(4342)) },
	{ "not LISP: the wrong IP version", patch(f, 14, u8(0x55)) },
	{ "not LISP: options beyond the frame", head(patch(f, 14, u8(0x4f)), 50) },
	{ "not LISP: a later fragment", patch(f, 20, u16(0x2001)) },
	{ "not LISP: a later fragment of IPv6", patch(first_fragment(V6, m, 48), 56, u16(9)) },
	{ "not LISP: an extension header beyond the packet", patch(behind_extensions(1, m), 55, u8(99)) },
	{ "not LISP: from 4342 to a server's port", ethernet(datagram(SENDER, 4342, 53, reply)) },
	{ "not LISP: from 4342 to 4341", ethernet(datagram(SENDER, 4342, 4341, reply)) },
	{ "not LISP: from 4342, and no answer", ethernet(datagram(SENDER, 4342, 5000, m)) },
	{ "not LISP: from 4342, and empty", cat(ethernet(datagram(SENDER, 4342, 5000, NOTHING)), reply) },
	{ "a Map-Reply from 4342", ethernet(datagram(SENDER, 4342, 1024, reply)), "map-reply" },
	{ "an Info-Reply from 4342", ethernet(datagram(V6, 4342, 5000, info_reply(none(), 0, none()))),
	  "info-reply" },
	};

	CASES_ADD(cases);
}

/* Linux would deliver all of these, so they must be no way around `sites`. */
static void add_hidden(void)
{
	const struct bytes m = sample_register(0, 1, 1);
	const struct bytes split_chain =
		ethernet(ip_packet(V6, 44, cat(hex("3c00 0001 00000001"), hex("3c00 010400000000"))));
	const struct frame_case hidden[] = {
	{ "three VLAN tags", behind_tags(3, frame_of(m)) },
	{ "twenty VLAN tags", behind_tags(20, frame_of(m)) },
	{ "seven extension headers", behind_extensions(7, m) },
	{ "forty extension headers", behind_extensions(40, m) },
	{ "a chain of extension headers that goes on in the next fragment", split_chain },
	{ "a first fragment without ports", first_fragment(SENDER, m, 0) },
	{ "a destination port beyond the bytes read", udp_at(9214, udp(V6, 1, 4342, m)) },
	{ "the same in a packet of length 0", patch(udp_at(9214, udp(V6, 1, 4342, m)), 18, u16(0)) },
	{ "an extension header that ends beyond the bytes read", udp_at(9222, udp(V6, 1, 4342, m)) },
	{ "a type beyond the bytes read",
	  tagged(0x8100, udp_at(9206, udp(V6, 4342, 5000, map_reply(negative_record(none(), 0))))) },
	};

	for (size_t i = 0; i < ARRAY_SIZE(hidden); i++) {
		case_add(&(struct frame_case){ format("not LISP: %s", hidden[i].title),
					       hidden[i].frame });
		case_add(&(struct frame_case){ format("under sites: %s", hidden[i].title),
					       hidden[i].frame, "unknown", SITES, "too-deep" });
	}
	case_add(&(struct frame_case){ "under messages: three VLAN tags", hidden[0].frame, "unknown",
				       "messages: {map-register: drop}", "too-deep" });
	case_add(&(struct frame_case){ "under rate-limits: three VLAN tags", hidden[0].frame, "unknown",
				       "rate-limits: {map-register: {total: 9/s}}", "too-deep" });
	case_add(&(struct frame_case){ "under sites: other traffic behind three tags",
		behind_tags(3, ethernet(datagram(SENDER, 1, 53, m))), NULL, SITES });
}
/* clang-format on */

void add_framing(void)
{
	add_headers();
	add_other_traffic();
	add_hidden();
}
