// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* `replies: asked`, on a clock that the test sets. This host is 192.0.2.1. */
#include "abi/answers.h"
#include "cases/suites.h"
#include "lib/check.h"
#include "lib/engine.h"
#include "lib/exchanges.h"
#include "lib/rig.h"
#include "maps/egress_state.h"

#define POLICY "{mode: enforce, replies: asked}"

static struct engine engine;
static __u64 start_ns;

/* The egress program has started at millisecond 0. Whatever the last test has left is over. */
static void start(void **state, const char *policy)
{
	const bool in_kernel = *(bool *)*state;

	if (in_kernel)
		rig_get();
	if (!in_kernel || !engine.in_kernel) {
		engine_close(&engine);
		assert_int_equal(
			engine_open(&engine, in_kernel, policy, &(struct table_sizes){ { 0 } }), 0);
	}
	assert_int_equal(engine_apply(&engine, policy), 0);
	start_ns += 1000 * NSEC_PER_SEC;
	egress_state_begin(&engine.runner.maps, start_ns);
}

static void sends(__u64 ms, struct bytes frame)
{
	assert_int_equal(engine_run(&engine, frame,
				    &(struct lcaf_dry_run){ start_ns + ms * NSEC_PER_MSEC,
							    .outgoing = true }),
			 XDP_PASS);
}

static bool passes(__u64 ms, struct bytes frame)
{
	struct lcaf_dry_run result = { start_ns + ms * NSEC_PER_MSEC };
	const bool passed = engine_run(&engine, frame, &result) == XDP_PASS;

	assert_true(passed || result.reason == REASON_UNASKED);
	return passed;
}

static struct bytes own(const char *what, __u32 nonce)
{
	return exchange_frame(text_format("%s,1,%u,7", what, nonce).s);
}

static void lasts_thirty_seconds(void **state)
{
	start(state, POLICY);
	assert_true(passes(29900, own("reply", 1)));
	assert_false(passes(30100, own("reply", 1)));
	sends(40000, own("request", 1));
	sends(40000, own("probe", 2));
	sends(40000, own("request", 3));
	sends(60000, own("request", 3));
	assert_true(passes(40000, own("reply", 1)));
	assert_true(passes(70000, own("negative", 1)));
	assert_true(passes(70000, own("reply", 2)));
	assert_false(passes(70000, own("reply", 4)));
	assert_false(passes(70200, own("reply", 1)));
	assert_true(passes(90000, own("reply", 3)));
	assert_false(passes(90200, own("reply", 3)));
}

static void only_replies(void **state)
{
	const struct bytes reply = exchange_payload("reply,1,9,7");

	start(state, POLICY);
	assert_true(passes(40000, own("notify", 9)));
	assert_true(passes(40000, own("referral", 9)));
	assert_true(passes(40000, own("register", 9)));
	assert_false(passes(40000, frame_of(ecm(reply))));
	assert_false(passes(40000, ethernet(datagram("2001:db8::9", 4342, 40000, reply))));
}

static void fragments(void **state)
{
	const struct bytes reply = exchange_payload("reply,1,1,7");

	start(state, POLICY);
	sends(40000, first_fragment(SENDER, exchange_payload("probe,1,1,7"), 24));
	assert_true(passes(40000, first_fragment(SENDER, reply, 24)));
	assert_false(passes(40000, first_fragment(SENDER, exchange_payload("reply,1,2,7"), 24)));
	assert_false(passes(40000, first_fragment(SENDER, reply, 16)));
	assert_false(passes(40000, first_fragment(SENDER, reply, 8)));
	assert_true(passes(40000, first_fragment(SENDER, exchange_payload("probe,9,3,7"), 24)));
	assert_false(passes(40000, first_fragment(SENDER, exchange_payload("probe,9,3,7"), 16)));
}

