// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The first look: ordinary traffic goes by, and LISP never does, wherever its first buffer ends. */
#include "cases/suites.h"
#include "lib/case.h"
#include "lib/rig.h"
#include "lib/samples.h"

#define V6 "2001:db8::1"

struct look {
	const char *title;
	struct bytes frame;
};

static void goes_by(void **state)
{
	const struct bytes frame = ((const struct look *)*state)->frame;

	assert_false(analysis_prefilter(frame.at, (__u32)frame.size));
}

static void is_kept(void **state)
{
	const struct bytes frame = ((const struct look *)*state)->frame;

	for (__u32 size = 0; size <= frame.size; size++)
		if (!analysis_prefilter(head(frame, size).at, size))
			fail_msg("it goes by with a first buffer of %u bytes", size);
}

/* With no working space free, a frame that gets past the prefilter is counted as busy. */
static void goes_by_in_parts(void **state)
{
	const struct bytes frame = ((const struct look *)*state)->frame;
	struct rig *rig = rig_get();

	rig_run_split(rig, frame, ETHER_HEADER);
	rig_counted(rig);
	rig_occupy(rig, RIG_SLOTS);
	for (__u32 first = ETHER_HEADER; first < frame.size; first++)
		rig_run_split(rig, frame, first);
	rig_occupy(rig, 0);
	assert_int_equal(rig_counted(rig)->reasons[REASON_BUSY], 0);
}

static void is_judged_in_parts(void **state)
{
	const struct bytes frame = ((const struct look *)*state)->frame;
	struct rig *rig = rig_get();

	rig_apply(rig, "{mode: enforce, tcp: drop, sites: []}");
	for (__u32 first = ETHER_HEADER; first < frame.size; first++)
		assert_int_equal(rig_run_split(rig, frame, first), rig_run(rig, frame, 1));
}

/* clang-format off */
void add_prefilter(void)
{
	const struct bytes m = sample_register(0, 1, 1), dns = ethernet(datagram(SENDER, 50000, 53, m));
	const struct look ordinary[] = {
	{ "host: goes by: UDP", dns },
	{ "host: goes by: UDP behind two tags", tagged(0x88a8, tagged(0x8100, dns)) },
	{ "host: goes by: UDP over IPv6", ethernet(datagram(V6, 50000, 53, m)) },
	{ "host: goes by: LISP data", ethernet(datagram(SENDER, 50000, 4341, m)) },
	{ "host: goes by: TCP", patch(segment(m, 1), 36, u16(443)) },
	{ "host: goes by: ICMP", ethernet(ip_packet(SENDER, 1, m)) },
	{ "host: goes by: ICMPv6", ethernet(ip_packet(V6, 58, m)) },
	{ "host: goes by: ARP", patch(dns, 12, u16(0x0806)) },
	{ "host: goes by: a later fragment", patch(frame_of(m), 20, u16(1)) },
	};
	const struct look lisp[] = {
	{ "host: is kept: IPv4", frame_of(m) },
	{ "host: is kept: IPv6", frame_from(V6, m) },
	{ "host: is kept: two tags", tagged(0x88a8, tagged(0x8100, frame_from(V6, m))) },
	{ "host: is kept: IPv4 options",
	  ethernet(ipv4_packet(SENDER, 0, 17, zeros(40), udp(SENDER, 50000, 4342, m))) },
	{ "host: is kept: TCP from the server", segment(m, 1, .from_server = true) },
	};

	TEST_EACH(ordinary, goes_by);
	TEST_EACH(lisp, is_kept);
	for (const struct look *l = ordinary; l < ordinary + ARRAY_SIZE(ordinary); l++)
		test_add(format("in two buffers%s", strchr(l->title, ':')), goes_by_in_parts, l, sizeof(*l));
	for (const struct look *l = lisp; l < lisp + ARRAY_SIZE(lisp); l++)
		test_add(format("in two buffers%s", strchr(l->title, ':')), is_judged_in_parts, l, sizeof(*l));
}
/* clang-format on */
