// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Each rule has an address that keeps it and one that breaks it; so has each note. */
#include "cases/suites.h"
#include "lib/case.h"

#define BIS "profile: bis\nvendors: ['00:00:5e']"

enum scope {
	BIS_ONLY, /* the breach is valid under `deployed` */
	EVERYWHERE,
};

struct rule_case {
	const char *rule;
	enum scope scope;
	const char *type;
	struct bytes keeps, breaks;
};

static void add_rule(const struct rule_case *r, size_t number)
{
	const bool everywhere = r->scope == EVERYWHERE;
	const char *title = format("rule %s (%zu)", r->rule, number);
	const struct address_case cases[] = {
		{ format("%s is kept", title), BIS, r->keeps, r->type },
		{ format("%s is broken", title), BIS, r->breaks, r->type,
		  format("{'ignored':'%s'}", r->rule), .rules = r->rule },
		{ format("%s %s under deployed", title, everywhere ? "holds" : "does not hold"), "",
		  r->breaks, r->type, .rules = everywhere ? r->rule : NULL },
	};

	ADDRESS_CASES_ADD(cases);
}

/* clang-format off */
static void add_type_rules(void)
{
	const struct bytes a = ip("192.0.2.1"), b = ip("2001:db8::1"), m = mac("01005e000001");
	const struct bytes group = ip("233.252.0.1"), p = ports(1, 1), subnet = ip("198.51.100.0");
	const struct rule_case rules[] = {
	{ "empty-list", EVERYWHERE, "afi-list", list(none()), list(NOTHING) },
	{ "empty-list", EVERYWHERE, "elp", elp(hop(0, a)), elp(NOTHING) },
	{ "empty-list", EVERYWHERE, "rle", rle(level(0, a)), rle(NOTHING) },
	{ "inner-afi", EVERYWHERE, "afi-list", list(a, m), list(a, hex("0003 0102")) },
	{ "iid-afi", BIS_ONLY, "iid", iid(1, b), iid(1, m) },
	{ "iid-afi", BIS_ONLY, "iid", iid(1, a), iid(1, name("x")) },
	{ "iid-range", BIS_ONLY, "iid", iid_range(1, 32), iid_range(1, 33) },
	{ "asn-afi", BIS_ONLY, "asn", asn(1, b), asn(1, none()) },
	{ "app-protocol", BIS_ONLY, "app-data", app_data(0, 17, p, p, a), app_data(0, 1, p, p, a) },
	{ "app-port-range", BIS_ONLY, "app-data", app_data(0, 6, ports(1, 2), p, a),
	  app_data(0, 6, ports(2, 1), p, a) },
	{ "app-port-range", BIS_ONLY, "app-data", app_data(0, 6, p, ports(0, 65535), a),
	  app_data(0, 6, p, ports(256, 255), a) },
	{ "app-afi", BIS_ONLY, "app-data", app_data(0, 6, p, p, b), app_data(0, 6, p, p, m) },
	{ "key-fields", EVERYWHERE, "opaque-key", opaque_key(16, 0, zeros(16)),
	  opaque_key(17, 0, zeros(17)) },
	{ "key-division", BIS_ONLY, "opaque-key", opaque_key(3, 0, zeros(9)),
	  opaque_key(3, 0, zeros(8)) },
	{ "nat-port", BIS_ONLY, "nat", nat(4342, 1, a, a, a), nat(4341, 1, a, a, a) },
	{ "nat-afi", BIS_ONLY, "nat", nat(4342, 1, b, b, b, none()), nat(4342, 1, a, a, none()) },
	{ "nat-afi", BIS_ONLY, "nat", nat(4342, 1, a, a, a, a), nat(4342, 1, a, a, a, m) },
	{ "nat-families", BIS_ONLY, "nat", nat(4342, 1, b, b, b), nat(4342, 1, a, b, a) },
	{ "nat-families", BIS_ONLY, "nat", nat(4342, 1, b, b, b, b), nat(4342, 1, a, a, a, b) },
	{ "nonce-afi", BIS_ONLY, "nonce", nonce(1, b), nonce(1, m) },
	{ "multicast-afi", BIS_ONLY, "multicast", multicast(0, ip("0.0.0.0"), 0, group, 32),
	  multicast(0, m, 48, m, 48) },
	{ "multicast-families", BIS_ONLY, "multicast", multicast(0, b, 128, ip("ff3e::1"), 128),
	  multicast(0, b, 128, group, 32) },
	{ "multicast-group", EVERYWHERE, "multicast", multicast(0, a, 32, ip("255.255.255.255"), 32),
	  multicast(0, a, 32, a, 32) },
	{ "multicast-group", EVERYWHERE, "multicast",
	  multicast(0, subnet, 24, ip("198.51.100.255"), 32), multicast(0, b, 128, b, 128) },
	{ "elp-afi", BIS_ONLY, "elp", elp(hop(0, b)), elp(hop(0, a), hop(0, name("x"))) },
	{ "elp-families", BIS_ONLY, "elp", elp(hop(0, b), hop(0, b)), elp(hop(0, a), hop(0, b)) },
	{ "security-key-afi", BIS_ONLY, "security-key", security_key(0, 1, 0, b),
	  security_key(1, 1, 0, key_section("k"), none()) },
	{ "src-dst-afi", BIS_ONLY, "src-dst", src_dst(a, 32, a, 32), src_dst(m, 0, m, 0) },
	{ "src-dst-families", BIS_ONLY, "src-dst", src_dst(b, 0, b, 0), src_dst(a, 0, b, 0) },
	{ "rle-afi", BIS_ONLY, "rle", rle(level(0, group)), rle(level(0, m)) },
	{ "rle-families", BIS_ONLY, "rle", rle(level(0, b), level(1, b)),
	  rle(level(0, b), level(1, a)) },
	{ "key-value-families", BIS_ONLY, "key-value", key_value(m, m), key_value(a, name("x")) },
	{ "encap-afi", BIS_ONLY, "encap", encap(1, b), encap(1, none()) },
	{ "vendor-oui", BIS_ONLY, "vendor", vendor(0x00005e, NOTHING), vendor(0x00005f, NOTHING) },
	};

	for (size_t i = 0; i < ARRAY_SIZE(rules); i++)
		add_rule(&rules[i], i + 1);
}

