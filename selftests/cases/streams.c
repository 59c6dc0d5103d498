// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The stream reader, on the host and in the kernel: each byte is in one message, or counted unread.
 */
#include "capture/reading.h"
#include "cases/suites.h"
#include "lib/case.h"
#include "lib/dice.h"
#include "lib/engine.h"
#include "lib/rig.h"
#include "lib/samples.h"
#include "lib/sign.h"
#include "registry/sessions.h"

#define FRAMES_MAX 9
#define CUTTINGS 300

struct outcome {
	__u64 registrations, unread, others, sessions;
};

struct story {
	const char *title;
	struct bytes frames[FRAMES_MAX];
	struct outcome expected;
	bool in_kernel;
};

/* Either side, from an empty table of sessions. */
struct player {
	struct rig *rig;
	struct reading *reading;
	struct lcaf_tcp_counters before;
	__u64 registrations, digest; /* of all messages, in order; on the host */
};

static struct player player_start(bool in_kernel)
{
	struct player p = { .rig = in_kernel ? rig_get() : NULL };

	if (!p.rig) {
		p.reading = zalloc(1, sizeof(*p.reading));
		return p;
	}
	rig_apply(p.rig, "mode: enforce");
	rig_forget_sessions(&p.rig->maps);
	rig_counted(p.rig);
	assert_int_equal(maps_read_tcp(&p.rig->maps, &p.before), 0);
	return p;
}

static int take_message(struct analysis *a, const struct frame *frame, void *context)
{
	struct player *p = context;

	p->registrations += analysis_is_registration(a) && !a->walk.found.fault;
	for (__u32 at = a->framed_at; at < a->len; at++)
		p->digest = p->digest * 31 + a->walk.frame[at];
	return 0;
}

static void player_take(struct player *p, struct bytes frame)
{
	const struct frame captured = { frame.at, (__u32)frame.size, (__u32)frame.size };

	if (p->rig) {
		assert_int_equal(rig_run(p->rig, frame, 1), XDP_PASS);
	} else {
		reading_start(p->reading, &default_policy, take_message, p);
		reading_take(&captured, p->reading);
	}
}

static void player_expect(struct player *p, struct outcome expected)
{
	struct lcaf_tcp_counters counts;
	__u64 others = 0;

	if (p->rig) {
		const struct lcaf_counters *counted = rig_counted(p->rig);

		assert_int_equal(maps_read_tcp(&p->rig->maps, &counts), 0);
		assert_int_equal(counted->would_drop, 0);
		p->registrations = counted->messages[MSG_MAP_REGISTER];
	} else {
		counts = p->reading->totals.tcp;
		reading_end(p->reading);
		free(p->reading);
	}
	for (size_t kind = 0; kind < STREAM_KINDS; kind++)
		others += counts.messages[kind] - p->before.messages[kind];
	assert_int_equal(p->registrations, expected.registrations);
	assert_int_equal(counts.unread_bytes - p->before.unread_bytes, expected.unread);
	assert_int_equal(others - p->registrations, expected.others);
	assert_int_equal(counts.sessions - p->before.sessions, expected.sessions);
}

static void play(void **state)
{
	const struct story *story = *state;
	struct player p = player_start(story->in_kernel);

	for (size_t i = 0; i < FRAMES_MAX && story->frames[i].at; i++)
		player_take(&p, story->frames[i]);
	player_expect(&p, story->expected);
}

