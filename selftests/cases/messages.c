// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Every message type of RFC 9301 and its companions, and every fault within a message. */
#include "cases/suites.h"
#include "lib/case.h"
#include "lib/copy.h"
#include "lib/samples.h"
#include "parser/address.h"

static struct bytes nested(size_t depth, struct bytes inner)
{
	while (depth--)
		inner = list(inner);
	return inner;
}

/* clang-format off */
static void add_types(void)
{
	const struct bytes a = ip("192.0.2.1"), eid = iid(100, ip("198.51.100.0"));
	const struct bytes r = record(eid, 24, a), ids = cat(repeat(u8(0x11), 16), repeat(u8(0x22), 8));
	const struct bytes signature = cat(u32(9), u32(8), u32(7), u16(6), u16(3), u32(2 << 24), zeros(3));
	const struct frame_case cases[] = {
	{ "Map-Request", frame_of(flagged(map_request(eid, a, query(eid, 24), query(a, 32)), 0x02000000)),
	  "map-request", .eids = "iid*2 plain", .tables = "[]",
	  .decoded = "{'header':{'flags':['probe'],'nonce':'0102030405060708'},'source_eid':{'iid':100},"
		     "'itr_rlocs':[{'afi':1}],'queries':[{'mask_len':24},{'mask_len':32}],'records':[]}" },
	{ "Map-Request with 32 ITR-RLOCs, a record and IDs",
	  frame_of(cat(flagged(map_request(none(), repeat(nonce(1, a), 32), query(a, 32)), 0x04101f00),
		       r, ids)),
	  "map-request", .eids = "plain iid", .rlocs = "nonce*32", .tables = "[]",
	  .decoded = "{'records':[{'mask_len':24}],'site_id':'2222222222222222'}" },
	{ "Map-Reply", frame_of(map_reply(patch(r, 6, hex("6000 0123")))), "map-reply", .eids = "iid",
	  .decoded = "{'message':'map-reply','ecm':false,'fault':null,'lcaf_types':[2],'ignored':[],"
		     "'records':[{'ttl':1440,'action':'drop','authoritative':false,'version':291,"
		     "'locators':[{'priority':1,'weight':100,'m_priority':255,'m_weight':0,"
		     "'flags':['reachable']}]}]}",
	  .tables = "[{'type':'iid','iid':100,'prefix':'198.51.100.0/24','locator':'192.0.2.1',"
		    "'ttl':1440,'count':1,'role':'eid','message':'map-reply'}]" },
	{ "Map-Reply with LISP-SEC data",
	  frame_of(cat(flagged(map_reply(r), 0x02000000), u32(1 << 24), u16(6), zeros(4), u16(8), zeros(6))),
	  "map-reply", .eids = "iid" },
	{ "Map-Register with IDs", frame_of(cat(flagged(map_register(r), 0x0a000100), ids)),
	  "map-register", .eids = "iid", .tables = "[{'message':'map-register'}]",
	  .decoded = "{'header':{'flags':['proxy-reply','ids','want-notify'],'key_id':0,'algorithm':1,"
		     "'auth_length':20},'xtr_id':'11111111111111111111111111111111'}" },
	{ "Map-Notify with IDs", frame_of(cat(flagged(map_notify(r), 0x08000000), ids)), "map-notify",
	  .eids = "iid", .tables = "[{'message':'map-notify'}]" },
	{ "Map-Notify with IDs and an RTR's authentication data",
	  frame_of(cat(flagged(map_notify(r), 0x0c000000), ids, authentication(20))), "map-notify",
	  .decoded = "{'rtr_key_id':1,'rtr_auth_length':20,'notes':[]}" },
	{ "Map-Notify that flags an RTR's data and has too little",
	  frame_of(cat(flagged(map_notify(r), 0x04000000), chop(authentication(20), 1))), "map-notify",
	  .notes = "trailing-bytes" },
	{ "Map-Reply with action 6", frame_of(map_reply(patch(negative_record(eid, 24), 6, u8(6 << 5)))),
	  "map-reply", .decoded = "{'records':[{'action':'forward-for-unknown-address'}]}" },
	{ "Map-Notify-Ack", frame_of(map_notify_ack(r)), "map-notify-ack", .eids = "iid",
	  .tables = "[]" },
	{ "Map-Referral with signatures",
	  frame_of(map_referral(cat(patch(r, 6, hex("4800 2000")), signature, signature), r)),
	  "map-referral", .eids = "iid*2", .tables = "[]",
	  .decoded = "{'records':[{'action':'ms-ack','incomplete':true,'signatures':[{'original_ttl':9,"
		     "'expires':8,'inception':7,'key_tag':6,'length':3,'algorithm':2},{}]},{}]}" },
	{ "Info-Request", frame_of(info_request(eid, 24)), "info-request", .eids = "iid",
	  .decoded = "{'info':{'ttl':60,'mask_len':24,'address':{'afi':0}}}", .tables = "[]" },
	{ "Info-Reply teaches its NAT address only",
	  frame_of(info_reply(eid, 24, nat(4342, 9, a, a, none()))), "info-reply", .eids = "iid",
	  .rlocs = "nat", .tables = "[{'type':'nat','message':'info-reply','role':'rloc'}]" },
	{ "an extension is counted, not walked", frame_of(hex("f123 4003 ffff")), "extension",
	  .eids = "", .decoded = "{'header':{'subtype':291}}" },
	};

	CASES_ADD(cases);
}

