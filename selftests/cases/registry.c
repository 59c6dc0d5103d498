// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The rows of lcaf_registry, on a clock that the test sets. */
#include <bpf/bpf.h>

#include "cases/suites.h"
#include "kernel/policy_map.h"
#include "lib/case.h"
#include "lib/rig.h"
#include "output/registry.h"

#define STEPS_MAX 5
#define T_BIT 0x00000800 /* RFC 9301 5.6 */
#define I_BIT 0x02000000

struct story {
	const char *title;
	struct step {
		__u32 second;
		struct bytes message;
		const char *policy; /* from here on */
	} steps[STEPS_MAX];
	__u32 asked_at;
	const char *rows; /* of `where --all --json`, each in part */
};

static struct dry_runner runner;

struct reading {
	struct emitter e;
	struct clock clock;
	size_t count;
};

static int print_row(const struct table_entry *entry, void *context)
{
	struct reading *r = context;

	fputs(r->count++ ? "," : "", r->e.out);
	emit_registration(&r->e, entry, &r->clock);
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
		run_at(s->second, frame_of(s->message));
	}
	assert_int_equal(table_each(&runner.maps, TABLE_REGISTRY, print_row, &r), 0);
	assert_int_equal(fclose(out), 0);
	assert_json(json_tokener_parse(format("[%s]", text)), format("[%s]", story->rows));
	free(text);
}

/* clang-format off */
static void add_stories(void)
{
	const struct bytes a = ip("192.0.2.1"), b = ip("192.0.2.2"), net = ip("198.51.100.0");
	const struct bytes one = record(iid(100, net), 24, a), up = map_register(one);
	const struct bytes down = map_register(patch(one, 0, u32(0)));
	const struct bytes five_minutes = map_register(patch(one, 0, u32(5)));
	const struct story stories[] = {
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