/* clang-format off */
void add_streams(void)
{
	const struct bytes r = framed(17, 0, sample_register(0, 1, 1)), two = cat(r, r), syn = segment(NOTHING, 999, SYN);
	const struct bytes big = framed(17, 0, sample_register(0, 1, 255)), huge = framed(99, 0, zeros(20000));
	const struct bytes longest = framed(17, 0, cat(sample_register(0, 1, 1), zeros(8960 - r.size)));
	const struct bytes marked = framed(99, 0, cat(u32(0x9facade9), r)), ack = framed(18, 0, cat(u8(8), ip("10.0.0.0")));
	const struct bytes signed_client = sign_as_controller(sample_client(), (struct signature){ "k", SHA256 });
	const struct bytes client = framed(31, 0, signed_client);
	const struct bytes shortest = framed(17, 0, map_register(negative_record(iid(1, ip("10.0.0.1")), 32)));
	const __u32 n = (__u32)r.size;
	const char *v6 = "2001:db8::1";
	struct story stories[] = {
	{ "messages share a segment", { syn, segment(cat(r, ack, r), 1000) }, { 2, 0, 1, 1 } },
	{ "IPv6, with options", { segment(head(r, 9), 5, .router = v6, .options = 40), segment(tail(r, 9), 14, .router = v6) }, { 1, 0, 0, 1 } },
	{ "three VLAN tags", { tagged(0x8100, tagged(0x8100, tagged(0x8100, segment(r, 5)))) }, { 1, 0, 0, 1 } },
	{ "padding is no data", { syn, cat(segment(head(r, 1), 1000), zeros(5)), segment(tail(r, 1), 1001) }, { 1, 0, 0, 1 } },
	{ "a retransmission counts once", { syn, segment(r, 1000), syn, segment(r, 1000), segment(two, 1000) }, { 2, 0, 0, 1 } },
	{ "the sequence number wraps", { segment(NOTHING, ~9U, SYN), segment(head(r, 20), ~8U), segment(tail(two, 20), 11) }, { 2, 0, 0, 1 } },
	{ "a gap", { syn, segment(head(r, 20), 1000), segment(tail(two, 30), 1030) }, { 1, n, 0, 1 } },
	{ "... that is filled", { syn, segment(head(r, 20), 1000), segment(tail(two, 30), 1030), segment(head(two, 30), 1000) }, { 2, 0, 0, 1 } },
	{ "... from its middle", { syn, segment(tail(two, 60), 1060), segment(head(tail(r, 20), 20), 1020), segment(two, 1000), segment(r, 1000 + 2 * n) }, { 3, 0, 0, 1 } },
	{ "... after the FIN", { syn, segment(head(r, 20), 1000), segment(tail(r, 30), 1030, FIN), segment(head(tail(r, 20), 10), 1020) }, { 1, 0, 0, 1 } },
	{ "... in a long message", { syn, segment(head(big, 1400), 1000), segment(tail(big, 2800), 3800), segment(head(tail(big, 1400), 1400), 2400) }, { 1, 0, 0, 1 } },
	{ "... after an RST", { syn, segment(head(r, 20), 1000), segment(NOTHING, 1000 + n, RST), segment(tail(r, 20), 1020) }, { 1, 0, 0, 1 } },
	{ "joined in a message", { segment(tail(two, 22), 5) }, { 1, n - 22, 0, 1 } },
	{ "a chance length leads over no real message", { segment(cat(u8(0), u16(20), u16(4 + 2 * n), two), 5) }, { 2, 5, 0, 1 } },
	{ "... nor at the start of a segment", { segment(cat(u16(16), u16(4 + 2 * n), two), 5) }, { 2, 4, 0, 1 } },
	{ "joined at a keepalive", { segment(NOTHING, 4), segment(r, 5) }, { 1, 0, 0, 1 } },
	{ "joined at an unknown type", { segment(cat(marked, r), 5) }, { 1, 0, 1, 1 } },
	{ "a marker in the data", { syn, segment(head(marked, n + 12), 1000), segment(tail(marked, n + 12), 1012 + n) }, { 0, 0, 1, 1 } },
	{ "a message without an ID", { syn, segment(cat(u16(99), u16(8), u32(0x9facade9), r), 1000) }, { 1, 0, 1, 1 } },
	{ "a wrong marker", { syn, segment(cat(patch(r, n - 1, u8(0)), r), 1000) }, { 1, n, 0, 1 } },
	{ "a length of 0", { syn, segment(cat(patch(r, 2, u16(0)), r), 1000) }, { 1, n, 0, 1 } },
	{ "255 locators, split", { syn, segment(head(big, 1460), 1000), segment(tail(big, 1460), 2460) }, { 1, 0, 0, 1 } },
	{ "the longest that is read", { syn, segment(head(longest, 8959), 1000), segment(tail(longest, 8959), 9959) }, { 1, 0, 0, 1 } },
	{ "a longer one is unread", { syn, segment(cat(framed(17, 0, zeros(8949)), r), 1000) }, { 1, 8961, 0, 1 } },
	{ "a long unknown type is stepped over", { syn, segment(head(huge, 9000), 1000), segment(cat(tail(huge, 9000), r), 10000) }, { 1, 0, 1, 1 } },
	{ "... unless its marker is wrong", { syn, segment(cat(patch(huge, 20011, u8(0)), r), 1000) }, { 1, 20012, 0, 1 } },
	{ "a header that is too short", { syn, patch(segment(r, 1000), 46, u8(0x40)), segment(r, 1000 + n) }, { 1, n, 0, 1 } },
	{ "a FIN alone ends a joined session", { segment(NOTHING, 5), segment(NOTHING, 5, FIN), syn, segment(r, 1000) }, { 1, 0, 0, 2 } },
	{ "an offloaded segment of 64 KiB", { syn, segment(repeat(r, 740), 1000) }, { 740, 0, 0, 1 } },
	{ "... of the shortest Registrations", { syn, segment(head(shortest, 75), 1000), segment(tail(repeat(shortest, 862), 75), 1075) }, { 862, 0, 0, 1 } },
	{ "FIN in a message", { syn, segment(head(two, n + 7), 1000, FIN), segment(head(two, n + 7), 1000, FIN) }, { 1, 7, 0, 1 } },
	{ "RST in a message", { syn, segment(head(r, 7), 1000), segment(NOTHING, 1007, RST) }, { 0, 7, 0, 1 } },
	{ "a new session on the same ports", { syn, segment(head(r, 7), 1000), segment(NOTHING, 499, SYN), segment(r, 500) }, { 1, 7, 0, 2 } },
	{ "... with the same number, after FIN", { syn, segment(r, 1000, FIN), syn, segment(r, 1000) }, { 2, 0, 0, 2 } },
	{ "... in both directions", { syn, segment(ack, 7, .from_server = true), segment(r, 1000), segment(NOTHING, 99, SYN),
	  segment(NOTHING, 69, SYN | ACK, true), segment(r, 100), segment(ack, 70, .from_server = true) }, { 2, 0, 2, 2 } },
	{ "a forged SYN or RST changes nothing", { syn, segment(head(r, 7), 1000), segment(NOTHING, 900, SYN),
	  segment(NOTHING, 1U << 30, RST), segment(tail(r, 7), 1007) }, { 1, 0, 0, 1 } },
	{ "forged data does not blind it", { syn, segment(r, 1000), segment(r, 1U << 30), segment(r, 1000 + n) }, { 3, 0, 0, 1 } },
	{ "two sessions of one router", { segment(head(r, 7), 5), segment(r, 5, .port = 50001), segment(tail(r, 7), 12) }, { 2, 0, 0, 2 } },
	{ "behind 300 bytes of headers", { ethernet(ip_packet(v6, 60, cat(u8(6), u8(29), zeros(238), tcp((struct tcp_header){ .router = v6 }, r)))) }, { 0, n, 0, 1 } },
	{ "an ACK shows a lost end", { syn, segment(r, 1000), segment(NOTHING, 1000 + 2 * n), segment(NOTHING, 499, SYN), segment(r, 500) }, { 2, n, 0, 2 } },
	{ "... unless that was only late", { syn, segment(NOTHING, 1000 + n), segment(r, 1000), segment(NOTHING, 499, SYN), segment(r, 500) }, { 2, 0, 0, 2 } },
	{ "a controller's registration", { syn, segment(cat(client, r, client), 1000) }, { 3, 0, 0, 1 } },
	{ "... joined in the one before", { segment(cat(tail(client, 100), client), 5) }, { 1, client.size - 100, 0, 1 } },
	{ "... without TLVs", { syn, segment(framed(31, 0, chop(signed_client, 34)), 1000) }, { 1, 0, 0, 1 } },
	{ "... is none from the server", { segment(client, 5, .from_server = true) }, { 0, 0, 1, 1 } },
	{ "... nor with a TLV too long", { syn, segment(cat(framed(31, 0, chop(signed_client, 1)), r), 1000) }, { 1, 0, 1, 1 } },
	{ "... nor with a TLV of length 0", { syn, segment(framed(31, 0, cat(signed_client, u16(1), u16(0))), 1000) }, { 0, 0, 1, 1 } },
	{ "... nor with a record that is cut", { syn, segment(framed(31, 0, chop(signed_client, 35)), 1000) }, { 0, 0, 1, 1 } },
	{ "... nor when empty", { syn, segment(cat(framed(31, 0, NOTHING), u16(31), u16(8), u32(0x9facade9)), 1000) }, { 0, 0, 2, 1 } },
	{ "a SYN is no session", { syn }, { 0, 0, 0, 0 } },
	};

	for (struct story *s = stories; s < stories + ARRAY_SIZE(stories); s++) {
		test_add(format("host: tcp: %s", s->title), play, s, sizeof(*s));
		s->in_kernel = true;
		test_add(format("kernel: tcp: %s", s->title), play, s, sizeof(*s));
	}
}
/* clang-format on */

