// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What real stacks send beyond the specifications, and which profile takes it. */
#include "cases/suites.h"
#include "lib/case.h"

#define LISPERS "profile: lispers-net"

/* clang-format off */
/* RFC 10040: 1.5 degrees north, 2.25 west, 120 m up, within 3 km, to 50 cm. */
static struct bytes geo_location_body(struct bytes address)
{
	return cat(u8(0xde), u8(0), u16(50), u32(1 << 24 | 1800000), u32(2 << 24 | 900000), u32(120),
		   u16(3), u16(0), address);
}

#define POSITION "'latitude':1.5,'longitude':-2.25,'altitude_m':120,'radius_m':3000,'uncertainty_m':0.5"

static void add_deployed(void)
{
	const struct bytes a = ip("192.0.2.1"), mac48 = hex("4005 00005e005301");
	const struct bytes e164 = hex("0008 0000014085551212");
	const struct bytes subscribe = flagged(map_request(none(), a, query(a, 32)), 0x00100000);
	const struct address_case cases[] = {
	{ "deployed: AFI 16389 is a MAC", "", iid(5, mac48), "iid",
	  "{'address':{'afi':16389,'address':'00:00:5e:00:53:01'}}", "{'prefix':'00:00:5e:00:53:01'}" },
	{ "deployed: AFI 8 is a telephone number", "", iid(5, e164), "iid",
	  "{'address':{'afi':8,'address':'+14085551212'}}", "{'prefix':'+14085551212'}" },
	{ "rfc8060: AFI 16389 is unknown", "profile: rfc8060", mac48, "", .fault = "unknown-afi" },
	{ "rfc8060: AFI 8 is unknown", "profile: rfc8060", iid(5, e164), "iid", .rules = "inner-afi" },
	{ "deployed: type 17 is Geo-Location", "", lcaf(17, geo_location_body(a)), "geo",
	  "{'lcaf':'geo','type':17," POSITION "}", "{'type':'geo','address':'192.0.2.1'," POSITION "}" },
	{ "deployed: Geo-Location in centimetres and metres", "",
	  lcaf(17, patch(geo_location_body(none()), 0, u8(0x34))), "geo",
	  "{'latitude':-1.5,'longitude':2.25,'altitude_m':1.2,'radius_m':3,'uncertainty_m':null}" },
	{ "deployed: type 17 of Length 4 is a Service Path", "", service_path(0xaabbcc, 255),
	  "service-path", "{'type':17,'path':11189196,'index':255}", "{'path':11189196,'index':255}" },
	{ "deployed: type 5 with the body of 17", "", lcaf(5, geo_location_body(none())), "geo",
	  "{'type':5," POSITION "}", "{" POSITION "}" },
	{ "deployed: type 5 with the body of 17 and an address", "", lcaf(5, geo_location_body(a)),
	  "geo", "{'type':5," POSITION "}" },
	{ "deployed: type 5 with the body of 17, whose altitude looks like AFI 17", "",
	  lcaf(5, patch(geo_location_body(none()), 12, u32(17 << 16))), "geo",
	  "{'latitude':1.5,'altitude_m':1114112}" },
	{ "deployed: type 5 whose name makes it 22 long", "",
	  geo(angle(1, 1, 0, 0), angle(1, 2, 0, 0), 0, name("1234567")), "geo",
	  "{'length':22,'latitude':1,'address':{'name':'1234567'}}" },
	{ "deployed: Source/Dest in an Instance ID", "", iid(9, src_dst(a, 32, a, 32)), "iid src-dst",
	  NULL, "{'iid':9,'prefix':'<src-dst>'},{'type':'src-dst'}" },
	};
	const struct frame_case messages[] = {
	{ "deployed: a subscription without a Site-ID", frame_of(cat(subscribe, zeros(16))),
	  "map-request", .decoded = "{'xtr_id':'00000000000000000000000000000000'}" },
	{ "rfc8060: a subscription without a Site-ID", frame_of(cat(subscribe, zeros(16))),
	  "map-request", "profile: rfc8060", "truncated" },
	{ "deployed: mask-len 255 on a MAC",
	  frame_of(map_request(none(), a, query(iid(1, mac48), 255))), "map-request" },
	};

	ADDRESS_CASES_ADD(cases);
	CASES_ADD(messages);
}

static struct bytes padded_multicast(struct bytes source, struct bytes group)
{
	return with_length(lcaf(9, u16(0), u32(7), u16(0), u8(32), u8(32), source, group),
			   (__u32)(8 + 2 * source.size));
}

