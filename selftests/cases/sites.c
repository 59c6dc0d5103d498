// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* `sites`: no Map-Register gets an unlisted prefix past it, and none that is listed is stopped. */
#include "cases/suites.h"
#include "kernel/policy_map.h"
#include "lib/case.h"
#include "lib/dice.h"
#include "lib/rig.h"
#include "lib/samples.h"

#define POLICY                                                                                        \
	"faults: {bad-mask: pass, truncated: pass, bad-ecm: pass, too-deep: pass, too-large: pass}\n" \
	"sites:\n"                                                                                    \
	"- {name: a, from: [192.0.2.0/28, '2001:db8:1::/48'], iid: [100, 200-299],\n"                 \
	"   eids: [198.51.100.0/25, '2001:db8:a::/48']}\n"                                            \
	"- {name: b, from: 192.0.2.1, eids: 203.0.113.0/24}\n"                                        \
	"- {name: c, from: 192.0.2.0/24, iid: [8-11, 12-15], eids: any}\n"                            \
	"- {name: d, from: 192.0.2.1, iid: 20, eids: mac}\n"                                          \
	"- {name: e, from: 192.0.2.1, iid: [0, 21], eids: [name, 0000.5e00.5301, 02-00-5E-00-00-00/23]}\n"

#define RANDOM_SITES 12
#define RANDOM_POLICIES 40
#define RANDOM_CLAIMS 100

struct site_case {
	const char *title;
	bool admitted;
	struct bytes eid;
	__u32 mask_len;
	const char *sender;
};

/* A claim fares the same alone, first, last and in ECMs. */
static void add_claim(const struct site_case *c)
{
	const char *sender = c->sender ? c->sender : SENDER;
	const struct bytes claim = record(c->eid, c->mask_len, ip(SENDER));
	const struct bytes fine = c->sender ? claim : record(ip("203.0.113.0"), 24, ip(SENDER));
	const char *drop = c->admitted ? NULL : "site";
	const struct frame_case cases[] = {
		{ format("sites: %s", c->title), frame_from(sender, map_register(claim)),
		  "map-register", POLICY, .drop = drop },
		{ format("sites: %s, first", c->title),
		  frame_from(sender, map_register(claim, fine)), "map-register", POLICY,
		  .drop = drop },
		{ format("sites: %s, last, in two ECMs", c->title),
		  frame_from(sender, ecm(ecm(map_register(fine, fine, claim)))), "map-register",
		  POLICY, .drop = drop, .ecm = true },
	};

	CASES_ADD(cases);
}