static struct bytes random_stream(__u64 *dice, struct outcome *expected)
{
	struct bytes stream = NOTHING;

	for (__u32 i = 1 + roll(dice, 30); i; i--) {
		const bool other = !roll(dice, 4);
		const __u32 locators = roll(dice, 8) ? 1 + roll(dice, 3) : 1 + roll(dice, 255);

		stream = cat(stream,
			     other ? framed(22 + roll(dice, 12), i,
					    repeat(u32(0x9facade9),
						   roll(dice, roll(dice, 20) ? 9 : 5000))) :
				     framed(17, i, sample_register(roll(dice, 1000), 1, locators)));
		*(other ? &expected->others : &expected->registrations) += 1;
	}
	return stream;
}

/* In pieces of up to @longest bytes, some of which go back over what was sent. */
static __u64 play_cut(bool in_kernel, __u64 *dice, struct bytes stream, __u32 longest, bool joined,
		      struct outcome expected)
{
	const __u32 first = -roll(dice, (__u32)stream.size);
	struct player p = player_start(in_kernel);

	if (!joined)
		player_take(&p, segment(NOTHING, first - 1, SYN));
	for (__u32 at = 0, size; at < stream.size; at += size) {
		const __u32 again = roll(dice, 8) ? 0 : roll(dice, 1 + min_u32(at, 200));

		size = min_u32(1 + roll(dice, longest), (__u32)stream.size - at);
		player_take(&p, segment(head(tail(stream, at - again), again + size),
					first + at - again, .options = 4UL * roll(dice, 11)));
	}
	player_expect(&p, expected);
	return p.digest;
}

