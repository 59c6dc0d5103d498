// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The rows of lcaf_registry, on a clock that the test sets. */
#include <bpf/bpf.h>

#include "cases/suites.h"
#include "kernel/policy_map.h"
#include "lib/case.h"
#include "lib/rig.h"
#include "lib/sign.h"
#include "registry/print.h"
#include "registry/sessions.h"

#define STEPS_MAX 5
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
};

static struct dry_runner runner;

struct reading {
	struct emitter e;
	struct clock clock;
	size_t count;
	struct sessions sessions;
};

static int print_row(const struct table_entry *entry, void *context)
{
	struct reading *r = context;
	struct table_entry dated = *entry;

	dated.row.state = sessions_row_state(&r->sessions, entry, r->clock.now_ns);
	fputs(r->count++ ? "," : "", r->e.out);
	emit_registration(&r->e, &dated, &r->clock);
	return bpf_map_delete_elem(runner.maps.fd[TABLE_REGISTRY], &entry->key);
}

static void run_at(__u32 second, struct bytes frame)
{
	struct lcaf_dry_run result = { .now_ns = (1000 + second) * NSEC_PER_SEC };

	assert_true(dry_runner_run(&runner, frame.at, (__u32)frame.size, &result) > 0);
}

static void start(void)
{
	rig_get();
	if (!runner.skeleton)
		assert_int_equal(dry_runner_open(&runner, &(struct table_sizes){ { 0 } }), 0);
	assert_int_equal(policy_map_apply(&runner.maps, rig_compile("{}")), 0);
	rig_forget_sessions(&runner.maps);
}

