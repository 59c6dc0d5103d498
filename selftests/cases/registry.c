// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The rows of lcaf_registry, on a clock that the test sets. */
#include <bpf/bpf.h>

#include "cases/suites.h"
#include "lib/case.h"
#include "lib/engine.h"
#include "lib/rig.h"
#include "lib/sign.h"
#include "registry/print_row.h"
#include "registry/rejudge.h"

#define STEPS_MAX 6
#define T_BIT 0x00000800 /* RFC 9301 5.6 */
#define I_BIT 0x02000000

struct story {
	const char *title;
	struct step {
		__u32 second;
		struct bytes message; /* or a whole frame, which starts with 02 */
		const char *policy;   /* from here on */
	} steps[STEPS_MAX];
	__u32 asked_at;
	const char *rows; /* of `where --all --json`, each in part */
	bool in_kernel;
};

static struct engine *engine;

struct reading {
	struct emitter e;
	struct clock clock;
	size_t count;
	struct sessions sessions;
	members_table members;
	struct rejudge rejudge;
};

static int print_row(const struct table_entry *entry, void *context)
{
	struct reading *r = context;
	struct table_entry dated = row_at(&r->sessions, entry, r->clock.now_ns);

	assert_int_equal(rejudge_row(&r->rejudge, &dated), 0);
	fputs(r->count++ ? "," : "", r->e.out);
	emit_registration(&r->e, &dated, &(struct row_answers){ .count = 0 }, &r->members,
			  &r->clock);
	return 0;
}

static void run_at(__u32 second, struct bytes frame)
{
	struct lcaf_dry_run result = { .now_ns = (1000 + second) * NSEC_PER_SEC };

	assert_true(engine_run(engine, frame, &result) > 0);
}

/* The kernel's program is loaded once. */
static void start(bool in_kernel)
{
	static struct engine host, kernel;

	engine = in_kernel ? &kernel : &host;
	if (in_kernel)
		rig_get();
	else
		engine_close(&host);
	if (!engine->runner.skeleton)
		assert_int_equal(
			engine_open(engine, in_kernel, "{}", &(struct table_sizes){ { 0 } }), 0);
	assert_int_equal(engine_apply(engine, "{}"), 0);
	if (in_kernel)
		rig_forget_all(&engine->runner.maps);
}

static void play(void **state)
{
	const struct story *story = *state;
	char *text = NULL;
	size_t size;
	FILE *out = must(open_memstream(&text, &size));
	struct reading r = { emitter_on(out, true, NULL),
			     { (1000 + story->asked_at) * NSEC_PER_SEC } };

	start(story->in_kernel);
	r.rejudge.maps = &engine->runner.maps;
	for (const struct step *s = story->steps; s < story->steps + STEPS_MAX && s->message.at;
	     s++) {
		if (s->policy)
			assert_int_equal(engine_apply(engine, s->policy), 0);
		run_at(s->second, s->message.at[0] == 2 ? s->message : frame_of(s->message));
	}
	assert_int_equal(sessions_read(&r.sessions, &engine->runner.maps), 0);
	assert_int_equal(members_read(&r.members, &engine->runner.maps), 0);
	assert_int_equal(table_each(&engine->runner.maps, TABLE_REGISTRY, print_row, &r), 0);
	assert_int_equal(fclose(out), 0);
	assert_json(json_tokener_parse(format("[%s]", text)), format("[%s]", story->rows));
	free(text);
	free(r.sessions.list.at);
	free(r.members.at);
	rejudge_free(&r.rejudge);
}

static void add_both_ways(const struct story *stories, size_t count)
{
	for (size_t i = 0; i < 2 * count; i++) {
		struct story story = stories[i / 2];

		story.in_kernel = i % 2;
		test_add(format("%s: registry: %s", i % 2 ? "kernel" : "host", story.title), play,
			 &story, sizeof(story));
	}
}

