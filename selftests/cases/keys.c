// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* `keys`: what libcrypto signs with a site's key passes, and nothing else does. */
#include "cases/suites.h"
#include "lib/case.h"
#include "lib/dice.h"
#include "lib/rig.h"
#include "lib/sign.h"

#define I_BIT 0x02000000
#define HEADERS (14 + 20 + 8)
#define LONG_KEY "a key that is longer than one block of 64 bytes, and so is hashed first"

static const char *policy;

static void write_policy(void)
{
	const char *one = key_file("one"), *two = key_file(LONG_KEY), *three = key_file("three");
	const char *many = "10.3.0.0/32"; /* enough for the index of sites */

	for (__u32 i = 1; i < 32; i++)
		many = format("%s, 10.3.0.%u/32", many, i);
	policy = must(strdup(format(
		"sites:\n"
		"- {from: " SENDER
		", iid: 1, eids: 10.1.0.0/16, keys: [{file: %s, algorithm: hmac-sha1},\n"
		"   {file: %s, algorithm: hmac-sha256}]}\n"
		"- {from: any, iid: 2, eids: mac, keys: {file: %s, algorithm: hmac-sha1, id: 7}}\n"
		"- {from: any, iid: 2, eids: mac, keys: {file: %s, algorithm: hmac-sha1, id: 7}}\n"
		"- {from: any, iid: 3, eids: [%s], keys: {file: %s, algorithm: hmac-sha1}}\n"
		"- {from: any, iid: 3, eids: [%s], keys: {file: %s, algorithm: hmac-sha1}}\n"
		"- {from: " SENDER ", iid: 6, eids: any}\n"
		"- {from: " SENDER ", iid: 4, eids: any, keys: {file: %s, algorithm: hmac-sha1}}\n",
		one, two, three, key_file("one"), many, one, many, three, three)));
}

#define SIGNED(message, ...) sign(message, (struct signature){ __VA_ARGS__ })

struct key_case {
	const char *title;
	struct bytes message;
	const char *drop;
	enum auth_failure wrong;
	const char *sender, *notes;
};

static void names_what_is_wrong(void **state)
{
	const struct key_case *c = *state;
	struct lcaf_counters counted;

	assert_int_equal(host_run(frame_of(c->message), policy, &counted)->judgement.decision.type,
			 c->wrong);
}

static void add_case(const struct key_case *c)
{
	const char *sender = c->sender ? c->sender : SENDER;
	const struct frame_case cases[] = {
		{ format("keys: %s", c->title), frame_from(sender, c->message), "map-register",
		  policy, .drop = c->drop, .notes = c->notes, .tables = c->wrong ? "[]" : NULL },
		{ format("keys: %s, in an ECM", c->title), frame_from(sender, ecm(c->message)),
		  "map-register", policy, .drop = c->drop, .notes = c->notes, .ecm = true },
	};

	CASES_ADD(cases);
	if (c->wrong)
		test_add(format("host: keys: %s, is named", c->title), names_what_is_wrong, c,
			 sizeof(*c));
}

