// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* `flood`, on a clock that the test sets. */
#include "cases/suites.h"
#include "lib/case.h"
#include "lib/dice.h"
#include "lib/engine.h"
#include "lib/exchanges.h"
#include "lib/rig.h"
#include "lib/samples.h"
#include "maps/egress_state.h"
#include "maps/table.h"

#define FLOOD "flood: {trusted: [192.0.2.0/28, '2001:db8:1::/48'], others: 1/h}"
#define ENFORCING "{mode: enforce, " FLOOD "}"
#define STRANGER "203.0.113.9"
#define STRANGER_IPV6 "2001:db8:2::9"
#define EVENTS_AT_ONCE 1000

static struct engine engine;
static struct lcaf_counters before;
static __u64 now_ns;

static void start(void **state, const char *policy)
{
	const bool in_kernel = *(bool *)*state;

	if (in_kernel)
		rig_get();
	if (!in_kernel || !engine.in_kernel) {
		engine_close(&engine);
		assert_int_equal(engine_open(&engine, in_kernel, policy, rig_sizes()), 0);
	} else {
		rig_forget_all(&engine.runner.maps);
	}
	assert_int_equal(engine_apply(&engine, policy), 0);
	egress_state_end(&engine.runner.maps);
	now_ns += 100000 * NSEC_PER_SEC;
	maps_read_counters(&engine.runner.maps, &before);
}

static struct lcaf_counters counted(void)
{
	struct lcaf_counters difference;

	counted_since(&engine.runner.maps, &before, &difference);
	return difference;
}

static bool is_shed(struct bytes frame)
{
	struct lcaf_dry_run result = { now_ns };
	const int verdict = engine_run(&engine, frame, &result);

	assert_true(verdict == XDP_PASS || verdict == XDP_DROP);
	return verdict == XDP_DROP && result.reason == REASON_FLOOD;
}

static struct bytes from(const char *sender)
{
	return frame_from(sender, sample_register(0, 1, 1));
}

/* Takes the one turn. With the events spent too, frames are shed by their headers alone. */
static void flood(bool spend_events)
{
	assert_false(is_shed(frame_from("203.0.113.1", map_referral(NOTHING))));
	for (__u32 i = 0; i <= (spend_events ? EVENTS_AT_ONCE : 0); i++)
		assert_true(is_shed(from("203.0.113.2")));
	counted();
}

static struct bytes with_extensions(const char *sender, size_t size, struct bytes message)
{
	return ethernet(ip_packet(sender, 60,
				  cat(u8(17), u8((__u32)size / 8 - 1), zeros(size - 2),
				      udp(sender, 50000, 4342, message))));
}

static void assert_sheds_every_framing(const char *sender, const char *sender_ipv6, bool shed)
{
	const struct bytes message = sample_register(7, 1, 1), plain = frame_from(sender, message);
	const struct bytes frames[] = {
		plain,
		frame_from(sender_ipv6, message),
		tagged(0x88a8, tagged(0x8100, plain)),
		tagged(0x8100, tagged(0x8100, tagged(0x8100, plain))),
		frame_from(sender, sample_register(7, 200, 1)),
		frame_from(sender, sample_malformed()),
		frame_from(sender, NOTHING),
		chop(plain, 30),
		first_fragment(sender, message, 24),
		with_extensions(sender_ipv6, 8, message),
		with_extensions(sender_ipv6, 64, message),
		with_extensions(sender_ipv6, 800, message),
		ethernet(datagram(sender, 4342, 40000, exchange_payload("reply,1,9,7"))),
		segment(NOTHING, .flags = SYN, .router = sender),
		segment(framed(17, 0, message), .seq = 1, .router = sender_ipv6),
	};

	for (size_t i = 0; i < ARRAY_SIZE(frames); i++)
		if (is_shed(frames[i]) != shed)
			fail_msg("frame %zu from %s", i, sender);
	assert_int_equal(counted().reasons[REASON_FLOOD], shed ? ARRAY_SIZE(frames) : 0);
}