static void add_ecms(void)
{
	const struct bytes r = sample_register(0, 1, 1), inner = datagram(SENDER, 1, 4342, r);
	const struct frame_case cases[] = {
	{ "ECM: the outer sender is filed", frame_of(ecm(r)), "map-register", .ecm = true,
	  .decoded = "{'ecm':true,'message':'map-register'}", .tables = "[{'sender':'192.0.2.1'}]" },
	{ "ECM: IPv6 inside IPv4", frame_of(cat(u32(0x84000000), datagram("2001:db8::1", 1, 4342, r))),
	  "map-register", .ecm = true, .eids = "iid", .decoded = "{'ecms':[{'flags':['ddt'],'sender':'2001:db8::1','source_port':1}]}" },
	{ "ECM: two deep", frame_of(ecm(ecm(r))), "map-register", .ecm = true, .eids = "iid" },
	{ "ECM: three deep", frame_of(ecm(ecm(ecm(r)))), "unknown", .fault = "too-deep", .ecm = true },
	{ "ECM: LISP-SEC data", frame_of(cat(u32(0x88000000), u8(1), zeros(31), u16(4), u16(0), inner)),
	  "map-register", .ecm = true, .eids = "iid" },
	{ "ECM: data for an RTR", frame_of(cat(u32(0x88000000), u32(2 << 24), authentication(20), inner)),
	  "map-register", .ecm = true, .eids = "iid" },
	{ "ECM: data of an unknown kind", frame_of(cat(u32(0x88000000), u32(3 << 24), inner)),
	  "unknown", .fault = "bad-ecm", .ecm = true },
	{ "ECM: flagged data missing", frame_of(u32(0x88000000)), "unknown", .fault = "truncated",
	  .ecm = true },
	{ "ECM: no IP inside", frame_of(cat(u32(0x80000000), r)), "unknown", .fault = "bad-ecm",
	  .ecm = true },
	{ "ECM: TCP inside", frame_of(cat(u32(0x80000000), ip_packet(SENDER, 6, r))), "unknown",
	  .fault = "bad-ecm", .ecm = true },
	{ "ECM: a PIM Join/Prune", frame_of(pim_in_ecm(SENDER)), "pim-join-prune", .ecm = true,
	  .decoded = "{'message':'pim-join-prune','ecms':[{'sender':'192.0.2.1'}]}", .tables = "[]" },
	{ "ECM: a PIM Join/Prune in IPv6", frame_of(pim_in_ecm("2001:db8::1")), "pim-join-prune",
	  .ecm = true },
	{ "ECM: a PIM Hello", frame_of(patch(pim_in_ecm(SENDER), 24, u8(0x20))), "unknown",
	  .fault = "bad-ecm", .ecm = true },
	{ "ECM: a PIM Join/Prune that is cut", frame_of(chop(pim_in_ecm(SENDER), 1)), "unknown",
	  .fault = "bad-ecm", .ecm = true },
	{ "ECM: the inner IP length is too long", frame_of(chop(ecm(r), 1)), "unknown",
	  .fault = "bad-ecm", .ecm = true },
	{ "ECM: the inner UDP length is too long", frame_of(patch(ecm(r), 28, u16(999))), "unknown",
	  .fault = "bad-ecm", .ecm = true },
	{ "ECM: the inner UDP length bounds the message", frame_of(patch(ecm(r), 28, u16(30))),
	  "map-register", .fault = "truncated", .ecm = true, .notes = "trailing-bytes" },
	{ "ECM: a jumbogram inside",
	  frame_of(cat(u32(0x80000000), patch(ip_packet("2001:db8::1", 0,
		cat(hex("1100 c204 00000000"), udp("2001:db8::1", 4342, 4342, r))), 4, u16(0)))),
	  "map-register", .ecm = true },
	{ "ECM: a zero inner checksum", frame_of(patch(ecm(r), 30, u16(0))), "map-register",
	  .ecm = true, .notes = "zero-checksum" },
	};

	CASES_ADD(cases);
}