static void arrived_request_opens_nothing(void **state)
{
	start(state, POLICY);
	assert_true(passes(40000, exchange_frame("request,9,1,7,1")));
	assert_false(passes(40001, own("reply", 1)));
	sends(40002, exchange_frame("forward,9,1,7,1"));
	assert_false(passes(40003, own("reply", 1)));
	/* Its own may come back to it, as to the ETR of what it asks for. */
	sends(41000, own("request", 2));
	assert_true(passes(61000, own("forward", 2)));
	sends(61001, own("request", 2));
	assert_true(passes(90000, own("reply", 2)));
}

/* RFC 6830 6.6.2 has the nonce of an SMR copied into the request that it invokes. */
static void request_with_borrowed_nonce(void **state)
{
	const struct bytes solicit = flagged(exchange_payload("probe,9,1,7"), 0x01000000);

	start(state, POLICY);
	assert_true(passes(40000, frame_from("192.0.2.9", solicit)));
	assert_false(passes(40001, own("reply", 1)));
	sends(40100, own("request", 1));
	assert_true(passes(40200, own("reply", 1)));
	/* An RTR asks in its own name for the router behind it. */
	assert_true(passes(41000, exchange_frame("request,9,2,7,1")));
	sends(41001, own("request", 2));
	assert_true(passes(41002, own("reply", 2)));
	/* Two routers solicit with one nonce, and a third in fragments. */
	assert_true(passes(42000, exchange_frame("smr,8,3,7,1")));
	assert_true(passes(42000, exchange_frame("smr,9,3,7,1")));
	assert_true(passes(42000, first_fragment("192.0.2.9", patch(solicit, 11, u8(4)), 24)));
	for (__u32 nonce = 3; nonce <= 4; nonce++) {
		sends(42001, own("request", nonce));
		assert_true(passes(42002, own("reply", nonce)));
	}
}

/* This host is a Map-Resolver too, and the others that were solicited ask it first. */
static void others_have_borrowed_it_too(void **state)
{
	start(state, POLICY);
	assert_true(passes(40000, exchange_frame("smr,9,1,7,1")));
	assert_true(passes(40001, exchange_frame("request,8,1,7,1")));
	assert_true(passes(40002, exchange_frame("request,7,1,7,1")));
	sends(40003, exchange_frame("forward,8,1,7,1"));
	sends(40003, exchange_frame("forward,7,1,7,1"));
	assert_false(passes(40004, own("reply", 1)));
	sends(40005, own("request", 1));
	assert_true(passes(40006, own("reply", 1)));
	/* The SMR may be the later one. */
	assert_true(passes(41000, exchange_frame("request,8,2,7,1")));
	assert_true(passes(41001, exchange_frame("smr,9,2,7,1")));
	sends(41002, own("request", 2));
	assert_true(passes(41003, own("reply", 2)));
	/* Over IPv6, routers may differ only in their prefixes. */
	assert_true(passes(42000, exchange_frame("request,2001:db8:8::1,3,7,2001:db8:1::1")));
	sends(42001, exchange_frame("request,2001:db8:1::1,3,7,2001:db8:2::1"));
	assert_true(passes(42002, own("reply", 3)));
}

static void strangers_requests_sent_on(void **state)
{
	start(state, POLICY);
	/* It may be an SMR, may name this host as its ITR, or may be followed by its like. */
	assert_true(passes(40000, exchange_frame("smr,9,1,7,1")));
	sends(40001, frame_of(exchange_payload("smr,9,1,7")));
	assert_true(passes(40002, frame_from("192.0.2.9", exchange_payload("request,1,2,7"))));
	sends(40003, own("request", 2));
	assert_true(passes(40004, exchange_frame("request,9,3,7,1")));
	assert_true(passes(40004, exchange_frame("smr,8,3,7,1")));
	sends(40005, frame_of(exchange_payload("request,9,3,7")));
	/* Either way may have it in fragments. */
	assert_true(
		passes(40006, first_fragment("192.0.2.9", exchange_payload("probe,9,4,7"), 24)));
	sends(40007, frame_of(exchange_payload("probe,9,4,7")));
	assert_true(passes(40008, exchange_frame("probe,9,5,7,1")));
	sends(40009, first_fragment(SENDER, exchange_payload("probe,9,5,7"), 24));
	for (__u32 nonce = 1; nonce <= 5; nonce++)
		assert_false(passes(40010, own("reply", nonce)));
}