static void add_other_rules(void)
{
	const struct bytes a = ip("192.0.2.1"), strange = lcaf(99, zeros(3)), zero = angle(0, 0, 0, 0);
	const struct address_case cases[] = {
	{ "rule unknown-type is kept", BIS, encap(1, a), "encap" },
	{ "rule unknown-type is broken", BIS, strange, "unknown", .rules = "unknown-type" },
	{ "rule null-length is kept", BIS, null_body(), "null" },
	{ "rule null-length is broken", BIS, lcaf(0, u16(0)), "null", .rules = "null-length" },
	{ "rule null-length holds under deployed", "", lcaf(0, u16(0)), "null", .rules = "null-length" },
	{ "rule null-length holds under rfc8060", "profile: rfc8060", lcaf(0, u16(0)), "null",
	  .rules = "null-length" },
	{ "rule member-ignored is kept by a list with one usable member", BIS, list(strange, a),
	  "afi-list unknown", NULL, "{'type':'afi-list'}", "unknown-type", .usable = true },
	{ "rule member-ignored is broken by a list", BIS, list(none(), strange), "afi-list unknown",
	  .rules = "unknown-type member-ignored" },
	{ "rule member-ignored is broken by a wrapper, whose valid parts are not filed", "",
	  key_value(asn(1, a), strange), "key-value asn unknown",
	  .rules = "unknown-type member-ignored", .skipped = true },
	{ "rule geo-range is kept", "", geo(angle(1, 90, 59, 59), angle(1, 180, 59, 59), 0, a), "geo" },
	{ "rule geo-range is broken by latitude", "", geo(angle(1, 91, 0, 0), zero, 0, a), "geo",
	  .rules = "geo-range" },
	{ "rule geo-range is broken by longitude", "", geo(zero, angle(0, 181, 0, 0), 0, a), "geo",
	  .rules = "geo-range" },
	{ "rule geo-range is broken by minutes", "", geo(angle(1, 1, 60, 0), zero, 0, a), "geo",
	  .rules = "geo-range" },
	{ "rule geo-range is broken by seconds", "", geo(zero, angle(1, 1, 0, 60), 0, a), "geo",
	  .rules = "geo-range" },
	{ "rule multicast-group is broken by a unicast MAC", "",
	  multicast(0, mac("020000000001"), 48, mac("020000000002"), 48), "multicast",
	  .rules = "multicast-group" },
	{ "RFC 9306 drops an OUI when no vendor is listed", "profile: rfc8060", vendor(1, NOTHING),
	  "vendor", .fault = "unknown-oui" },
	{ "deployed drops an OUI that is not among the vendors", "vendors: [00005e, 00000c]",
	  vendor(1, NOTHING), "vendor", .fault = "unknown-oui" },
	{ "deployed accepts the last of the vendors", "vendors: [00005e, 00000c]",
	  vendor(0xc, NOTHING), "vendor" },
	};
	const struct frame_case records[] = {
	{ "rule all-locators-ignored is kept by one usable locator",
	  frame_of(map_reply(record(a, 32, strange, a))), "map-reply", BIS, .rules = "unknown-type",
	  .tables = "[{'type':'plain','locators':2}]" },
	{ "rule all-locators-ignored is kept by a record without locators",
	  frame_of(map_reply(negative_record(a, 32))), "map-reply", BIS,
	  .tables = "[{'locators':0,'locator':null}]" },
	{ "rule all-locators-ignored is broken, and the mapping is negative",
	  frame_of(map_reply(record(a, 32, strange, strange))), "map-reply", BIS,
	  .rules = "unknown-type*2 all-locators-ignored", .tables = "[{'locators':0,'locator':null}]" },
	{ "rule eid-unusable is kept by an EID with one usable member",
	  frame_of(map_register(record(list(strange, a), 0, a))), "map-register", BIS,
	  .rules = "unknown-type" },
	{ "rule eid-unusable is broken by the second record",
	  frame_of(map_register(record(a, 32, a), record(strange, 0, a))), "map-register", BIS,
	  "eid-unusable", .rules = "unknown-type eid-unusable",
	  .decoded = "{'fault':'eid-unusable','lcaf_types':[99],'ignored':[99]}" },
	};

	ADDRESS_CASES_ADD(cases);
	CASES_ADD(records);
}

