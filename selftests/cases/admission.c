// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Which TCP segments the policy key `tcp` admits, and which Registrations are malformed. */
#include "cases/suites.h"
#include "lib/case.h"
#include "lib/rig.h"
#include "lib/samples.h"

#define LISTED "tcp: listed\nsites: [{from: " SENDER ", eids: any}]"
#define STRANGER "192.0.2.66"
#define MORE_FRAGMENTS 0x2000

struct admission {
	const char *title;
	const char *policy;
	struct bytes frame;
	bool refused;
};

static void on_host(void **state)
{
	const struct admission *c = *state;
	union policy_page *pages = rig_compile(c->policy)->pages;
	const __u32 size = (__u32)c->frame.size;
	static struct analysis a;

	analysis_walk(&a, &pages->policy, c->frame.at, size, size);
	assert_int_equal(a.class, FRAME_SEGMENT);
	analysis_judge(&a, pages);
	assert_int_equal(a.judgement.decision.reason, c->refused ? REASON_TCP : REASON_NONE);
}

static void in_kernel(void **state)
{
	const struct admission *c = *state;
	struct rig *rig = rig_get();

	rig_apply(rig, format("mode: enforce\n%s", c->policy));
	rig_counted(rig);
	assert_int_equal(rig_run(rig, c->frame, 1), c->refused ? XDP_DROP : XDP_PASS);
	assert_int_equal(rig_counted(rig)->reasons[REASON_TCP], c->refused);
}

struct registration {
	const char *title;
	struct bytes message;
	enum lcaf_reason fault;
};

static void has_its_fault(void **state)
{
	const struct registration *c = *state;
	const struct bytes frame = segment(framed(17, 0, c->message), 1000);
	static struct analysis a;

	analysis_walk_framed(&a, &default_policy, frame.at, (__u32)frame.size);
	assert_true(analysis_is_registration(&a));
	assert_int_equal(a.walk.found.fault, c->fault);
}

static struct bytes without_ports(const char *sender)
{
	return ethernet(ipv4_packet(sender, MORE_FRAGMENTS, 6, NOTHING, NOTHING));
}

/* clang-format off */
void add_admission(void)
{
	const struct bytes syn = segment(NOTHING, 999, SYN), strange = segment(NOTHING, 999, SYN, .router = STRANGER);
	const struct bytes r = record(ip(SENDER), 32, ip(SENDER));
	const struct admission cases[] = {
	{ "by default, a stranger", "sites: []", strange },
	{ "under listed, a site's router", LISTED, syn },
	{ "under listed, a stranger", LISTED, strange, .refused = true },
	{ "under listed, a router's fragment without ports", LISTED, without_ports(SENDER) },
	{ "under listed, a stranger's fragment without ports", LISTED, without_ports(STRANGER), .refused = true },
	{ "under drop, a router", "tcp: drop", syn, .refused = true },
	{ "under drop, what the server sends", "tcp: drop", segment(NOTHING, 7, .from_server = true) },
	};
	const struct registration registrations[] = {
	{ "host: tcp: a Registration of one record", map_register(r), REASON_NONE },
	{ "host: tcp: a Registration of two records", map_register(r, r), FAULT_BAD_REGISTRATION },
	{ "host: tcp: a Registration that holds a Map-Notify", map_notify(r), FAULT_BAD_REGISTRATION },
	{ "host: tcp: a Registration that is cut", chop(map_register(r), 1), FAULT_TRUNCATED },
	};

	for (const struct admission *c = cases; c < cases + ARRAY_SIZE(cases); c++) {
		test_add(format("host: admission: %s", c->title), on_host, c, sizeof(*c));
		test_add(format("kernel: admission: %s", c->title), in_kernel, c, sizeof(*c));
	}
	TEST_EACH(registrations, has_its_fault);
}
/* clang-format on */