static void play(void **state)
{
	const struct story *story = *state;
	char *text = NULL;
	size_t size;
	FILE *out = must(open_memstream(&text, &size));
	struct reading r = { emitter_on(out, true, NULL),
			     { (1000 + story->asked_at) * NSEC_PER_SEC } };

	start();
	for (const struct step *s = story->steps; s < story->steps + STEPS_MAX && s->message.at;
	     s++) {
		if (s->policy)
			assert_int_equal(policy_map_apply(&runner.maps, rig_compile(s->policy)), 0);
		run_at(s->second, s->message.at[0] == 2 ? s->message : frame_of(s->message));
	}
	assert_int_equal(sessions_read(&r.sessions, &runner.maps), 0);
	assert_int_equal(table_each(&runner.maps, TABLE_REGISTRY, print_row, &r), 0);
	assert_int_equal(fclose(out), 0);
	assert_json(json_tokener_parse(format("[%s]", text)), format("[%s]", story->rows));
	free(text);
	free(r.sessions.list.at);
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
	{ "kernel: registry: over TCP, live as long as the session", { { 0, up }, { 1, tcp_up } }, 99999, "{'state': 'live', 'transport': 'tcp', 'arrivals': 1}" },
	{ "kernel: registry: ... and three minutes more", { { 0, tcp_up }, { 500, fin } }, 680, "{'state': 'live'}" },
	{ "kernel: registry: ... and no longer", { { 0, tcp_up }, { 500, fin } }, 681, "{'state': 'expired'}" },
	{ "kernel: registry: ... also after the server's RST", { { 0, tcp_up }, { 500, segment(NOTHING, 1, RST, true) } }, 681, "{'state': 'expired'}" },
	{ "kernel: registry: a new session keeps no old row alive", { { 0, tcp_up }, { 500, syn }, { 500, ack } }, 681, "{'state': 'expired'}" },
	{ "kernel: registry: a quick reconnect is no arrival", { { 0, tcp_up }, { 500, fin }, { 600, segment(r, 0, .port = 2000) } }, 9999, "{'state': 'live', 'arrivals': 1}" },
	{ "kernel: registry: a late one is", { { 0, tcp_up }, { 500, fin }, { 700, segment(r, 0, .port = 2000) } }, 9999, "{'arrivals': 2}" },
	{ "kernel: registry: a withdrawal over TCP", { { 0, segment(cat(r, framed(17, 1, down)), 0) } }, 0, "{'state': 'withdrawn'}" },
	{ "kernel: registry: a Reject displaces a live row", { { 0, tcp_up }, { 0, segment(reject, 0, .from_server = true) } }, 0, "{'state': 'refused', 'reason': 'rejected-auth'}" },
	{ "kernel: registry: ... also of a bare EID, which it wraps",
	  { { 0, segment(framed(17, 0, map_register(record(net, 24, a))), 0) },
	    { 0, segment(framed(19, 0, cat(u8(1), u16(0), u8(24), with_rsvd2(iid(0, net), 32))), 0, .from_server = true) } }, 0, "{'reason': 'rejected-site'}" },
	{ "kernel: registry: ... but not from another session, nor from the router",
	  { { 0, tcp_up }, { 0, segment(reject, 0, .from_server = true, .port = 2000) }, { 0, segment(reject, n) } }, 0, "{'state': 'live'}" },
	{ "kernel: registry: a Registration of two records is discarded", { { 0, segment(framed(17, 0, map_register(one, one)), 0) } }, 0, "" },
	{ "kernel: registry: ... as is one from the server", { { 0, segment(r, 0, .from_server = true) } }, 0, "" },
	{ "kernel: registry: refused over TCP, although enforcing", { { 0, tcp_up, "{mode: enforce, sites: []}" } }, 0, "{'state': 'refused', 'reason': 'site'}" },
	{ "kernel: registry: a session that is not admitted", { { 0, tcp_up, "tcp: drop" } }, 0, "{'state': 'refused', 'reason': 'tcp'}" },
	{ "kernel: registry: a key over TCP", { { 0, segment(framed(17, 0, sign(up, (struct signature){ "k", SHA1 })), 0), keyed } }, 0, "{'state': 'live', 'authenticated': true}" },
	{ "kernel: registry: a wrong one", { { 0, tcp_up, keyed } }, 0, "{'state': 'refused', 'reason': 'auth'}" },
	{ "kernel: registry: a forger gains nothing by a record that no site covers",
	  { { 0, map_register(record(net, 24, a), one), format("{mode: monitor%s", strchr(keyed, ',')) } }, 0, "{'reason': 'auth'}, {'reason': 'auth'}" },
	{ "kernel: registry: no rate holds over TCP", { { 0, segment(cat(r, framed(17, 1, down)), 0), "rate-limits: {map-register: {total: 1/h}}" } }, 0, "{'state': 'withdrawn'}" },
	{ "kernel: registry: live for three minutes", { { 0, up } }, 180,
	  "{'iid': 100, 'eid': '198.51.100.0/24', 'state': 'live', 'ttl': 1440, 'arrivals': 1, 'transport': 'udp', 'authenticated': false}" },
	{ "kernel: registry: then expired", { { 0, up } }, 181, "{'state': 'expired'}" },
	{ "kernel: registry: a refresh is no arrival", { { 0, up }, { 170, up } }, 340, "{'state': 'live', 'arrivals': 1}" },
	{ "kernel: registry: a return after expiry is one", { { 0, up }, { 200, up } }, 200, "{'arrivals': 2}" },
	{ "kernel: registry: with the T bit, live for the TTL", { { 0, flagged(five_minutes, T_BIT) } }, 300, "{'state': 'live'}" },
	{ "kernel: registry: ... and no longer", { { 0, flagged(five_minutes, T_BIT) } }, 301, "{'state': 'expired'}" },
	{ "kernel: registry: the longest TTL does not wrap",
	  { { 0, flagged(map_register(patch(one, 0, u32(~0U))), T_BIT) } }, 100000000, "{'state': 'live'}" },
	{ "kernel: registry: a withdrawn row does not expire", { { 0, up }, { 1, down } }, 999, "{'state': 'withdrawn', 'arrivals': 1}" },
	{ "kernel: registry: a withdrawal alone", { { 0, down } }, 0, "{'state': 'withdrawn', 'arrivals': 0}" },
	{ "kernel: registry: bare or in instance 0, with host bits or without",
	  { { 0, map_register(record(net, 24, a)) }, { 0, map_register(record(iid(0, ip("198.51.100.77")), 24, a)) } }, 0,
	  "{'iid': 0, 'eid': '198.51.100.0/24', 'arrivals': 1}" },
	{ "kernel: registry: host bits of IPv6",
	  { { 0, map_register(record(ip("2001:db8::ffff:0:0:1"), 68, a)) } }, 0, "{'eid': '2001:db8:0:0:f000::/68'}" },
	{ "kernel: registry: a MAC under either AFI",
	  { { 0, map_register(record(iid(1, mac("00005e005301")), 48, a)) },
	    { 0, map_register(record(iid(1, cat(u16(16389), hex("00005e005301"))), 48, a)) } }, 0, "{'eid': '00:00:5e:00:53:01'}" },
	{ "kernel: registry: four locators, and the rest marked as cut",
	  { { 0, map_register(record(net, 24, a, elp(hop(0, b), hop(0, a)), rle(level(0, b)), ip("2001:db8::1"), a)) } }, 0,
	  "{'locators': [{'address': '192.0.2.1'}, {'address': '192.0.2.2', 'type': 'elp'}, {'address': '192.0.2.2', 'type': 'rle'},"
	  " {'address': '2001:db8::1'}], 'locator_count': 5, 'cut': true}" },
	{ "kernel: registry: no other message writes a row",
	  { { 0, map_reply(one) }, { 0, map_notify(one) }, { 0, map_notify_ack(one) } }, 0, "" },
	{ "kernel: registry: nor does one that is dropped", { { 0, up, "{mode: enforce, sites: []}" } }, 0, "" },
	{ "kernel: registry: refused in monitor mode", { { 0, up, "sites: []" } }, 0, "{'state': 'refused', 'reason': 'site', 'arrivals': 0}" },
	{ "kernel: registry: which never displaces a live row", { { 0, up }, { 1, down, "sites: []" } }, 2, "{'state': 'live'}" },
	{ "kernel: registry: and is forgotten once admitted", { { 0, up, "sites: []" }, { 1, up, "{}" } }, 2, "{'state': 'live', 'reason': null}" },
	};

	TEST_EACH(stories, play);
}
/* clang-format on */

static void router_ids(void **state)
{
	const struct bytes ids = hex("000102030405060708090a0b0c0d0e0f 1112131415161718");
	const struct lisp_ip sender = { .afi = AFI_IPV4, .bytes = { 192, 0, 2, 1 } };
	struct lcaf_router_value row;

	start();
	run_at(0, frame_of(cat(flagged(map_register(record(ip("10.0.0.0"), 8, ip(SENDER))), I_BIT),
			       ids)));
	assert_int_equal(bpf_map_lookup_elem(runner.maps.fd[TABLE_ROUTER], &sender, &row), 0);
	assert_memory_equal(row.xtr_id, ids.at, 16);
	assert_memory_equal(row.site_id, ids.at + 16, 8);
	assert_int_equal(bpf_map_delete_elem(runner.maps.fd[TABLE_ROUTER], &sender), 0);
}

void add_registry(void)
{
	add_stories();
	TEST("kernel: routers: the xTR-ID and Site-ID are kept", router_ids);
}