static void sheds_only_strangers(void **state)
{
	for (int spend_events = 0; spend_events < 2; spend_events++) {
		start(state, ENFORCING);
		flood(spend_events);
		assert_sheds_every_framing(STRANGER, STRANGER_IPV6, true);
		assert_sheds_every_framing("192.0.2.16", "::ffff:192.0.2.1", true);
		assert_sheds_every_framing("192.0.2.15", "2001:db8:1:ffff::1", false);
	}
}

static void spares_other_traffic(void **state)
{
	const struct bytes dns = udp(STRANGER, 50000, 53, zeros(40));
	const struct bytes frames[] = {
		ethernet(ip_packet(STRANGER, 17, dns)),
		ethernet(ipv4_packet(STRANGER, 1 << 13, 17, NOTHING, dns)),
		ethernet(ipv4_packet(STRANGER, 3, 17, NOTHING, udp(STRANGER, 1, 4342, zeros(40)))),
		ethernet(datagram(STRANGER, 4342, 53, zeros(40))),
		ethernet(datagram(STRANGER, 4342, 4341, exchange_payload("reply,1,9,7"))),
		ethernet(ip_packet(STRANGER_IPV6, 0, cat(u8(58), zeros(7), u8(143), zeros(27)))),
	};

	start(state, ENFORCING);
	for (int flooded = 0; flooded < 2; flooded++) {
		for (size_t i = 0; i < ARRAY_SIZE(frames); i++)
			assert_int_equal(
				engine_run(&engine, frames[i], &(struct lcaf_dry_run){ now_ns }),
				XDP_PASS);
		if (!flooded)
			flood(true); /* they have not taken the turn */
	}
}

static int count_pair(const void *key, const void *value, void *count)
{
	++*(size_t *)count;
	return 0;
}

static size_t all_rows(void)
{
	static const enum map_index others[] = { MAP_SESSIONS, MAP_HANDSHAKES,	 MAP_PEERS,
						 MAP_LOOKUPS,  MAP_RATE_SOURCES, MAP_UNREAD_TYPES };
	size_t count = 0;

	for (size_t i = 0; i < TABLE_COUNT + ARRAY_SIZE(others); i++)
		assert_int_equal(map_each(&engine.runner.maps,
					  i < TABLE_COUNT ? i : others[i - TABLE_COUNT], count_pair,
					  &count),
				 0);
	return count;
}

static void leaves_no_row(void **state)
{
	for (int spend_events = 0; spend_events < 2; spend_events++) {
		struct lcaf_counters c;
		size_t rows;

		start(state,
		      "{mode: enforce, rate-limits: {map-register: {per-source: 9/s}}, " FLOOD "}");
		flood(spend_events);
		rows = all_rows();
		assert_sheds_every_framing(STRANGER, STRANGER_IPV6, true);
		assert_true(is_shed(exchange_frame("request,99,1,7")));
		assert_int_equal(all_rows(), rows);
		c = counted();
		assert_int_equal(c.dropped, 1);
		assert_int_equal(c.lisp, 0);
		assert_int_equal(c.events + c.events_overflow, !spend_events);
		assert_int_equal(c.events_limited, spend_events);
	}
}

static void trusts_senders_of_sites(void **state)
{
	start(state,
	      "{mode: enforce, flood: {others: 1/h}, sites: [{from: [any, 198.51.100.0/24], iid: 100, eids: any}]}");
	flood(true);
	assert_false(is_shed(from("198.51.100.77")));
	assert_true(is_shed(from(STRANGER)));
	assert_true(is_shed(from(STRANGER_IPV6)));
}

static void sends(struct bytes frame)
{
	engine_run(&engine, frame, &(struct lcaf_dry_run){ now_ns, .outgoing = true });
}

static void start_as_asker(void **state)
{
	start(state, "{mode: enforce, flood: {others: 1/h}}");
	egress_state_begin(&engine.runner.maps, now_ns);
}