static void cutting_changes_nothing(void **state)
{
	const bool in_kernel = *(bool *)*state;
	__u64 dice = dice_seed();

	for (size_t i = 0; i < CUTTINGS; i++) {
		const struct bytes r = framed(17, 0, sample_register(0, 1, 1));
		const __u32 joined_at = i % 2 ? 1 + roll(&dice, (__u32)r.size - 1) : 0;
		struct outcome expected = { joined_at ? 1 : 2, joined_at ? r.size - joined_at : 0,
					    0, 1 };
		const struct bytes stream =
			cat(tail(r, joined_at), r, random_stream(&dice, &expected));
		const __u32 longest = stream.size < 600 ? 3 : roll(&dice, 2) ? 200 : 9000;

		assert_int_equal(play_cut(in_kernel, &dice, stream, 60000, joined_at, expected),
				 play_cut(in_kernel, &dice, stream, longest, joined_at, expected));
		packets_free();
	}
}

/* Each piece may change places with one of the next few, and some come twice. */
static void disorder_changes_nothing(void **state)
{
	__u64 dice = dice_seed();

	for (size_t round = 0; round < CUTTINGS; round++) {
		const __u32 count = 1 + roll(&dice, 30), size = 1 + roll(&dice, 300),
			    first = -roll(&dice, 3000);
		struct player p = player_start(*(bool *)*state);
		struct bytes stream = NOTHING;
		__u32 waiting[6], next = 0;

		for (__u32 i = 0; i < count; i++)
			stream = cat(stream,
				     framed(17, i, sample_register(i, 1, 1 + roll(&dice, 20))));
		player_take(&p, segment(NOTHING, first - 1, SYN));
		for (size_t i = 0; i < ARRAY_SIZE(waiting); i++, next += size)
			waiting[i] = next;
		for (size_t left = (stream.size + size - 1) / size; left;) {
			__u32 *at = &waiting[roll(&dice, ARRAY_SIZE(waiting))];

			if (*at >= stream.size)
				continue;
			player_take(&p, segment(head(tail(stream, *at),
						     min_u32(size, (__u32)stream.size - *at)),
						first + *at));
			if (!roll(&dice, 8))
				continue;
			*at = next;
			next += size;
			left--;
		}
		player_expect(&p, (struct outcome){ count, 0, 0, 1 });
		packets_free();
	}
}