/* clang-format off */
static void add_claims(void)
{
	const struct bytes own = ip("198.51.100.0"), other = ip("198.51.100.128"), m = mac("00005e005301");
	const struct site_case cases[] = {
	{ "the listed prefix", true, iid(100, own), 25 },
	{ "a more specific one", true, iid(299, ip("198.51.100.127")), 32 },
	{ "IPv6, from IPv6", true, iid(200, ip("2001:db8:a:1::")), 64, "2001:db8:1::9" },
	{ "a bare EID is in instance 0", true, ip("203.0.113.0"), 24 },
	{ "and so is Instance ID 0", true, iid(0, ip("203.0.113.0")), 24 },
	{ "any admits a default route", true, iid(8, ip("::")), 0, "192.0.2.200" },
	{ "any admits a MAC", true, iid(15, m), 48 },
	{ "any admits a list in its instance", true, iid(9, list(other, m)), 0 },
	{ "any admits a range across two that touch", true, iid_range(8, 29), 0 },
	{ "any admits a group in its instance", true, multicast(9, own, 24, ip("233.252.0.1"), 32), 0 },
	{ "mac admits a MAC", true, iid(20, m), 48 },
	{ "... under AFI 16389, with mask-len 0", true, iid(20, cat(u16(16389), hex("00005e005301"))), 0 },
	{ "one MAC", true, iid(21, m), 48 },
	{ "one MAC, bare, with mask-len 0", true, m, 0 },
	{ "a MAC in a MAC prefix", true, iid(21, mac("02005fffffff")), 48 },
	{ "name admits a name", true, iid(21, name("printer")), 64 },
	{ "... and a bare one", true, name("printer"), 0 },
	{ "mac admits no prefix", false, iid(20, ip("0.0.0.0")), 0 },
	{ "mac admits no name", false, iid(20, name("printer")), 64 },
	{ "mac admits no list", false, iid(20, list(m, other)), 48 },
	{ "mac admits no range", false, iid_range(20, 32), 0 },
	{ "mac admits no MAC in a list of instances", false, list(iid(20, m)), 48 },
	{ "the next MAC", false, iid(21, mac("00005e005302")), 48 },
	{ "a MAC beside a MAC prefix", false, iid(21, mac("020060000000")), 48 },
	{ "a MAC prefix wider than the site's", false, iid(21, mac("02005e000000")), 22 },
	{ "a less specific prefix", false, iid(100, own), 24 },
	{ "the prefix beside it", false, iid(100, other), 25 },
	{ "a default route", false, iid(100, own), 0 },
	{ "another instance", false, iid(101, own), 25 },
	{ "just past the range", false, iid(300, own), 25 },
	{ "the same prefix bare", false, own, 25 },
	{ "the same bits as IPv6", false, iid(100, ip("c633:6400::")), 25 },
	{ "another sender", false, iid(100, own), 25, "192.0.2.16" },
	{ "the sender's bits as IPv6", false, iid(100, own), 25, "c000:201::" },
	{ "one site's sender with another's prefix", false, ip("203.0.113.0"), 24, "192.0.2.2" },
	{ "a MAC without any", false, iid(100, m), 48 },
	{ "no address without any", false, none(), 0 },
	{ "the listed prefix in a list", false, iid(100, list(own)), 25 },
	{ "the listed prefix in an AS Number", false, asn(1, ip("203.0.113.0")), 24 },
	{ "an instance inside an open one", false, iid(8, iid(100, other)), 25 },
	{ "an open instance inside another", false, iid(100, iid(8, other)), 25 },
	{ "an instance in a list in an open one", false, iid(8, list(iid(100, other))), 25 },
	{ "an address beside an open instance", false, list(iid(8, own), other), 25 },
	{ "a range wider than the site's", false, iid_range(0, 28), 0 },
	{ "a group in another instance", false, multicast(7, own, 24, ip("233.252.0.1"), 32), 0 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
		add_claim(&cases[i]);
}

static void add_unreadable(void)
{
	const struct bytes a = ip(SENDER), fine = record(ip("203.0.113.0"), 24, a), m = map_register(fine);
	const struct bytes stolen = record(ip("10.0.0.0"), 8, a);
	const struct frame_case cases[] = {
	{ "sites: the 255th record",
	  frame_of(patch(map_register(repeat(fine, 254), stolen), 3, u8(255))), "map-register", POLICY,
	  .drop = "site" },
	{ "sites: a withdrawal is a claim too", frame_of(map_register(negative_record(a, 32))),
	  "map-register", POLICY, .drop = "site" },
	{ "sites: the inner sender of an ECM does not count",
	  frame_from("192.0.2.99", cat(u32(0x80000000), datagram(SENDER, 1, 4342, m))), "map-register",
	  POLICY, .drop = "site", .ecm = true },
	{ "sites: a fragment", first_fragment(SENDER, cat(m, zeros(8)), 72), "map-register", POLICY,
	  "fragment", "site" },
	{ "sites: a fragment that hides its type", first_fragment("2001:db8:1::1", m, 8), "unknown",
	  POLICY, "fragment", "site" },
	{ "sites: a fragment of an ECM", first_fragment(SENDER, ecm(m), 16), "unknown", POLICY,
	  "fragment", "site", .ecm = true },
	{ "sites: a fragment of a Map-Reply passes", first_fragment(SENDER, map_reply(stolen), 16),
	  "map-reply", POLICY, "fragment" },
	{ "sites: a fault set to pass", frame_of(chop(m, 1)), "map-register", POLICY, "truncated",
	  "site" },
	{ "sites: three ECMs set to pass", frame_of(ecm(ecm(ecm(m)))), "unknown", POLICY, "too-deep",
	  "site", .ecm = true },
	{ "sites: too large and set to pass", frame_of(cat(m, zeros(9200))), "map-register", POLICY,
	  "too-large", "site" },
	{ "sites: a PIM Join/Prune", frame_of(pim_in_ecm(SENDER)), "pim-join-prune", POLICY,
	  .drop = "site", .ecm = true },
	{ "sites: a PIM Join/Prune that messages allows", frame_of(pim_in_ecm(SENDER)), "pim-join-prune",
	  POLICY "messages: {pim-join-prune: pass}", .ecm = true },
	{ "sites: a PIM Join/Prune that messages logs", frame_of(pim_in_ecm(SENDER)), "pim-join-prune",
	  POLICY "messages: {pim-join-prune: log}", .logged = true, .ecm = true },
	{ "sites: other messages are not checked", frame_of(map_notify(stolen)), "map-notify", POLICY },
	{ "sites: a locator is no claim",
	  frame_of(map_register(record(ip("203.0.113.0"), 24, iid(5, a)))), "map-register", POLICY },
	};

	CASES_ADD(cases);
}
/* clang-format on */

static void hits_by_site(void **state)
{
	const struct bytes a = record(iid(100, ip("198.51.100.0")), 25, ip(SENDER));
	struct rig *rig = rig_get();
	struct policy_view view;
	struct site *sites;

	rig_apply(rig, "{}"); /* an unchanged site would keep its hits */
	rig_apply(rig, POLICY);
	rig_run(rig, frame_of(map_register(a, a, record(iid(9, name("n")), 0, ip(SENDER)))), 5);
	assert_int_equal(policy_view_open(&view, &rig->maps), 0);
	assert_int_equal(policy_view_sites(&view, &sites), 0);
	assert_string_equal(sites[2].name, "c");
	assert_int_equal(sites[0].hits, 10);
	assert_int_equal(sites[1].hits, 0);
	assert_int_equal(sites[2].hits, 5);
	policy_view_close(&view);
	free(sites);
}

/* A prefix of a space of 256 addresses, which is small enough for overlaps to be common. */
struct block {
	__u32 start, len;
	bool ipv6;
};

struct random_site {
	struct block from[2], eids[2];
	__u32 first_iid, last_iid;
};

static struct block random_block(__u64 *dice, __u32 shortest, __u32 longest)
{
	const __u32 len = shortest + roll(dice, longest - shortest + 1);

	return (struct block){ roll(dice, 256) & 0xff00U >> len, len, !roll(dice, 3) };
}

static const char *block_address(struct block b)
{
	return b.ipv6 ? format("2001:db8::%x", b.start) : format("192.0.2.%u", b.start);
}

static const char *block_prefix(struct block b)
{
	return format("'%s/%u'", block_address(b), b.len + (b.ipv6 ? 120 : 24));
}

static bool either_holds(const struct block two[2], struct block b)
{
	for (size_t i = 0; i < 2; i++)
		if (two[i].ipv6 == b.ipv6 && two[i].len <= b.len &&
		    two[i].start == (b.start & 0xff00U >> two[i].len))
			return true;
	return false;
}

static const char *random_policy(__u64 *dice, struct random_site sites[RANDOM_SITES])
{
	const char *yaml = "mode: enforce\nsites:\n";

	for (struct random_site *s = sites; s < sites + RANDOM_SITES; s++) {
		for (size_t i = 0; i < 2; i++) {
			s->from[i] = random_block(dice, 0, 3);
			s->eids[i] = random_block(dice, 0, 4);
		}
		s->first_iid = roll(dice, 8);
		s->last_iid = s->first_iid + roll(dice, 8);
		yaml = format("%s- {from: [%s, %s], iid: %u-%u, eids: [%s, %s]}\n", yaml,
			      block_prefix(s->from[0]), block_prefix(s->from[1]), s->first_iid,
			      s->last_iid, block_prefix(s->eids[0]), block_prefix(s->eids[1]));
	}
	return yaml;
}

/* Returns whether the claim was admitted, as a search through every site says it must be. */
static bool try_random_claim(__u64 *dice, struct rig *rig, const char *policy,
			     const struct random_site *sites)
{
	const struct block sender = random_block(dice, 8, 8), eid = random_block(dice, 0, 8);
	const __u32 instance = roll(dice, 12);
	const struct bytes frame =
		frame_from(block_address(sender),
			   map_register(negative_record(iid(instance, ip(block_address(eid))),
							eid.len + (eid.ipv6 ? 120 : 24))));
	struct lcaf_counters counted;
	bool admitted = false;

	for (const struct random_site *s = sites; s < sites + RANDOM_SITES; s++)
		admitted |= either_holds(s->from, sender) && s->first_iid <= instance &&
			    instance <= s->last_iid && either_holds(s->eids, eid);
	host_run(frame, policy, &counted);
	assert_int_equal(rig ? rig_run(rig, frame, 1) == XDP_DROP : counted.dropped, !admitted);
	return admitted;
}

static void random_overlaps(void **state)
{
	struct rig *rig = *(bool *)*state ? rig_get() : NULL;
	struct random_site sites[RANDOM_SITES];
	__u64 dice = dice_seed(), admitted = 0;

	for (size_t n = 0; n < RANDOM_POLICIES; n++) {
		const char *policy = random_policy(&dice, sites);

		if (rig)
			rig_apply(rig, policy);
		for (size_t i = 0; i < RANDOM_CLAIMS; i++)
			admitted += try_random_claim(&dice, rig, policy, sites);
	}
	assert_in_range(admitted, RANDOM_POLICIES * RANDOM_CLAIMS / 10,
			RANDOM_POLICIES * RANDOM_CLAIMS * 9 / 10);
}

static bool admits(const char *policy, __u32 sender, __u32 eid)
{
	struct lcaf_counters counted;

	host_run(frame_from(format("172.16.%u.%u", sender >> 8, sender & 0xff),
			    map_register(negative_record(ipv4_number(eid), 32))),
		 policy, &counted);
	return !counted.would_drop;
}

/* Merged, the hub's 3,000 EIDs would be copied for each of 1,000 senders. */
static void hub_and_branches(void **state)
{
	struct printout p;
	FILE *out = printout_begin(&p, &format_yaml)->out;
	char *policy;

	fputs("sites:\n- from:\n", out);
	for (__u32 i = 0; i < 1000; i++)
		fprintf(out, "  - 172.16.%u.%u/32\n", i >> 8, i & 0xff);
	fputs("  eids:\n", out);
	for (__u32 i = 0; i < 3000; i++)
		fprintf(out, "  - 10.0.%u.%u/32\n", i >> 8, i & 0xff);
	for (__u32 i = 0; i < 1000; i++)
		fprintf(out, "- {from: 172.16.%u.%u/32, eids: 10.1.%u.%u/32}\n", i >> 8, i & 0xff,
			i >> 8, i & 0xff);
	policy = printout_text(&p);
	for (__u32 i = 0; i < 1000; i += 37) {
		assert_true(admits(policy, i, 0x0a000000 + 3 * i));
		assert_true(admits(policy, i, 0x0a010000 + i));
		assert_false(admits(policy, i, 0x0a010001 + i));
	}
	assert_false(admits(policy, 1000, 0x0a000000));
	free(policy);
}

#define LONG_RUN 3000
#define FIRST_EID 0x0a000000U

/* Site n has the n-th prefix of 10.0.0.0/8, a /31 in steps of four, from its own sender and a
 * shared one. */
static char *long_run_policy(void)
{
	struct printout p;
	FILE *out = printout_begin(&p, &format_yaml)->out;

	fputs("mode: enforce\nsites:\n", out);
	for (__u32 i = 0; i < LONG_RUN; i++)
		fprintf(out, "- {from: [" SENDER ", 172.16.%u.%u], eids: 10.0.%u.%u/31}\n", i >> 8,
			i & 0xff, 4 * i >> 8, 4 * i & 0xff);
	return printout_text(&p);
}

/* The index finds most listed prefixes. The rest, and the hosts in them, are found by bisection. */
static void long_runs(void **state)
{
	struct rig *rig = *(bool *)*state ? rig_get() : NULL;
	char *policy = long_run_policy();
	struct lcaf_counters counted;

	if (rig)
		rig_apply(rig, policy);
	for (__u32 i = 0; i < LONG_RUN; i++) {
		const char *own = format("172.16.%u.%u", i >> 8, i & 0xff);
		const struct {
			const char *sender;
			__u32 eid, len;
			bool admitted;
		} claims[] = {
			{ SENDER, 4 * i, 31, true },  { SENDER, 4 * i + 1, 32, true },
			{ SENDER, 4 * i, 30, false }, { SENDER, 4 * i + 2, 31, false },
			{ own, 4 * i, 31, true },     { own, 4 * i + 4, 31, false },
		};

		for (size_t k = 0; k < ARRAY_SIZE(claims); k++) {
			const struct bytes frame = frame_from(
				claims[k].sender,
				map_register(negative_record(ipv4_number(FIRST_EID + claims[k].eid),
							     claims[k].len)));

			if (!rig)
				host_run(frame, policy, &counted);
			assert_int_equal(rig ? rig_run(rig, frame, 1) == XDP_DROP : counted.dropped,
					 !claims[k].admitted);
		}
	}
	free(policy);
}

void add_sites(void)
{
	add_claims();
	add_unreadable();
	TEST("kernel: sites: hits are counted by site", hits_by_site);
	TEST("host: sites: a large site that shares each sender with a small one",
	     hub_and_branches);
	test_add("host: sites: every prefix of a long run, and none beside it", long_runs,
		 &(bool){ false }, sizeof(bool));
	test_add("kernel: sites: every prefix of a long run, and none beside it", long_runs,
		 &(bool){ true }, sizeof(bool));
	test_add("host: sites: random overlaps agree with a plain search", random_overlaps,
		 &(bool){ false }, sizeof(bool));
	test_add("kernel: sites: random overlaps agree with a plain search", random_overlaps,
		 &(bool){ true }, sizeof(bool));
}