static void add_faults(void)
{
	const struct bytes a = ip("192.0.2.1"), v6 = ip("2001:db8::"), r = record(a, 32, a);
	const struct address_case addresses[] = {
	{ "lcaf-length: past the message", "", with_length(asn(1, a), 999), "asn", .fault = "lcaf-length" },
	{ "lcaf-length: past its parent", "", list(with_length(asn(1, a), 11)), "afi-list asn",
	  .fault = "lcaf-length" },
	{ "lcaf-length: bytes left over", "", lcaf(2, u32(1), a, u8(0)), "iid", .fault = "lcaf-length" },
	{ "lcaf-length: fixed fields cut", "", lcaf(3, u16(1)), "asn", .fault = "lcaf-length" },
	{ "lcaf-length: an address missing", "", lcaf(15, a), "key-value", .fault = "lcaf-length" },
	{ "lcaf-length: half an AFI", "", list(a, u8(0)), "afi-list", .fault = "lcaf-length" },
	{ "lcaf-length: half a header", "", list(hex("4003 00")), "afi-list", .fault = "lcaf-length" },
	{ "lcaf-length: a name without its end", "", list(chop(name("12345678abc"), 1)), "afi-list",
	  .fault = "lcaf-length" },
	{ "lcaf-length: JSON longer than its LCAF", "", lcaf(14, u16(9), ascii("{}"), none()), "json",
	  .fault = "lcaf-length" },
	{ "lcaf-length: keys that lead beyond any frame", "", security_key(9, 1, 0, u16(12000), a),
	  "security-key", .fault = "lcaf-length" },
	{ "lcaf-length: more keys than there are", "", security_key(3, 1, 0, key_section("k"), a),
	  "security-key", .fault = "lcaf-length" },
	{ "unknown-afi", "", hex("0003 0000"), "", .fault = "unknown-afi" },
	{ "eight LCAFs deep", "", nested(7, iid(1, a)), "afi-list*7 iid" },
	{ "too-deep: nine LCAFs", "", nested(8, iid(1, a)), "afi-list*8", .fault = "too-deep" },
	};
	const struct frame_case cases[] = {
	{ "truncated: no message", frame_of(NOTHING), "unknown", .fault = "truncated" },
	{ "truncated: a record too few", frame_of(patch(map_reply(r), 3, u8(2))), "map-reply",
	  .fault = "truncated" },
	{ "truncated: authentication data", frame_of(patch(map_register(r), 14, u16(0xffff))),
	  "map-register", .fault = "truncated" },
	{ "truncated: flagged IDs", frame_of(cat(flagged(map_register(r), 0x02000000), zeros(23))),
	  "map-register", .fault = "truncated" },
	{ "truncated: flagged LISP-SEC data", frame_of(flagged(map_reply(r), 0x02000000)), "map-reply",
	  .fault = "truncated" },
	{ "truncated: an ITR-RLOC", frame_of(head(map_request(a, a, query(a, 32)), 21)), "map-request",
	  .fault = "truncated" },
	{ "truncated: the AFI of an ITR-RLOC", frame_of(head(map_request(a, a, query(a, 32)), 19)),
	  "map-request", .fault = "truncated" },
	{ "truncated: a source EID", frame_of(head(map_request(a, a, query(a, 32)), 15)), "map-request",
	  .fault = "truncated" },
	{ "truncated: a signature", frame_of(map_referral(patch(r, 8, u8(0x10)))), "map-referral",
	  .fault = "truncated" },
	{ "unknown-message: 0", frame_of(zeros(12)), "unknown", .fault = "unknown-message",
	  .decoded = "{'message':null,'fault':'unknown-message'}" },
	{ "unknown-message: 9", frame_of(u32(0x90000000)), "unknown", .fault = "unknown-message" },
	{ "unknown-message: 14", frame_of(u32(0xe0000000)), "unknown", .fault = "unknown-message" },
	{ "bad-mask: IPv4", frame_of(map_reply(record(a, 33, a))), "map-reply", .fault = "bad-mask" },
	{ "bad-mask: IPv6 in an Instance ID", frame_of(map_reply(record(iid(1, v6), 129, a))),
	  "map-reply", .fault = "bad-mask" },
	{ "bad-mask: in a request", frame_of(map_request(none(), a, query(a, 255))), "map-request",
	  .fault = "bad-mask" },
	{ "mask-len 128 on IPv6", frame_of(map_reply(record(iid(1, v6), 128, a))), "map-reply",
	  .tables = "[{'prefix':'2001:db8::/128'}]" },
	{ "the first fault stands", frame_of(chop(map_reply(record(a, 33, a), r), 1)), "map-reply",
	  .fault = "bad-mask" },
	};

	ADDRESS_CASES_ADD(addresses);
	CASES_ADD(cases);
}