/* Whether the policy lets them start a session or not. */
static void strangers_take_no_buffer(void **state)
{
	const struct bytes r = framed(17, 0, sample_register(0, 1, 1)),
			   big = framed(17, 0, sample_register(0, 1, 50));
	const bool listed = *(bool *)*state;
	struct player p = player_start(true);
	struct lcaf_tcp_counters counts;

	if (listed)
		rig_apply(p.rig, "{mode: enforce, tcp: listed, sites: {from: " SENDER
				 ", iid: 100, eids: any}}");
	player_take(&p, segment(cat(listed ? NOTHING : r, head(big, 500)), 0));
	for (__u32 i = 0; i < 600; i++)
		player_take(&p,
			    patch(segment(head(big, 500), 0, .from_server = true, .port = 2000 + i),
				  29, u8(66)));
	player_take(&p, segment(tail(big, 500), 500 + (listed ? 0 : (__u32)r.size)));
	assert_int_equal(rig_counted(p.rig)->messages[MSG_MAP_REGISTER], listed ? 1 : 2);
	assert_int_equal(maps_read_tcp(&p.rig->maps, &counts), 0);
	assert_int_equal(counts.sessions - p.before.sessions, listed ? 1 : 601);
}

static void syn_flood(void **state)
{
	struct sessions sessions = { { NULL, 0 } };
	struct player p = player_start(true);

	for (__u32 step = 0; step < 3; step++)
		for (__u32 i = 0; i < (step == 1 ? 30000 : 4096); i++) {
			const struct bytes r = framed(17, 0, sample_register(i, 1, 1));

			if (step == 1)
				player_take(&p, segment(NOTHING, i, SYN, .port = 10000 + i));
			else
				player_take(&p, step ? segment(tail(r, 50), 50 + (__u32)r.size,
							       .port = 1024 + i) :
						       segment(cat(r, head(r, 50)), 0,
							       .port = 1024 + i));
			packets_free();
		}
	player_expect(&p, (struct outcome){ 2ULL * 4096, 0, 0, 4096 });
	assert_int_equal(sessions_read(&sessions, &p.rig->maps), 0);
	assert_int_equal(sessions.open, 4096);
	free(sessions.list.at);
}

