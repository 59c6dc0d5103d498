// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* LCAF types that are in no document: the default must not drop them. */
#include "cases/suites.h"
#include "lib/case.h"

#define UNKNOWN "unknown-type eid-unusable"
#define SITE(instances, eids) "sites: {from: " SENDER ", iid: " instances ", eids: " eids "}"

#define arp_binding(instance, address) lcaf(53, u32(instance), address)

/* clang-format off */
static void add_unknown_eids(void)
{
	const struct bytes a = ip(SENDER), strange = lcaf(99, u32(7)), broken = lcaf(0, u16(0));
	const struct address_case cases[] = {
	{ "deployed: an unknown type", "", strange, "unknown", .rules = "unknown-type", .skipped = true },
	{ "lispers-net: an unknown type", "profile: lispers-net", strange, "unknown",
	  .rules = "unknown-type", .skipped = true },
	{ "rfc8060: an unknown type", "profile: rfc8060", strange, "unknown", .rules = "unknown-type" },
	{ "deployed: an unknown type in an Instance ID", "", iid(5, strange), "iid unknown",
	  .rules = "unknown-type member-ignored", .skipped = true },
	{ "deployed: a list of unknown types", "", list(strange, list(strange)), "afi-list*2 unknown*2",
	  .rules = "unknown-type*2 member-ignored*2", .skipped = true },
	{ "deployed: a list of an unknown type and a broken one", "", list(strange, iid(5, broken)),
	  "afi-list unknown iid null", .rules = "unknown-type null-length member-ignored*2" },
	{ "deployed: an unknown type beside a list that can spare its broken member", "",
	  key_value(list(broken, a), strange), "key-value afi-list null unknown",
	  .rules = "unknown-type null-length member-ignored", .skipped = true },
	};
	const struct frame_case messages[] = {
	{ "deployed: the records around an unknown EID are filed, and its locator is not",
	  frame_of(map_register(record(iid(1, a), 32, a), record(strange, 0, elp(hop(0, a))), record(iid(2, a), 32, a))),
	  "map-register", .eids = "iid*2 unknown", .rlocs = "elp", .rules = UNKNOWN, .tables = "[{'iid':1},{'iid':2}]" },
	{ "deployed: a request from and for unknown types", frame_of(ecm(map_request(strange, a, query(strange, 32)))),
	  "map-request", .ecm = true, .rules = "unknown-type*2 eid-unusable*2" },
	{ "deployed: a broken EID after an unknown one",
	  frame_of(map_register(record(strange, 0, a), record(broken, 0, a))), "map-register",
	  .fault = "eid-unusable", .rules = UNKNOWN " null-length eid-unusable" },
	};

	ADDRESS_CASES_ADD(cases);
	CASES_ADD(messages);
}

static void add_sites_of_unknown_eids(void)
{
	const struct bytes a = ip(SENDER), strange = lcaf(99, u32(7));
	const struct bytes bare = frame_of(map_register(record(strange, 0, a)));
	const struct bytes wrapped = frame_of(map_register(record(iid(5, strange), 0, a)));
	const struct frame_case cases[] = {
	{ "sites: an unknown EID under any in instance 0", bare, "map-register", SITE("0", "any"), .rules = UNKNOWN },
	{ "sites: an unknown EID under all else in instance 0", bare, "map-register",
	  SITE("0", "[0.0.0.0/0, '::/0', mac, name]"), .drop = "site", .rules = UNKNOWN },
	{ "sites: an unknown EID under any in other instances", bare, "map-register", SITE("1-4294967295", "any"),
	  .drop = "site", .rules = UNKNOWN },
	{ "sites: an unknown EID in instance 5 needs 0 too", wrapped, "map-register", SITE("5", "any"),
	  .drop = "site", .rules = UNKNOWN " member-ignored" },
	{ "sites: an unknown EID in instance 5 needs 5 too", wrapped, "map-register", SITE("0", "any"),
	  .drop = "site", .rules = UNKNOWN " member-ignored" },
	{ "sites: an unknown EID in instance 5 has both", wrapped, "map-register", SITE("[0, 5]", "any"),
	  .rules = UNKNOWN " member-ignored" },
	};

	CASES_ADD(cases);
}