/* clang-format off */
static void add_stories(void)
{
	const struct bytes a = ip("192.0.2.1"), b = ip("192.0.2.2"), net = ip("198.51.100.0");
	const struct bytes one = record(iid(100, net), 24, a), up = map_register(one);
	const struct bytes down = map_register(patch(one, 0, u32(0)));
	const struct bytes five_minutes = map_register(patch(one, 0, u32(5)));
	const struct bytes r = framed(17, 0, up), tcp_up = segment(r, 0), prefix = cat(u8(24), iid(100, net));
	const struct bytes reject = framed(19, 0, cat(u8(2), u16(0), prefix));
	const __u32 n = (__u32)r.size;
	const struct bytes fin = segment(NOTHING, n, FIN), syn = segment(NOTHING, 4999, SYN), ack = segment(NOTHING, 5000);
	const char *keyed = format("{mode: enforce, sites: {from: any, iid: 100, eids: any, keys: {file: %s, algorithm: hmac-sha1}}}", key_file("k"));
	const struct story stories[] = {
	{ "over TCP, live as long as the session", { { 0, up }, { 1, tcp_up } }, 99999, "{'state': 'live', 'transport': 'tcp', 'arrivals': 1}" },
	{ "... and three minutes more", { { 0, tcp_up }, { 500, fin } }, 680, "{'state': 'live'}" },
	{ "... and no longer", { { 0, tcp_up }, { 500, fin } }, 681, "{'state': 'expired'}" },
	{ "... also after the server's RST", { { 0, tcp_up }, { 500, segment(NOTHING, 1, RST, true) } }, 681, "{'state': 'expired'}" },
	{ "a new session keeps no old row alive", { { 0, tcp_up }, { 500, syn }, { 500, ack } }, 681, "{'state': 'expired'}" },
	{ "a quick reconnect is no arrival", { { 0, tcp_up }, { 500, fin }, { 600, segment(r, 0, .port = 2000) } }, 9999, "{'state': 'live', 'arrivals': 1}" },
	{ "a late one is", { { 0, tcp_up }, { 500, fin }, { 700, segment(r, 0, .port = 2000) } }, 9999, "{'arrivals': 2}" },
	{ "a withdrawal over TCP", { { 0, segment(cat(r, framed(17, 1, down)), 0) } }, 0, "{'state': 'withdrawn'}" },
	{ "a Reject displaces a live row", { { 0, tcp_up }, { 0, segment(reject, 0, .from_server = true) } }, 0, "{'state': 'refused', 'reason': 'rejected-auth'}" },
	{ "... also of a bare EID, which it wraps",
	  { { 0, segment(framed(17, 0, map_register(record(net, 24, a))), 0) },
	    { 0, segment(framed(19, 0, cat(u8(1), u16(0), u8(24), with_rsvd2(iid(0, net), 32))), 0, .from_server = true) } }, 0, "{'reason': 'rejected-site'}" },
	{ "... but not from another session, nor from the router",
	  { { 0, tcp_up }, { 0, segment(reject, 0, .from_server = true, .port = 2000) }, { 0, segment(reject, n) } }, 0, "{'state': 'live'}" },
	{ "a Registration of two records is discarded", { { 0, segment(framed(17, 0, map_register(one, one)), 0) } }, 0, "" },
	{ "... as is one from the server", { { 0, segment(r, 0, .from_server = true) } }, 0, "" },
	{ "refused over TCP, the server still gets it", { { 0, tcp_up, "{mode: enforce, sites: []}" } }, 0, "{'state': 'live', 'reason': 'site'}" },
	{ "a session that is not admitted", { { 0, tcp_up, "tcp: drop" } }, 0, "{'state': 'live', 'reason': 'tcp'}" },
	{ "a key over TCP", { { 0, segment(framed(17, 0, sign(up, (struct signature){ "k", SHA1 })), 0), keyed } }, 0, "{'state': 'live', 'authenticated': true}" },
	{ "a wrong one", { { 0, tcp_up, keyed } }, 0, "{'state': 'refused', 'reason': 'auth'}" },
	{ "a forger gains nothing by a record that no site covers",
	  { { 0, map_register(record(net, 24, a), one), format("{mode: monitor%s", strchr(keyed, ',')) } }, 0, "{'reason': 'auth'}, {'reason': 'auth'}" },
	{ "no rate holds over TCP", { { 0, segment(cat(r, framed(17, 1, down)), 0), "rate-limits: {map-register: {total: 1/h}}" } }, 0, "{'state': 'withdrawn'}" },
	{ "live for three minutes", { { 0, up } }, 180,
	  "{'iid': 100, 'eid': '198.51.100.0/24', 'state': 'live', 'ttl': 1440, 'arrivals': 1, 'transport': 'udp', 'authenticated': false}" },
	{ "then expired", { { 0, up } }, 181, "{'state': 'expired'}" },
	{ "a refresh is no arrival", { { 0, up }, { 170, up } }, 340, "{'state': 'live', 'arrivals': 1}" },
	{ "a return after expiry is one", { { 0, up }, { 200, up } }, 200, "{'arrivals': 2}" },
	{ "with the T bit, live for the TTL", { { 0, flagged(five_minutes, T_BIT) } }, 300, "{'state': 'live'}" },
	{ "... and no longer", { { 0, flagged(five_minutes, T_BIT) } }, 301, "{'state': 'expired'}" },
	{ "the longest TTL does not wrap",
	  { { 0, flagged(map_register(patch(one, 0, u32(~0U))), T_BIT) } }, 100000000, "{'state': 'live'}" },
	{ "a withdrawn row does not expire", { { 0, up }, { 1, down } }, 999, "{'state': 'withdrawn', 'arrivals': 1}" },
	{ "a withdrawal alone", { { 0, down } }, 0, "{'state': 'withdrawn', 'arrivals': 0}" },
	{ "bare or in instance 0, with host bits or without",
	  { { 0, map_register(record(net, 24, a)) }, { 0, map_register(record(iid(0, ip("198.51.100.77")), 24, a)) } }, 0,
	  "{'iid': 0, 'eid': '198.51.100.0/24', 'arrivals': 1}" },
	{ "host bits of IPv6",
	  { { 0, map_register(record(ip("2001:db8::ffff:0:0:1"), 68, a)) } }, 0, "{'eid': '2001:db8:0:0:f000::/68'}" },
	{ "a MAC under either AFI",
	  { { 0, map_register(record(iid(1, mac("00005e005301")), 48, a)) },
	    { 0, map_register(record(iid(1, cat(u16(16389), hex("00005e005301"))), 48, a)) } }, 0, "{'eid': '00:00:5e:00:53:01'}" },
	{ "four locators, and the rest marked as cut",
	  { { 0, map_register(record(net, 24, a, elp(hop(0, b), hop(0, a)), rle(level(0, b)), ip("2001:db8::1"), a)) } }, 0,
	  "{'locators': [{'address': '192.0.2.1'}, {'address': '192.0.2.2', 'type': 'elp'}, {'address': '192.0.2.2', 'type': 'rle'},"
	  " {'address': '2001:db8::1'}], 'locator_count': 5, 'cut': true}" },
	{ "no other message writes a row",
	  { { 0, map_reply(one) }, { 0, map_notify(one) }, { 0, map_notify_ack(one) } }, 0, "" },
	{ "nor does one that is dropped", { { 0, up, "{mode: enforce, sites: []}" } }, 0, "" },
	{ "refused in monitor mode", { { 0, up, "sites: []" } }, 0, "{'state': 'refused', 'reason': 'site', 'arrivals': 0}" },
	{ "which never displaces a live row", { { 0, up }, { 1, down, "sites: []" } }, 2, "{'state': 'live'}" },
	{ "and is forgotten once admitted", { { 0, up, "sites: []" }, { 1, up, "{}" } }, 2, "{'state': 'live', 'reason': null}" },
	};

	add_both_ways(stories, ARRAY_SIZE(stories));
}