static void add_extremes(void)
{
	const struct bytes a = ip("192.0.2.1");
	const struct frame_case cases[] = {
	{ "255 records", frame_of(sample_register(0, 255, 0)), "map-register", .eids = "iid*255" },
	{ "255 locators", frame_of(sample_register(0, 1, 255)), "map-register", .eids = "iid",
	  .tables = "[{'locators':255}]" },
	{ "a list of 4,560 members", frame_of(map_reply(record(a, 32, list(repeat(none(), 4560))))),
	  "map-reply", .tables = "[{'type':'plain'},{'size':4560,'cut':true}]" },
	{ "a list of 1,140 LCAFs", frame_of(map_reply(record(a, 32, list(repeat(null_body(), 1140))))),
	  "map-reply", .eids = "plain", .rlocs = "afi-list null*1140",
	  .tables = "[{'type':'plain'},{'size':1140},{'type':'null','count':1140}]" },
	{ "a name of 9,000 bytes",
	  frame_of(map_reply(record(cat(u16(17), repeat(u8('n'), 9000), u8(0)), 0, a))), "map-reply",
	  .tables = "[{'prefix':\"'nnnnnnnnnnnnnnnnnnnnnnnnnnnnnnn...'\"}]" },
	{ "255 keys", frame_of(map_reply(record(a, 32, security_key(255, 1, 0,
		repeat(key_section("k"), 255), a)))), "map-reply",
	  .tables = "[{'type':'plain'},{'keys':255,'key_bytes':255}]" },
	};

	CASES_ADD(cases);
}
/* clang-format on */

/* The kernel's table updates find an LCAF's item, and its first member, from offsets alone. */
static void items_are_found(void **state)
{
	const struct bytes a = ip(SENDER), three = cat(iid(1, a), json_model(ascii("{}"), a),
						       security_key(1, 1, 0, key_section("k"), a));
	struct lcaf_counters counted;
	const struct walk *w =
		&host_run(frame_of(map_reply(record(a, 32, list(repeat(three, 150))))), "",
			  &counted)
			 ->walk;

	assert_int_equal(w->found.items, 2 + 3 * 150);
	for (__u32 i = 1; i < w->found.items; i++) {
		assert_int_equal(item_find(w, 0, w->items[i].body - 6U), i);
		if (i > 1)
			assert_memory_equal(frame_at(w, item_members_at(w, &w->items[i])), a.at,
					    a.size);
	}
}

/* The second key's length has one byte in the frame, so the other must not count. */
static void key_length_is_cut(void **state)
{
	const struct bytes key = security_key(2, 1, 0, key_section("ab"), u8(1));
	struct lcaf_counters counted;
	const struct walk *w =
		&host_run(frame_of(map_reply(record(ip(SENDER), 32, key))), "", &counted)->walk;

	assert_int_equal(w->found.fault, FAULT_LCAF_LENGTH);
	assert_int_equal(w->items[1].locator, w->items[1].end);
}

/* At every alignment to the blocks of the search, in a buffer without any zero. */
static void name_has_no_end(void **state)
{
	static struct walk w;

	memset(w.frame, 0xff, sizeof(w.frame));
	for (__u32 at = 1; at <= FRAME_MAX; at++)
		assert_in_range(at + name_size(&w, at), FRAME_MAX + 1, sizeof(w.frame));
}

static void names_of_every_length(void **state)
{
	static struct walk w;

	memset(w.frame, 0xff, sizeof(w.frame));
	for (__u32 size = 1; size <= FRAME_MAX - 50; size++) {
		w.frame[50 + size - 1] = 0;
		assert_int_equal(name_size(&w, 50), size);
		w.frame[50 + size - 1] = 0x80;
	}
}

/* As release 1.0.0 has stored it: word by word, the last filled up with zeros. */
static void hashes_of_every_length(void **state)
{
	static struct walk w;

	for (__u32 i = 0; i < FRAME_MAX; i++)
		w.frame[i] = (__u8)(i * i / 7);
	for (__u32 size = 1; size <= FRAME_MAX - 50; size++) {
		__u64 hash = size;

		for (__u32 at = 0; at < size; at += 8) {
			__u64 word = 0;

			memcpy(&word, w.frame + 50 + at, min_u32(8, size - at));
			hash = (hash ^ word) * 0x9e3779b97f4a7c15;
			hash ^= hash >> 29;
		}
		assert_int_equal(hash_range(&w, 50, 50 + size), hash * 0x9e3779b97f4a7c15);
	}
}

void add_messages(void)
{
	TEST("host: names of every length", names_of_every_length);
	TEST("host: the stored hash of every length", hashes_of_every_length);
	TEST("host: the search for a name's end stays in the buffer", name_has_no_end);
	TEST("host: a Security Key that ends within a key's length", key_length_is_cut);
	TEST("host: items are found by their offsets", items_are_found);
	add_types();
	add_ecms();
	add_faults();
	add_extremes();
}