/* clang-format off */
static void add_cases(void)
{
	const struct bytes a = ip(SENDER), net = record(iid(1, ip("10.1.0.0")), 16, a), m = map_register(net);
	const struct bytes host = record(iid(2, mac("00005e005301")), 48, a), open = record(iid(6, a), 32, a);
	const struct bytes other = record(iid(4, a), 32, a), unlisted = record(iid(5, a), 32, a);
	const struct bytes listed = record(iid(3, ip("10.3.0.7")), 32, a);
	const struct bytes ids = cat(flagged(m, I_BIT), repeat(u8(9), 24));
	const struct key_case cases[] = {
	{ "SHA-1", SIGNED(m, "one", SHA1) },
	{ "SHA-1-96", SIGNED(m, "one", SHA1, 12) },
	{ "SHA-256, the second key", SIGNED(m, LONG_KEY, SHA256) },
	{ "SHA-256-128", SIGNED(m, LONG_KEY, SHA256, 16) },
	{ "any Key ID, if none is given", SIGNED(m, "one", SHA1, .key_id = 200) },
	{ "the IDs covered", SIGNED(ids, "one", SHA1) },
	{ "the IDs not covered", SIGNED(ids, "one", SHA1, .uncovered = 24) },
	{ "from anywhere", SIGNED(map_register(host), "three", SHA1, .key_id = 7), .sender = "2001:db8::7" },
	{ "of two equal sites, the other's key", SIGNED(map_register(host), "one", SHA1, .key_id = 7) },
	{ "of two long equal sites, one's key", SIGNED(map_register(listed), "one", SHA1) },
	{ "of two long equal sites, the other's key", SIGNED(map_register(listed), "three", SHA1) },
	{ "two sites with one key", SIGNED(map_register(net, host), "one", SHA1, .key_id = 7) },
	{ "a site without keys beside", SIGNED(map_register(open, net, open), "one", SHA1) },
	{ "a site without keys needs none", map_register(open) },
	{ "a wrong key", SIGNED(m, "onE", SHA1), "auth", WRONG_MAC },
	{ "another site's key", SIGNED(m, "three", SHA1), "auth", WRONG_MAC },
	{ "the key under the other algorithm", SIGNED(m, "one", SHA256), "auth", WRONG_MAC },
	{ "a later record under another key", SIGNED(map_register(net, other), "one", SHA1), "auth", WRONG_MAC },
	{ "24 other bytes not covered", SIGNED(cat(m, zeros(24)), "one", SHA1, .uncovered = 24), "auth", WRONG_MAC, .notes = "trailing-bytes" },
	{ "algorithm 0", SIGNED(m, "one", 0, 20), "auth", WRONG_ALGORITHM },
	{ "algorithm 3", SIGNED(m, LONG_KEY, 3), "auth", WRONG_ALGORITHM },
	{ "no MAC", cat(head(m, 12), u16(1), u16(0), net), "auth", WRONG_LENGTH },
	{ "SHA-1 cut to 16", SIGNED(m, "one", SHA1, 16), "auth", WRONG_LENGTH },
	{ "SHA-256 cut to 20", SIGNED(m, LONG_KEY, SHA256, 20), "auth", WRONG_LENGTH },
	{ "SHA-1 padded to 32", SIGNED(m, "one", SHA1, 32), "auth", WRONG_LENGTH },
	{ "another Key ID", SIGNED(map_register(host), "three", SHA1, .key_id = 8), "auth", WRONG_KEY_ID },
	{ "a right key from an unlisted sender", SIGNED(m, "one", SHA1), "site", .sender = "192.0.2.9" },
	{ "site comes before auth", SIGNED(map_register(net, unlisted), "onE", SHA1), "site" },
	{ "no record", head(patch(m, 3, u8(0)), 36), "site" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
		add_case(&cases[i]);
}
/* clang-format on */

/* Whether it would reach the Map-Server as a Map-Register. */
static bool admitted(struct rig *rig, struct bytes message)
{
	struct lcaf_counters counted;

	if (message.at[0] >> 4 != 3)
		return false;
	if (rig)
		return rig_run(rig, frame_of(message), 1) == XDP_PASS;
	host_run(frame_of(message), policy, &counted);
	return !counted.would_drop;
}

static struct rig *enforcing(void **state)
{
	struct rig *rig = *(bool *)*state ? rig_get() : NULL;

	if (rig)
		rig_apply(rig, format("mode: enforce\n%s", policy));
	return rig;
}

static struct bytes flipped(struct bytes message, size_t bit)
{
	return patch(message, bit / 8, u8(message.at[bit / 8] ^ 1U << bit % 8));
}

static void every_length(void **state)
{
	static const struct signature forms[] = { { "one", SHA1, 12 },
						  { "one", SHA1, 20 },
						  { LONG_KEY, SHA256, 16 },
						  { LONG_KEY, SHA256, 32 } };
	struct rig *rig = enforcing(state);
	__u64 dice = dice_seed();
	__u8 noise[FRAME_MAX];

	for (size_t i = 0; i < sizeof(noise); i++)
		noise[i] = (__u8)roll(&dice, 256);
	for (size_t form = 0; form < ARRAY_SIZE(forms); form++)
		for (size_t extra = 0, size = 0; HEADERS + size < FRAME_MAX; extra++) {
			const struct bytes m =
				sign(cat(map_register(negative_record(iid(1, ip("10.1.0.0")), 16)),
					 raw(noise, extra)),
				     forms[form]);

			size = m.size;
			assert_true(admitted(rig, m));
			assert_false(admitted(rig, flipped(m, roll(&dice, 8 * (__u32)size))));
			packets_free();
		}
}

static void every_bit(void **state)
{
	const struct bytes r = record(iid(1, ip("10.1.0.0")), 16, ip(SENDER));
	struct rig *rig = enforcing(state);

	for (__u32 algorithm = SHA1; algorithm <= SHA256; algorithm++) {
		const struct bytes m = SIGNED(cat(flagged(map_register(r), I_BIT), zeros(24)),
					      algorithm == SHA1 ? "one" : LONG_KEY, algorithm);

		assert_true(admitted(rig, m));
		for (size_t bit = 0; bit < 8 * m.size; bit++)
			assert_false(admitted(rig, flipped(m, bit)));
	}
}

static void forger_spends_no_rate(void **state)
{
	const struct bytes m = map_register(record(iid(1, ip("10.1.0.0")), 16, ip(SENDER)));
	struct rig *rig = rig_get();

	rig_apply(rig,
		  format("%srate-limits: {map-register: {per-source: 3/h, total: 3/h}}", policy));
	rig_counted(rig);
	rig_run(rig, frame_of(SIGNED(m, "forged", SHA1)), 10);
	rig_run(rig, frame_of(SIGNED(m, "one", SHA1)), 4);
	assert_memory_equal(&rig_counted(rig)->reasons[REASON_RATE], ((const __u64[]){ 1, 0, 10 }),
			    3 * sizeof(__u64));
}

void add_site_keys(void)
{
	write_policy();
	add_cases();
	TEST("kernel: keys: a forger spends no rate, in monitor mode too", forger_spends_no_rate);
	test_add("host: keys: no bit can be flipped", every_bit, &(bool){ false }, sizeof(bool));
	test_add("kernel: keys: no bit can be flipped", every_bit, &(bool){ true }, sizeof(bool));
}

void add_key_lengths(void)
{
	test_add("host: keys: every length agrees with libcrypto", every_length, &(bool){ false },
		 sizeof(bool));
	test_add("kernel: keys: every length agrees with libcrypto", every_length, &(bool){ true },
		 sizeof(bool));
}