/* The same frame between the router and a second server. */
static struct bytes other_server(struct bytes frame)
{
	return patch(frame, frame.at[29] == 254 ? 29 : 33, u8(253));
}

static struct bytes acking(struct bytes frame, __u32 ack)
{
	return patch(frame, 14 + 20 + 8, u32(ack));
}

static void add_long_stories(void)
{
	const struct bytes a = ip("192.0.2.1"), b = ip("192.0.2.2"), net = iid(100, ip("198.51.100.0"));
	const struct bytes one = record(net, 24, a), up = map_register(one), down = map_register(patch(one, 0, u32(0)));
	const struct bytes r = framed(17, 0, up), w = framed(17, 1, down), moved = framed(17, 1, map_register(record(net, 24, b)));
	const __u32 n = (__u32)r.size;
	const struct bytes syn = segment(NOTHING, 999, SYN), first = segment(r, 1000), fin = segment(NOTHING, 1000 + n, FIN);
	const struct bytes reject = framed(19, 0, cat(u8(1), u16(0), u8(24), net)), rejected = segment(reject, 0, .from_server = true);
	const struct bytes acked = segment(framed(18, 0, cat(u8(24), net)), (__u32)reject.size, .from_server = true);
	const struct bytes new_syn = segment(NOTHING, 4999, SYN, .port = 2000), new_ack = segment(NOTHING, 5000, .port = 2000);
	const struct bytes down_elsewhere = map_register(patch(record(iid(100, a), 32, a), 0, u32(0)));
	const struct bytes other = frame_of(map_request(none(), a, query(net, 24)));
	const char *keyed = format("{mode: enforce, sites: {from: any, iid: 100, eids: any, keys: {file: %s, algorithm: hmac-sha1}}}", key_file("k"));
	const char *unlisted = "{mode: enforce, tcp: listed, sites: {from: 192.0.2.9, eids: any}}";
	const struct story stories[] = {
	{ "a withdrawal that the mirror shows before its Registration", { { 0, syn }, { 0, segment(w, 1000 + n) }, { 0, first } }, 0, "{'state': 'withdrawn', 'arrivals': 1}" },
	{ "... or new locators", { { 0, syn }, { 0, segment(moved, 1000 + n) }, { 0, first } }, 0, "{'locators': [{'address': '192.0.2.2'}]}" },
	{ "... or its Reject", { { 0, syn }, { 0, segment(NOTHING, 1000) }, { 0, acking(rejected, 1000 + n) }, { 0, first } }, 0,
	  "{'state': 'refused', 'reason': 'rejected-site', 'locators': [{'address': '192.0.2.1'}]}" },
	{ "a late Reject ends no later Registration", { { 0, segment(cat(r, moved), 1000) }, { 0, acking(rejected, 1000 + n) } }, 0, "{'state': 'live'}" },
	{ "an Ack undoes a Reject", { { 0, first }, { 0, rejected }, { 0, acked } }, 0, "{'state': 'live', 'reason': null}" },
	{ "a new session ends the old one", { { 0, first }, { 60, new_syn }, { 60, new_ack } }, 241, "{'state': 'expired'}" },
	{ "... but a SYN alone does not", { { 0, first }, { 60, new_syn } }, 999, "{'state': 'live'}" },
	{ "... nor, under keys, one without", { { 0, first }, { 60, segment(r, 5000, .port = 2000), keyed } }, 999, "{'state': 'live'}" },
	{ "... unlike one with the key", { { 0, first }, { 60, segment(framed(17, 0, sign(down_elsewhere, (struct signature){ "k", SHA1 })), 5000, .port = 2000), keyed } }, 999,
	  "{'state': 'expired'}, {'state': 'withdrawn'}" },
	{ "... nor one to another server", { { 0, first }, { 60, other_server(new_syn) }, { 60, other_server(new_ack) } }, 999, "{'state': 'live'}" },
	{ "... nor if the old one is heard from again", { { 0, first }, { 60, new_syn }, { 60, new_ack }, { 70, segment(NOTHING, 999 + n) } }, 999, "{'state': 'live'}" },
	{ "... though not by the server", { { 0, first }, { 60, new_syn }, { 60, new_ack }, { 70, segment(NOTHING, 7, .from_server = true) } }, 999, "{'state': 'expired'}" },
	{ "live while one of two sessions is open", { { 0, other_server(first) }, { 0, first }, { 1, fin } }, 999, "{'state': 'live', 'arrivals': 1}" },
	{ "... or one of two servers has accepted it", { { 0, other_server(first) }, { 0, first }, { 1, rejected } }, 999, "{'state': 'live', 'reason': null}" },
	{ "... and refused if neither has", { { 0, other_server(first) }, { 0, first }, { 1, rejected }, { 1, other_server(rejected) } }, 1, "{'state': 'refused'}" },
	{ "... or over UDP, one has had no withdrawal", { { 0, other_server(frame_of(up)) }, { 10, up }, { 20, down } }, 180, "{'state': 'live', 'ttl': 1440}" },
	{ "... until its own Register is old", { { 0, other_server(frame_of(up)) }, { 10, up }, { 20, down } }, 181, "{'state': 'expired'}" },
	{ "a Register beside a session makes nothing expire", { { 0, first }, { 10, up } }, 9999, "{'state': 'live', 'transport': 'tcp'}" },
	{ "a withdrawal that the policy is against counts", { { 0, first }, { 1, segment(w, 1000 + n), "{mode: enforce, sites: []}" } }, 1, "{'state': 'withdrawn', 'reason': 'site'}" },
	{ "... unless its key is wrong", { { 0, first }, { 1, segment(w, 1000 + n), keyed } }, 1, "{'state': 'live', 'reason': null}" },
	{ "a policy that is mended is no longer against the row", { { 0, first, "sites: []" }, { 1, other, "sites: {from: 192.0.2.1, iid: 100, eids: 198.51.100.0/24}" } }, 1, "{'state': 'live', 'reason': null}" },
	{ "... and one that is not still is", { { 0, first, "sites: []" }, { 1, other, "sites: {from: 192.0.2.1, iid: 100, eids: 198.51.100.0/25}" } }, 1, "{'state': 'live', 'reason': 'site'}" },
	{ "the FIN of a router that is no longer listed", { { 0, first }, { 1, fin, unlisted } }, 182, "{'state': 'expired'}" },
	{ "... or its RST", { { 0, first }, { 1, segment(NOTHING, 1000 + 9 * n, RST), unlisted } }, 182, "{'state': 'expired'}" },
	{ "... but not its data", { { 0, first }, { 1, segment(w, 1000 + n), unlisted } }, 182, "{'state': 'live'}" },
	{ "an RST that the mirror shows before the last data", { { 0, syn }, { 0, segment(NOTHING, 1000) }, { 1, segment(NOTHING, 1000 + n, RST) }, { 1, first } }, 182, "{'state': 'expired'}" },
	{ "... or before the last byte", { { 0, syn }, { 0, segment(chop(r, 1), 1000) }, { 1, segment(NOTHING, 1000 + n, RST) }, { 1, segment(tail(r, n - 1), 1000 + n - 1) } }, 182, "{'state': 'expired'}" },
	{ "... or the server's", { { 0, syn }, { 0, segment(NOTHING, 1000) }, { 1, segment(NOTHING, 7, RST, true) }, { 1, first } }, 182, "{'state': 'expired'}" },
	{ "data after a forged RST opens the session again", { { 0, first }, { 1, segment(NOTHING, 1000 + n, RST) }, { 1, segment(r, 1000 + n) } }, 999, "{'state': 'live'}" },
	{ "a withdrawal over TCP counts while nothing is tracked", { { 0, first }, { 1, segment(w, 1000 + n), "track: false" } }, 2, "{'state': 'withdrawn'}" },
	{ "... though no row is made", { { 0, first, "track: false" } }, 2, "" },
	{ "a multicast EID, and the members of an RLE",
	  { { 0, map_register(record(multicast(5, ip("192.0.2.7"), 32, ip("233.252.0.0"), 24), 32, rle(level(1, a), level(2, b)))) } }, 0,
	  "{'iid': 5, 'eid': '<multicast>', 'eid_fields': {'source': '192.0.2.7/32', 'group': '233.252.0.0/24'},"
	  " 'locators': [{'address': '192.0.2.1', 'members': [{'address': '192.0.2.1', 'level': 1}, {'address': '192.0.2.2', 'level': 2}]}]}" },
	{ "a pair in an instance, a path, and a locator's name",
	  { { 0, map_register(record(iid(7, src_dst(ip("198.51.100.0"), 24, ip("203.0.113.0"), 25)), 24, elp(hop(1, b), hop(0, a)), list(a, name("a-long-name-of-an-edge")))) } }, 0,
	  "{'iid': 7, 'eid_fields': {'source': '198.51.100.0/24', 'destination': '203.0.113.0/25'}, 'locators':"
	  " [{'members': [{'address': '192.0.2.2', 'flags': ['strict']}, {'address': '192.0.2.1'}]}, {'members': [{}, {'name': 'a-long-name-of-an-edge'}]}]}" },
	{ "the members follow a change", { { 0, map_register(record(net, 24, rle(level(0, a)))) }, { 1, map_register(record(net, 24, rle(level(0, a), level(0, b)))) } }, 1,
	  "{'locators': [{'members': [{}, {'address': '192.0.2.2'}]}]}" },
	{ "a MAC prefix is no MAC",
	  { { 0, map_register(record(iid(1, mac("00005e000000")), 24, a), record(iid(1, mac("00005e000000")), 48, b)) } }, 0,
	  "{'eid': '00:00:5e:00:00:00', 'eid_fields': {'mask_len': 24}}, {'locators': [{'address': '192.0.2.2'}]}" },
	};

	add_both_ways(stories, ARRAY_SIZE(stories));
}
/* clang-format on */