/* What is kept for the DDT node's referral is a hash of the nonce and of that node's address. */
static void walk_of_ddt_opens_nothing(void **state)
{
	const struct lisp_ip node = { { 192, 0, 2, 200 }, AFI_IPV4 };
	const __u64 derived = bpf_cpu_to_be64(5) ^ hash_address(node.bytes);

	start(state, POLICY);
	assert_true(passes(40000, exchange_frame("request,9,5,7,1")));
	sends(40001, exchange_frame("ddt,9,5,7,1"));
	sends(45000, exchange_frame("ddt,9,5,7,1"));
	assert_false(passes(45001, own("reply", 5)));
	assert_false(passes(45001, frame_of(patch(exchange_payload("reply,1,0,7"), 4,
						  raw(&derived, sizeof(derived))))));
}

static void probe_through_nat(void **state)
{
	start(state, POLICY);
	sends(40000, ethernet(datagram(SENDER, 4342, 61000, exchange_payload("probe,1,1,7"))));
	assert_true(passes(40000, own("reply", 1)));
	assert_false(passes(40000, own("reply", 2)));
}

static void unreadable_request(void **state)
{
	start(state, POLICY);
	sends(40000, first_fragment(SENDER, exchange_payload("request,1,1,7"), 16));
	assert_true(passes(69900, own("reply", 1)));
	assert_false(passes(70100, own("reply", 1)));
}

static struct bytes with_nonce_of(struct bytes answer)
{
	const struct bytes reply = exchange_payload("reply,1,0,7");

	return frame_of(patch(reply, 4, head(tail(cat(answer, zeros(12)), 4), 8)));
}

/* A stranger asks a service from port 4342, and so has the answer sent there. */
static void answers_of_services_open_nothing(void **state)
{
	const struct bytes question = hex(
				   "0001 0000 0000 0000 076578616d706c65 03636f6d 00 0001 0001"),
			   large = cat(question,
				       repeat(hex("c00c 0001 0001 00000e10 0004 c0000207"), 99)),
			   request = exchange_payload("probe,1,1,7");
	const struct {
		__u32 port;
		struct bytes payload;
	} answers[] = {
		{ 53, cat(hex("8123 8180"), question) },
		{ 53, cat(hex("1123 8180"), question) },
		{ 5353, cat(hex("8123 8400"), question) },
		{ 5353, cat(hex("1123 8480"), question) },
		{ 5353, hex("1123 8005 0001 0000 0000 0000 00 0000 0001") },
		{ 5353, cat(hex("1123 8480"), large) },
		{ 5353, cat(hex("8123 8480"), large) },
		{ 123, cat(hex("1c0206ec 00000123 00000456"), zeros(36)) },
		{ 16384, cat(hex("8000 0001 000000a0 12345678"), repeat(u8(0xff), 160)) },
		{ 16384, cat(hex("8060 0001 000000a0 12345678"), repeat(u8(0xff), 1600)) },
		{ 16384, NOTHING },
		{ 16384, hex("1000") },
		{ 7, request },
	};

	start(state, POLICY);
	for (size_t i = 0; i < ARRAY_SIZE(answers); i++) {
		const struct bytes whole = udp(SENDER, answers[i].port, 4342, answers[i].payload),
				   frame = ethernet(whole.size > 1480 ?
							    ipv4_packet(SENDER, 0x2000, 17, NOTHING,
									head(whole, 528)) :
							    ip_packet(SENDER, 17, whole));

		sends(40000, frame);
		sends(40000, tagged(0x8100, tagged(0x8100, tagged(0x8100, frame))));
		if (passes(40001, own("reply", 9)) ||
		    passes(40001, with_nonce_of(answers[i].payload)))
			fail_msg("answer %zu", i);
	}
}