static void add_lispers_addresses(void)
{
	const struct bytes a = ip("192.0.2.1"), text = ascii("{}");
	const struct address_case cases[] = {
	{ "lispers-net: a range of Length 10", LISPERS, with_length(iid_range(256, 24), 10), "iid",
	  "{'length':6,'iid_last':511}", "{'iid':256,'iid_last':511}" },
	{ "lispers-net: a position in an Instance ID of any Length", LISPERS,
	  with_length(iid(1, lcaf(5, geo_location_body(none()))), 57), "iid geo",
	  "{'length':34}", "{'type':'iid','prefix':'<geo>'},{" POSITION "}" },
	{ "lispers-net: JSON that counts an absent IPv4 address", LISPERS,
	  list(with_length(json_model(text, none()), 8), a), "afi-list json",
	  "{'members':[{'text':'{}'},{'afi':1}]}",
	  "{'members':[{'address':'<json>'},{'address':'192.0.2.1'}]},{'text':'{}'}" },
	{ "lispers-net: JSON that counts an absent IPv6 address", LISPERS,
	  list(with_length(json_model(text, none()), 20)), "afi-list json" },
	{ "lispers-net: JSON that does not count its AFI", LISPERS,
	  list(with_length(json_model(text, none()), 4)), "afi-list json" },
	{ "lispers-net: JSON that counts its address but not the AFI", LISPERS,
	  with_length(json_model(text, a), 8), "json", "{'address':{'address':'192.0.2.1'}}" },
	{ "lispers-net: JSON wrong in another way is a fault", LISPERS,
	  with_length(json_model(text, a), 7), "json", .fault = "lcaf-length" },
	{ "lispers-net: a padded Multicast Info", LISPERS, padded_multicast(a, ip("233.252.0.1")),
	  "multicast", "{'iid':7,'group':{'address':'233.252.0.1'}}",
	  "{'iid':7,'source':'192.0.2.1/32','group':'233.252.0.1/32'}" },
	{ "lispers-net: a padded Multicast Info of unequal names", LISPERS,
	  padded_multicast(name("s"), name("group")), "multicast", "{'group':{'name':'group'}}" },
	{ "lispers-net: a correct Multicast Info in instance 0", LISPERS,
	  multicast(0, a, 32, ip("233.252.0.1"), 32), "multicast", "{'iid':0,'length':20}" },
	{ "lispers-net: names after RLE entries", LISPERS,
	  rle(level(1, a), name("one"), level(2, a), name("two")), "rle",
	  "{'entries':[{'level':1},{'name':'one'},{'level':2},{'name':'two'}]}",
	  "{'size':2,'members':[{'level':1},{'level':2,'address':'192.0.2.1'}]}" },
	{ "lispers-net: a name that runs past its RLE", LISPERS,
	  with_length(rle(level(1, a), name("one")), 14), "rle", .fault = "lcaf-length" },
	{ "deployed: JSON that does not count its AFI", "", with_length(json_model(text, a), 8),
	  "json", .fault = "lcaf-length" },
	};

	ADDRESS_CASES_ADD(cases);
}

static void add_lispers_messages(void)
{
	const struct bytes a = ip("192.0.2.1");
	const struct bytes reply =
		info_reply(none(), 0, with_length(nat(0, 9, a, none(), name("host-1"), a), 16));
	const struct bytes encrypted = cat(u32(0x30002001), repeat(hex("9d"), 60));
	const struct frame_case cases[] = {
	{ "lispers-net: a NAT reply of Length 16", frame_of(reply), "info-reply", LISPERS,
	  .tables = "[{'private_etr':\"'host-1'\",'map_server':null,'rtrs':1}]" },
	{ "deployed: a NAT reply of Length 16", frame_of(reply), "info-reply", .fault = "lcaf-length" },
	{ "lispers-net: an encrypted Map-Register passes unread", frame_of(encrypted), "map-register",
	  LISPERS, .notes = "encrypted", .tables = "[]" },
	{ "lispers-net: an encrypted Map-Register cannot pass sites", frame_of(encrypted),
	  "map-register", LISPERS "\nsites: [{from: 0.0.0.0/0, eids: any}]", .drop = "site",
	  .notes = "encrypted" },
	{ "deployed: the encryption bit is reserved",
	  frame_of(flagged(map_register(record(a, 32, a)), 0x2000)), "map-register", .eids = "plain" },
	};

	CASES_ADD(cases);
}
/* clang-format on */

void add_stacks(void)
{
	add_deployed();
	add_lispers_addresses();
	add_lispers_messages();
}
