// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* How entries are made, brought up to date and cut. */
#include "cases/suites.h"
#include "lib/case.h"
#include "lib/rig.h"
#include "lib/samples.h"
#include "maps/table.h"

#define RUNS_EACH 20000

static struct rig *fresh_rig(void)
{
	struct rig *rig = rig_get();

	rig_apply(rig, "");
	rig_empty_tables(rig);
	return rig;
}

static void newest_wins(void **state)
{
	const struct bytes eid = iid(1, ip("198.51.100.0"));
	struct rig *rig = fresh_rig();

	rig_run(rig, frame_of(map_register(record(eid, 24, nonce(1, ip(SENDER))))), 2);
	rig_run(rig,
		frame_from("2001:db8::2",
			   map_notify(patch(record(eid, 24, ip("192.0.2.9"), nonce(2, ip(SENDER))),
					    0, u32(5)))),
		1);
	assert_json(
		rig_tables(rig),
		"[{'type':'iid','count':3,'sender':'2001:db8::2','message':'map-notify','locator':'192.0.2.9','locators':2,'ttl':5},"
		"{'type':'nonce','count':3,'nonce':2,'sender':'2001:db8::2'}]");
}

static __u32 registrants(const struct rig *rig)
{
	struct table_usage usage;

	assert_int_equal(table_survey(&rig->maps, TABLE_REGISTRANT, NULL, NULL, &usage), 0);
	return usage.entries;
}

static int erase_registrant(const struct table_entry *entry, void *eraser)
{
	return table_erase(eraser, TABLE_REGISTRANT, &entry->key) < 0;
}

static void assert_registrant_comes_back(struct bytes eid)
{
	const struct bytes host = record(eid, 32, ip("192.0.2.9"));
	struct rig *rig = rig_get();
	struct table_eraser eraser;

	rig_apply(rig, "track: false");
	rig_empty_tables(rig);
	rig_run(rig, frame_from("192.0.2.1", map_register(host)), 1);
	rig_run(rig, frame_from("192.0.2.254", map_notify(host)), 1);
	rig_run(rig, frame_from("192.0.2.2", map_register(host)), 1);
	assert_int_equal(registrants(rig), 2);

	assert_int_equal(table_eraser_open(&eraser, &rig->maps), 0);
	assert_int_equal(table_each(&rig->maps, TABLE_REGISTRANT, erase_registrant, &eraser), 0);
	table_eraser_close(&eraser);
	rig_run(rig, frame_from("192.0.2.2", map_register(host)), 1);
	assert_int_equal(registrants(rig), 1);
	rig_apply(rig, "track: true");
}

static void cleared_registrant_comes_back(void **state)
{
	assert_registrant_comes_back(iid(100, ip("198.51.100.7")));
	assert_registrant_comes_back(multicast(100, ip("198.51.100.7"), 32, ip("239.1.1.1"), 32));
}

static void every_sender_is_a_registrant(void **state)
{
	const struct bytes message = sample_register(0, 3, 1);
	struct rig *rig = fresh_rig();
	struct table_usage usage;

	rig_run(rig, frame_from("192.0.2.9", patch(message, 0, u8(0x40))), 1);
	rig_run(rig, frame_from("192.0.2.1", message), 2);
	rig_run(rig, frame_from("192.0.2.2", message), 2);
	rig_run(rig, frame_from("192.0.2.9", message), 1);
	assert_int_equal(table_survey(&rig->maps, TABLE_REGISTRANT, NULL, NULL, &usage), 0);
	assert_int_equal(usage.entries, 3 * 3);
}

static int search_entry(const struct table_entry *entry, void *context)
{
	return memmem(entry, sizeof(*entry), SAMPLE_KEY, 6) != NULL;
}

static void no_key_material(void **state)
{
	const struct bytes key = security_key(1, 1, 0, key_section(SAMPLE_KEY), ip(SENDER));
	struct rig *rig = fresh_rig();

	rig_run(rig,
		frame_of(map_register(record(iid(1, key), 0, key, list(key), elp(hop(0, key)),
					     key_value(key, key), json_model(ascii("{}"), key)))),
		1);
	assert_json(
		rig_tables(rig),
		"[{'type':'iid'},{'type':'afi-list'},{'type':'elp'},{'type':'key-value'},{'type':'json'},{'type':'security-key','count':7}]");
	for (__u32 kind = 0; kind < KIND_COUNT; kind++)
		assert_int_equal(table_each(&rig->maps, (enum lcaf_kind)kind, search_entry, NULL),
				 0);
}