static void spares_answers_to_this_host(void **state)
{
	start_as_asker(state);
	sends(exchange_frame("request,1,5,7"));
	/* A stranger's request that this host only sends on is not this host's. */
	assert_false(is_shed(exchange_frame("request,1,9,7")));
	sends(exchange_frame("forward,1,9,7"));
	assert_true(is_shed(exchange_frame("reply,1,9,7")));
	assert_false(is_shed(exchange_frame("reply,1,5,7")));
	assert_false(is_shed(exchange_frame("referral,1,5,7")));
	assert_false(is_shed(frame_from(STRANGER_IPV6, exchange_payload("reply,1,5,7"))));
	assert_true(is_shed(exchange_frame("reply,1,6,7")));
	assert_true(is_shed(exchange_frame("register,1,5,7")));
	now_ns += 31 * NSEC_PER_SEC;
	assert_true(is_shed(exchange_frame("reply,1,5,7")));
	/* Any reply may be to a request whose nonce could not be read. */
	sends(first_fragment(SENDER, exchange_payload("request,1,1,7"), 16));
	assert_false(is_shed(exchange_frame("reply,1,6,7")));
}

/* A stranger can get itself asked, and then knows a nonce. */
static void spares_few_answers_to_a_request(void **state)
{
	for (int spend_events = 0; spend_events < 2; spend_events++) {
		start_as_asker(state);
		flood(spend_events);
		for (int retry = 0; retry < 2; retry++) {
			sends(exchange_frame("request,1,5,7"));
			for (int i = 0; i < 20; i++)
				assert_int_equal(is_shed(exchange_frame("reply,1,5,7")), i >= 15);
		}
		sends(ethernet(datagram(SENDER, 16384, 4342, hex("8000 0001 000000a0 12345678"))));
		assert_true(is_shed(exchange_frame("reply,1,6,7")));
	}
}

/* RFC 8111 7.3: this host is a Map-Resolver, and asks the node 192.0.2.200 with the ITR's nonce. */
static void spares_referrals(void **state)
{
	start(state, "{mode: enforce, replies: asked, flood: {trusted: 192.0.2.1, others: 1/h}}");
	egress_state_begin(&engine.runner.maps, now_ns);
	now_ns += 31 * NSEC_PER_SEC;
	flood(true);
	assert_false(is_shed(exchange_frame("request,1,5,7")));
	assert_true(is_shed(exchange_frame("referral,254,5,7,200")));
	sends(exchange_frame("ddt,1,5,7"));
	assert_false(is_shed(exchange_frame("referral,254,5,7,200")));
	assert_true(is_shed(exchange_frame("referral,254,6,7,200")));
	assert_true(is_shed(exchange_frame("referral,254,5,7,201")));
	assert_true(is_shed(exchange_frame("reply,254,5,7,200")));
	now_ns += 5 * NSEC_PER_SEC;
	sends(exchange_frame("ddt,1,5,7"));
	assert_false(is_shed(exchange_frame("referral,254,5,7,200")));
	assert_int_equal(engine_run(&engine, exchange_frame("reply,254,5,7,1"),
				    &(struct lcaf_dry_run){ now_ns }),
			 XDP_DROP);
}

/* RFC 9437 6: each publication has the next nonce, and may come at any time. */
static void spares_publications(void **state)
{
	start_as_asker(state);
	flood(true);
	sends(exchange_frame("subscribe,1,65535,7"));
	sends(exchange_frame("request,1,9000000,8"));
	now_ns += 3000 * NSEC_PER_SEC;
	for (__u32 nonce = 65535; nonce < 65535 + 100; nonce++)
		assert_false(is_shed(exchange_frame(text_format("notify,1,%u,7", nonce).s)));
	assert_true(is_shed(exchange_frame("notify,1,65536,7,99")));
	assert_true(is_shed(exchange_frame("reply,1,65536,7")));
	assert_true(is_shed(exchange_frame("notify,1,65534,7")));
	assert_true(is_shed(exchange_frame("notify,1,9000001,8")));
	for (__u32 nonce = 100000; nonce < 500000; nonce += 50000) {
		assert_false(is_shed(exchange_frame(text_format("notify,1,%u,7", nonce).s)));
		sends(exchange_frame(text_format("notify-ack,1,%u,7", nonce).s));
	}
	/* The Map-Server is not the Map-Resolver. */
	sends(exchange_frame("subscribe,1,7000000,9"));
	assert_false(is_shed(exchange_frame("notify,1,7000000,9,253")));
	sends(exchange_frame("notify-ack,1,7000000,9,253"));
	now_ns += 60 * NSEC_PER_SEC;
	assert_false(is_shed(exchange_frame("notify,1,7000001,9,253")));
	sends(exchange_frame("notify-ack,1,8000000,9,99"));
	assert_true(is_shed(exchange_frame("notify,1,8000001,9,99")));
}