static void add_notes(void)
{
	const struct bytes a = ip("192.0.2.1"), b = ip("192.0.2.2"), v6 = ip("2001:db8::1");
	const struct bytes p = ports(1, 1), reply = map_reply(record(a, 32, a));
	const struct address_case cases[] = {
	{ "note reserved-bits: Rsvd1 and Flags", BIS, patch(iid(1, a), 2, u16(0xffff)), "iid", NULL,
	  "{'iid':1}", .notes = "reserved-bits" },
	{ "note reserved-bits: Rsvd2", BIS, with_rsvd2(asn(1, a), 0xff), "asn",
	  .notes = "reserved-bits" },
	{ "note reserved-bits: in a body", BIS, nonce(0xff000001, a), "nonce", "{'nonce':1}",
	  "{'nonce':1}", .notes = "reserved-bits" },
	{ "note reserved-bits: in a hop", BIS, elp(hop(0xfff9, a)), "elp",
	  "{'hops':[{'flags':['strict']}]}", .notes = "reserved-bits" },
	{ "note iid-mask-len", BIS, with_rsvd2(iid(7, a), 32), "iid", NULL, "{'iid':7}",
	  .notes = "iid-mask-len" },
	{ "note iid-mask-len: nested, and beyond 32", BIS, list(with_rsvd2(iid(7, v6), 128)),
	  "afi-list iid", .notes = "iid-mask-len" },
	{ "note iid-low-bits", BIS, iid_range(0x1ff, 24), "iid", NULL, "{'iid':256,'iid_last':511}",
	  .notes = "iid-low-bits" },
	{ "note app-class-bits", BIS, app_data(0x100, 6, p, p, a), "app-data",
	  .notes = "app-class-bits" },
	{ "note key-wildcard-bits", BIS, opaque_key(3, 0x21, zeros(3)), "opaque-key", NULL,
	  "{'wildcard':1}", .notes = "key-wildcard-bits" },
	};
	const struct frame_case messages[] = {
	{ "note locator-order is kept",
	  frame_of(map_reply(record(a, 32, a, b, v6, asn(1, a), asn(1, b), nonce(1, a)))), "map-reply" },
	{ "note locator-order: by address", frame_of(map_reply(record(a, 32, b, a))), "map-reply",
	  .notes = "locator-order" },
	{ "note locator-order: by the last bits of IPv6",
	  frame_of(map_reply(record(a, 32, ip("2001:db8::2"), v6))), "map-reply",
	  .notes = "locator-order" },
	{ "note locator-order: by AFI", frame_of(map_reply(record(a, 32, v6, a))), "map-reply",
	  .notes = "locator-order" },
	{ "note locator-order: by LCAF type",
	  frame_of(map_reply(record(a, 32, nonce(1, a), asn(1, b)))), "map-reply",
	  .notes = "locator-order" },
	{ "note zero-checksum", patch(frame_of(reply), 40, u16(0)), "map-reply",
	  .notes = "zero-checksum" },
	{ "note trailing-bytes", frame_of(cat(reply, zeros(24))), "map-reply",
	  .notes = "trailing-bytes", .tables = "[{'type':'plain'}]" },
	{ "note missing-ids", frame_of(flagged(map_notify(record(a, 32, a)), 0x08000000)),
	  "map-notify", .notes = "missing-ids" },
	};

	ADDRESS_CASES_ADD(cases);
	CASES_ADD(messages);
}
/* clang-format on */

void add_rules(void)
{
	add_type_rules();
	add_other_rules();
	add_notes();
}