static void exact_across_cpus(void **state)
{
	struct rig *rig = fresh_rig();

	rig_counted(rig);
	rig_run_on_two_cpus(rig, frame_of(sample_register(0, 1, 1)), RUNS_EACH);
	assert_int_equal(rig_counted(rig)->lisp, 2 * RUNS_EACH);
	assert_json(rig_tables(rig), format("[{'count':%d}]", 2 * RUNS_EACH));
}

static void unknown_types_by_number(void **state)
{
	struct rig *rig = fresh_rig();
	const struct lcaf_counters *counted;

	rig_counted(rig);
	rig_run(rig,
		frame_of(map_reply(record(ip(SENDER), 32, lcaf(18, NOTHING), lcaf(254, NOTHING),
					  lcaf(254, NOTHING)))),
		1);
	counted = rig_counted(rig);
	assert_int_equal(counted->unknown_types[18], 1);
	assert_int_equal(counted->unknown_types[254], 2);
}

/* clang-format off */
static void add_keys(void)
{
	const struct bytes a = ip("192.0.2.1"), b = ip("192.0.2.2"), net = ip("10.0.0.0");
	const struct bytes six = repeat(a, 6), long_text = repeat(u8('j'), 200);
	const struct frame_case cases[] = {
	{ "tables: instance, family and mask-len each make an entry",
	  frame_of(map_register(record(net, 8, a), record(net, 9, a), record(iid(0, net), 8, a),
				record(iid(1, net), 8, b), record(iid(1, ip("a00::")), 8, a))),
	  "map-register",
	  .tables = "[{'type':'plain','prefix':'10.0.0.0/8'},{'type':'plain','prefix':'10.0.0.0/9'},"
		    "{'iid':0},{'iid':1,'locator':'192.0.2.2'},{'iid':1,'prefix':'a00::/8'}]" },
	{ "tables: a bare MAC and a bare name are plain",
	  frame_of(map_register(record(mac("00005e005301"), 48, a), record(name("printer"), 64, b))),
	  "map-register", .eids = "plain*2",
	  .tables = "[{'type':'plain','prefix':'00:00:5e:00:53:01'},"
		    "{'type':'plain','prefix':\"'printer'\",'locator':'192.0.2.2'}]" },
	{ "tables: lists that differ beyond what is kept are two entries",
	  frame_of(map_reply(record(a, 32, list(six, a), list(six, b), list(six, a)))), "map-reply",
	  .tables = "[{'type':'plain'},{'size':7,'cut':true,'count':2},{'size':7,'count':1}]" },
	{ "tables: names that differ beyond what is kept are two entries",
	  frame_of(map_reply(record(a, 32, asn(1, name("0123456789abcdef-1")),
				    asn(1, name("0123456789abcdef-2"))))), "map-reply",
	  .tables = "[{'type':'plain'},{'address':\"'0123456789abcdef...'\"},{'type':'asn'}]" },
	{ "tables: long blobs are cut and say so",
	  frame_of(map_reply(record(a, 32, json_model(long_text, none()), vendor(1, long_text),
				    opaque_key(1, 0, long_text)))), "map-reply",
	  .tables = "[{'type':'plain'},{'type':'json','length':200,'cut':true},"
		    "{'type':'vendor','length':200,'cut':true},{'type':'opaque-key','cut':true}]" },
	{ "tables: a decorated locator is its address",
	  frame_of(map_reply(record(iid(1, net), 8, list(b, name("xtr"))))), "map-reply",
	  .tables = "[{'type':'iid','locator':'192.0.2.2'},{'type':'afi-list'}]" },
	{ "tables: an LCAF right after an ignored one is filed",
	  frame_of(map_reply(record(a, 32, list(lcaf(99, NOTHING), null_body())),
			     record(net, 8, lcaf(99, NOTHING)), record(name("n"), 0, a))), "map-reply",
	  .rules = "unknown-type*2 all-locators-ignored",
	  .tables = "[{'prefix':'192.0.2.1/32'},{'type':'afi-list'},{'type':'null'},"
		    "{'prefix':'10.0.0.0/8'},{'prefix':\"'n'\"}]" },
	};

	CASES_ADD(cases);
}
/* clang-format on */

void add_tables(void)
{
	add_keys();
	TEST("kernel: tables: an entry keeps its count and takes the newest value", newest_wins);
	TEST("kernel: tables: every sender of a prefix is remembered",
	     every_sender_is_a_registrant);
	TEST("kernel: tables: a registrant that was cleared comes back, though its EID's entry has stayed",
	     cleared_registrant_comes_back);
	TEST("kernel: tables: key material is stored nowhere", no_key_material);
	TEST("kernel: tables: counts are exact across CPUs", exact_across_cpus);
	TEST("kernel: unknown types are counted by number", unknown_types_by_number);
}