static void odd_requests_count(void **state)
{
	const struct bytes short_ids =
		cat(flagged(exchange_payload("probe,1,3,7"), 0x00100000), zeros(16));

	start(state, POLICY);
	sends(40000, frame_of(exchange_payload("probe,9,1,7")));
	sends(40000, tagged(0x8100, tagged(0x8100, tagged(0x8100, own("request", 2)))));
	sends(40000, frame_of(short_ids));
	sends(40000, frame_of(ecm(chop(exchange_payload("probe,9,4,7"), 1))));
	sends(40000,
	      ethernet(datagram(SENDER, 4342, 4342, chop(exchange_payload("probe,9,5,7"), 1))));
	for (__u32 nonce = 1; nonce <= 6; nonce++)
		assert_int_equal(passes(40001, own("reply", nonce)), nonce < 6);
}

static void kept_under_any_policy(void **state)
{
	start(state, "track: false");
	sends(40000, own("request", 1));
	assert_true(passes(40000, own("reply", 2)));
	assert_int_equal(engine_apply(&engine, POLICY), 0);
	assert_true(passes(40000, own("reply", 1)));
	assert_false(passes(40000, own("reply", 2)));
	egress_state_end(&engine.runner.maps);
	assert_true(passes(40000, own("reply", 2)));
}

/* However many there are, each reply passes; and up to 50,000, no other. */
static void many_requests(void **state)
{
	const struct bytes request = own("probe", 0), reply = own("reply", 0);

	start(state, POLICY);
	for (__u32 count = 50000; count <= 300000; count += 250000) {
		const __u64 ms = count;
		__u8 frames[2][200];
		__u32 unasked = 0;

		memcpy(frames[0], request.at, request.size);
		memcpy(frames[1], reply.at, reply.size);
		for (__u32 i = 0; i < 2 * count; i++) {
			*(wire32 *)(frames[i / count] + 14 + 20 + 8 + 4) = i % count;
			if (i < count)
				sends(ms, (struct bytes){ frames[0], request.size });
			else
				assert_true(passes(ms + 29000,
						   (struct bytes){ frames[1], reply.size }));
		}
		for (__u32 nonce = 1; nonce <= 1000; nonce++)
			unasked += passes(ms + 29000, own("reply", nonce));
		assert_int_equal(unasked > 0, count > 50000);
	}
}

void add_replies(void)
{
	static const struct engine_test tests[] = {
		{ "30 seconds, from the start and from a request", lasts_thirty_seconds },
		{ "only replies, however they come", only_replies },
		{ "in fragments", fragments },
		{ "a request from outside opens nothing", arrived_request_opens_nothing },
		{ "several routers ask with the nonce of one SMR", others_have_borrowed_it_too },
		{ "... however it is sent on", strangers_requests_sent_on },
		{ "this host's own request may have a borrowed nonce",
		  request_with_borrowed_nonce },
		{ "a walk down the DDT opens nothing", walk_of_ddt_opens_nothing },
		{ "a probe through a NAT", probe_through_nat },
		{ "a request that cannot be read", unreadable_request },
		{ "the answers of other services open nothing", answers_of_services_open_nothing },
		{ "a request counts from any high port, and with a fault", odd_requests_count },
		{ "nonces are kept under any policy", kept_under_any_policy },
	};

	tests_add_for_both("replies", tests, ARRAY_SIZE(tests));
	/* Without "kernel:", which also runs under emulation. */
	test_add("replies: more requests than can be remembered", many_requests, &(bool){ true },
		 sizeof(bool));
}