/* The 257th long message that is split at one time takes the buffer of the first. */
static void buffers_run_out(void **state)
{
	const struct bytes big = framed(17, 0, sample_register(0, 1, 50));
	struct player p = player_start(*(bool *)*state);

	for (__u32 i = 0; i < 257; i++)
		player_take(&p, segment(head(big, 500), 0, .port = 2000 + i));
	for (__u32 i = 0; i < 257; i++)
		player_take(&p, segment(tail(big, 500), 500, i ? ACK : FIN, .port = 2000 + i));
	player_expect(&p, (struct outcome){ 256, big.size, 0, 257 });
}

/* With every buffer reserved, what a stranger would need one for is counted as unread. */
static void buffers_are_reserved(void **state)
{
	const struct bytes r = framed(17, 0, sample_register(0, 1, 1)),
			   big = framed(17, 0, sample_register(0, 1, 50));
	const __u32 n = (__u32)r.size;
	struct lcaf_tcp_counters counts;
	struct lcaf_counters counters;
	struct bytes frames[2 * 256 + 3];
	struct engine engine;
	size_t count = 0;

	for (__u32 i = 0; i < 256; i++)
		frames[count++] = segment(cat(r, head(big, 500)), 0, .port = 2000 + i);
	frames[count++] = segment(head(big, 500), 0, .port = 3000);
	frames[count++] = segment(head(r, 10), 0, .port = 3001);
	frames[count++] = segment(r, n, .port = 3001);
	for (__u32 i = 0; i < 256; i++)
		frames[count++] = segment(tail(big, 500), n + 500, .port = 2000 + i);
	if (*(bool *)*state)
		rig_get();
	assert_int_equal(
		engine_open(&engine, *(bool *)*state, "{}", &(struct table_sizes){ { 0 } }), 0);
	/* The router's sessions must not end each other, so each goes to a server of its own. */
	for (size_t i = 0; i < count; i++)
		assert_int_equal(engine_run(&engine,
					    patch(frames[i], 32, raw(frames[i].at + 34, 2)),
					    &(struct lcaf_dry_run){ NSEC_PER_SEC }),
				 XDP_PASS);
	assert_int_equal(maps_read_counters(&engine.runner.maps, &counters), 0);
	assert_int_equal(maps_read_tcp(&engine.runner.maps, &counts), 0);
	engine_close(&engine);
	assert_int_equal(counters.messages[MSG_MAP_REGISTER], 2 * 256 + 1);
	assert_int_equal(counts.unread_bytes, 500 + n);
}

void add_stream_properties(void)
{
	test_add("host: tcp: a stranger gets none of the reserved buffers", buffers_are_reserved,
		 &(bool){ false }, sizeof(bool));
	test_add("kernel: tcp: a stranger gets none of the reserved buffers", buffers_are_reserved,
		 &(bool){ true }, sizeof(bool));
	test_add("host: tcp: the buffers for long messages run out", buffers_run_out,
		 &(bool){ false }, sizeof(bool));
	test_add("kernel: tcp: the buffers for long messages run out", buffers_run_out,
		 &(bool){ true }, sizeof(bool));
	test_add("host: tcp: cutting a stream anywhere changes nothing", cutting_changes_nothing,
		 &(bool){ false }, sizeof(bool));
	test_add("kernel: tcp: cutting a stream anywhere changes nothing", cutting_changes_nothing,
		 &(bool){ true }, sizeof(bool));
	test_add("host: tcp: pieces in any order give the same messages", disorder_changes_nothing,
		 &(bool){ false }, sizeof(bool));
	test_add("kernel: tcp: pieces in any order give the same messages",
		 disorder_changes_nothing, &(bool){ true }, sizeof(bool));
	test_add("kernel: tcp: under listed, a stranger's segments from port 4342 take nothing",
		 strangers_take_no_buffer, &(bool){ true }, sizeof(bool));
	test_add("kernel: tcp: ... and otherwise no buffer of a session that has registered",
		 strangers_take_no_buffer, &(bool){ false }, sizeof(bool));
	TEST("kernel: tcp: 4,096 sessions outlast a flood of SYNs", syn_flood);
}