static void spares_admitted_sessions(void **state)
{
	const struct bytes one = framed(17, 0, sample_register(0, 1, 1));
	const struct bytes refused =
		framed(17, 0, map_register(record(iid(9, ip(SENDER)), 32, ip(SENDER))));

	start(state,
	      "{mode: enforce, flood: {others: 3/h}, sites: [{from: any, iid: 100, eids: any}]}");
	assert_false(is_shed(segment(one, .seq = 1, .port = 1025)));
	assert_false(is_shed(segment(refused, .seq = 1, .port = 1026)));
	flood(true);
	assert_false(is_shed(segment(one, .seq = 1 + (__u32)one.size, .port = 1025)));
	assert_false(is_shed(segment(NOTHING, .from_server = true, .port = 1025)));
	assert_true(is_shed(segment(NOTHING, .flags = SYN, .port = 1025)));
	assert_true(is_shed(segment(one, .seq = 1 + (__u32)refused.size, .port = 1026)));
	assert_true(is_shed(segment(one, .seq = 1, .port = 1027)));
}

/* A forger who knows the ports can open one session after another on them. */
static void spares_it_after_forged_handshakes(void **state)
{
	const struct bytes one = framed(17, 0, sample_register(0, 1, 1));

	start(state, "{mode: enforce, flood: {others: 5/h}}");
	assert_false(is_shed(segment(one, .seq = 1)));
	for (__u32 seq = 1U << 28; seq <= 2U << 28; seq += 1U << 28) {
		assert_false(is_shed(segment(NOTHING, seq, SYN)));
		assert_false(is_shed(segment(NOTHING, seq + 1, ACK)));
	}
	/* The Registration and the two SYNs have taken three of the five turns. */
	for (__u32 i = 0; i < 3; i++)
		assert_int_equal(is_shed(from("203.0.113.2")), i == 2);
	assert_false(is_shed(segment(one, .seq = 1 + (__u32)one.size)));
}

static void monitor_reads_it(void **state)
{
	struct lcaf_counters c;

	start(state, "{sites: [], " FLOOD "}");
	for (__u32 i = 0; i < 2000; i++)
		assert_false(is_shed(from(STRANGER)));
	assert_false(is_shed(segment(framed(17, 0, sample_register(0, 1, 1)), .router = STRANGER)));
	c = counted();
	assert_int_equal(c.dropped, 0);
	assert_int_equal(c.would_drop, 2001);
	assert_int_equal(c.reasons[REASON_SITE], 1);
	assert_int_equal(c.reasons[REASON_FLOOD], 2000);
	assert_int_equal(c.messages[MSG_MAP_REGISTER], 2001);
}

static void ends_with_the_policy(void **state)
{
	static const char *const policies[] = { "mode: enforce", "{mode: monitor, " FLOOD "}",
						"{mode: enforce, flood: {trusted: " STRANGER
						", others: 1/h}}" };

	for (size_t i = 0; i < ARRAY_SIZE(policies); i++) {
		start(state, ENFORCING);
		flood(true);
		assert_int_equal(engine_apply(&engine, policies[i]), 0);
		for (size_t k = 0; k < 3; k++)
			assert_false(is_shed(from(STRANGER)));
	}
}

#define PREFIXES 3000
#define RATE 200

struct story {
	__u64 dice;
	struct prefix trusted[PREFIXES];
};

/* With @near, it has most of that one's leading bits. */
static struct lisp_ip some_address(struct story *s, const struct prefix *near)
{
	struct lisp_ip ip = { .afi = near ? near->ip.afi :
					    (enum lisp_afi)(AFI_IPV4 + roll(&s->dice, 2)) };
	const __u32 kept = near ? near->len - roll(&s->dice, 3) : 0;