static void add_arp_bindings(void)
{
	const struct bytes a = ip(SENDER), host = arp_binding(8188, ip("198.51.100.7"));
	const struct bytes binding = frame_of(map_register(record(host, 32, mac("00005e005301"))));
	const struct address_case cases[] = {
	{ "type 53: an instance and an IPv4 address", "", host, "iid",
	  "{'lcaf':'iid','type':53,'iid':8188,'address':{'address':'198.51.100.7'}}",
	  "{'type':'iid','iid':8188,'prefix':'198.51.100.7/32'}" },
	{ "type 53: an IPv6 address", "profile: lispers-net", arp_binding(1, ip("2001:db8::")), "iid" },
	{ "type 53: a byte too long", "", arp_binding(1, cat(a, u8(0))), "unknown", .rules = "unknown-type", .skipped = true },
	{ "type 53: a byte too short", "", arp_binding(1, chop(a, 1)), "unknown", .rules = "unknown-type", .skipped = true },
	{ "type 53: no address", "", arp_binding(1, none()), "unknown", .rules = "unknown-type", .skipped = true },
	{ "type 53: an LCAF inside", "", arp_binding(1, iid(2, a)), "unknown", .rules = "unknown-type", .skipped = true },
	{ "type 53: empty", "", lcaf(53, NOTHING), "unknown", .rules = "unknown-type", .skipped = true },
	{ "type 53: under rfc8060", "profile: rfc8060", host, "unknown", .rules = "unknown-type" },
	};
	const struct frame_case messages[] = {
	{ "type 53: an ARP lookup", frame_of(ecm(map_request(none(), a, query(host, 32)))), "map-request",
	  .ecm = true, .eids = "iid" },
	{ "type 53: its site admits it", binding, "map-register", SITE("8188", "198.51.100.0/24"),
	  .tables = "[{'iid':8188,'locator':'00:00:5e:00:53:01'}]" },
	{ "type 53: instance 0 does not", binding, "map-register", SITE("0", "any"), .drop = "site" },
	{ "type 53: dropped by its number", binding, "map-register", "types: {53: drop}", .drop = "type" },
	};

	ADDRESS_CASES_ADD(cases);
	CASES_ADD(messages);
}

static void add_strictness(void)
{
	const struct bytes a = ip(SENDER), strange = lcaf(99, u32(7));
	const struct bytes eid = frame_of(map_reply(record(strange, 0, a)));
	const struct bytes locator = frame_of(map_reply(record(a, 32, list(a, strange))));
	const struct bytes binding = frame_of(map_reply(record(arp_binding(1, a), 32, a)));
	const struct frame_case cases[] = {
	{ "types: unknown drops an EID", eid, "map-reply", "types: {unknown: drop}", .drop = "type", .rules = UNKNOWN },
	{ "types: unknown drops a member of a locator", locator, "map-reply", "types: {unknown: drop}",
	  .drop = "type", .rules = "unknown-type" },
	{ "types: unknown, of EIDs alone", locator, "map-reply", "types: {unknown: {eid: drop}}", .rules = "unknown-type" },
	{ "types: unknown logs", eid, "map-reply", "types: {unknown: log}", .logged = true, .rules = UNKNOWN },
	{ "types: a number comes before unknown", eid, "map-reply", "types: {99: pass, unknown: drop}", .rules = UNKNOWN },
	{ "types: unknown goes by the profile", frame_of(map_reply(record(a, 32, a, service_path(1, 1)))), "map-reply",
	  "profile: rfc8060\ntypes: {unknown: drop}", .drop = "type", .rules = "unknown-type" },
	{ "types: type 53 is not unknown where it fits", binding, "map-reply", "types: {unknown: drop}" },
	{ "types: type 53 is unknown where it does not", frame_of(map_reply(record(lcaf(53, u32(1)), 32, a))),
	  "map-reply", "types: {unknown: drop}", .drop = "type", .rules = UNKNOWN },
	{ "types: type 53 is an iid", binding, "map-reply", "types: {iid: drop}", .drop = "type" },
	{ "types: its number comes before iid", binding, "map-reply", "types: {iid: drop, 53: pass}" },
	};

	CASES_ADD(cases);
}
/* clang-format on */

void add_unpublished(void)
{
	add_unknown_eids();
	add_sites_of_unknown_eids();
	add_arp_bindings();
	add_strictness();
}