static void router_ids(void **state)
{
	const struct bytes ids = hex("000102030405060708090a0b0c0d0e0f 1112131415161718");
	const struct lisp_ip sender = { .afi = AFI_IPV4, .bytes = { 192, 0, 2, 1 } };
	struct lcaf_router_value row;

	start(true);
	run_at(0, frame_of(cat(flagged(map_register(record(ip("10.0.0.0"), 8, ip(SENDER))), I_BIT),
			       ids)));
	assert_int_equal(bpf_map_lookup_elem(engine->runner.maps.fd[TABLE_ROUTER], &sender, &row),
			 0);
	assert_memory_equal(row.xtr_id, ids.at, 16);
	assert_memory_equal(row.site_id, ids.at + 16, 8);
	assert_int_equal(bpf_map_delete_elem(engine->runner.maps.fd[TABLE_ROUTER], &sender), 0);
}

static void finds_sessions_by_router(void **state)
{
	/* By the routers' first bytes. Each number is there as often as @expected says. */
	static const __u8 routers[] = { 1, 1, 1, 2, 4, 4, 4, 4, 4, 5, 5 },
			  expected[] = { 0, 3, 1, 0, 5, 2, 0 };
	struct session all[ARRAY_SIZE(routers)];
	size_t before = 0, count;

	for (size_t i = 0; i < ARRAY_SIZE(all); i++)
		all[i] = (struct session){ { { { routers[i] }, AFI_IPV4 }, .port = (__u16)i } };
	for (size_t i = 0; i < ARRAY_SIZE(expected); before += expected[i++]) {
		const struct lisp_ip router = { { (__u8)i }, AFI_IPV4 };

		assert_ptr_equal(sessions_of(&(struct sessions){ { all, ARRAY_SIZE(all) } },
					     &router, &count),
				 expected[i] ? all + before : NULL);
		assert_int_equal(count, expected[i]);
		assert_null(sessions_of(&(struct sessions){ { NULL, 0 } }, &router, &count));
	}
}

void add_registry(void)
{
	TEST("host: registry: all the sessions of one router", finds_sessions_by_router);
	add_stories();
	add_long_stories();
	TEST("kernel: routers: the xTR-ID and Site-ID are kept", router_ids);
}