	for (__u32 bit = 0; bit < 8 * ip_size(ip.afi); bit++)
		ip.bytes[bit / 8] |=
			(__u8)((bit < kept ? near->ip.bytes[bit / 8] : roll(&s->dice, 256)) &
			       0x80U >> bit % 8);
	return ip;
}

/* The caller frees it. No prefix is more than @spread shorter than an address. */
static char *some_policy(struct story *s, __u32 count, __u32 spread)
{
	char *yaml = NULL;
	size_t size;
	FILE *out = must(open_memstream(&yaml, &size));

	fprintf(out, "mode: enforce\nflood:\n  others: %u/s\n  trusted:\n", RATE);
	for (__u32 i = 0; i < count; i++) {
		struct prefix p = { some_address(s, i && roll(&s->dice, 2) ? &s->trusted[i - 1] :
									     NULL) };

		p.len = (__u8)(8 * ip_size(p.ip.afi) -
			       roll(&s->dice, 2) *
				       roll(&s->dice, spread * ip_size(p.ip.afi) / 4 + 1));
		s->trusted[i] = prefix_network(&p);
		fprintf(out, "  - '%s'\n", text_prefix(&s->trusted[i]).s);
	}
	fclose(out);
	return yaml;
}

/* The model: a list that is searched from end to end, and a bucket of nanoseconds. */
static void play(struct story *s, __u32 count)
{
	const __u64 cost = NSEC_PER_SEC / RATE;
	__u64 saved = NSEC_PER_SEC;

	for (__u32 i = 0; i < 6000; i++) {
		const __u32 pause = roll(&s->dice, 3000) ? roll(&s->dice, 100000) : 2000000000;
		const struct lisp_ip ip = some_address(
			s, roll(&s->dice, 2) ? &s->trusted[roll(&s->dice, count)] : NULL);
		bool trusted = false;

		now_ns += pause;
		saved = saved + pause < NSEC_PER_SEC ? saved + pause : NSEC_PER_SEC;
		for (__u32 k = 0; k < count; k++)
			trusted |= prefix_contains(&s->trusted[k], &ip);
		if (is_shed(frame_from(text_ip(&ip).s, map_referral(NOTHING))) !=
		    (!trusted && saved < cost))
			fail_msg("frame %u, from %s, among %u prefixes", i, text_ip(&ip).s, count);
		saved -= !trusted && saved >= cost ? cost : 0;
	}
}

static void agrees_with_a_model(void **state)
{
	static struct story story;
	static const __u32 counts[] = { 1, 15, 129, PREFIXES };

	story.dice = dice_seed();
	for (size_t i = 0; i < 3 * ARRAY_SIZE(counts); i++) {
		char *policy = some_policy(&story, counts[i / 3], 11 * (i % 3));

		start(state, policy);
		free(policy);
		play(&story, counts[i / 3]);
	}
}

void add_flood(void)
{
	static const struct engine_test tests[] = {
		{ "strangers are shed in every framing, and nobody else", sheds_only_strangers },
		{ "other traffic passes, and takes no turn", spares_other_traffic },
		{ "a shed frame is counted, and leaves no row", leaves_no_row },
		{ "the senders of sites are trusted, but not any", trusts_senders_of_sites },
		{ "answers to this host are spared", spares_answers_to_this_host },
		{ "... but only a few to each request", spares_few_answers_to_a_request },
		{ "a DDT node's referral is spared", spares_referrals },
		{ "publications to this host are spared", spares_publications },
		{ "admitted sessions are spared", spares_admitted_sessions },
		{ "... also after forged handshakes on their ports",
		  spares_it_after_forged_handshakes },
		{ "monitor mode counts it, and reads it", monitor_reads_it },
		{ "an apply ends it at once", ends_with_the_policy },
	};

	tests_add_for_both("flood", tests, ARRAY_SIZE(tests));
	/* Without "kernel:", which also runs under emulation. */
	test_add("flood: the kernel agrees with a plain model", agrees_with_a_model,
		 &(bool){ true }, sizeof(bool));
	test_add("host: flood: it agrees with a plain model", agrees_with_a_model, &(bool){ false },
		 sizeof(bool));
}
