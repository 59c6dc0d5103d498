// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Rate limits, on a clock that the test sets, and the events' own limits. */
#include <bpf/libbpf.h>

#include "cases/suites.h"
#include "kernel/object.h"
#include "kernel/policy_map.h"
#include "lib/case.h"
#include "lib/rig.h"
#include "lib/samples.h"

#define MS 1000000ULL
#define STEPS_MAX 6

struct rate_case {
	const char *title;
	const char *limits;
	/* At this time, so many from this sender, of which so many pass. */
	struct step {
		__u64 ms;
		__u32 sent, passed;
		const char *sender;
		struct bytes message;
	} steps[STEPS_MAX];
};

static struct dry_runner runner;

static void run_steps(void **state)
{
	static __u64 start; /* each case starts a day after the last, with every bucket full */
	const struct rate_case *c = *state;

	rig_get();
	if (!runner.skeleton)
		assert_int_equal(dry_runner_open(&runner, &(struct table_sizes){ { 0 } }), 0);
	start += 86400 * NSEC_PER_SEC;
	assert_int_equal(
		policy_map_apply(
			&runner.maps,
			rig_compile(format("mode: enforce\nrate-limits: {map-register: {%s}}",
					   c->limits))),
		0);
	for (const struct step *s = c->steps; s < c->steps + STEPS_MAX && s->sent; s++) {
		const struct bytes frame = frame_from(
			s->sender, s->message.at ? s->message : sample_register(0, 1, 1));
		__u32 passed = 0;

		for (__u32 i = 0; i < s->sent; i++) {
			struct lcaf_dry_run result = { .now_ns = start + s->ms * MS };

			passed += dry_runner_run(&runner, frame.at, (__u32)frame.size, &result) ==
				  XDP_PASS;
		}
		assert_int_equal(passed, s->passed);
	}
}

/* clang-format off */
static void add_buckets(void)
{
	const char *a = "192.0.2.1", *b = "192.0.2.2", *c = "2001:db8::1";
	const struct rate_case cases[] = {
	{ "kernel: rates: a second's worth at once, then at the rate", "per-source: 10/s",
	  { { 0, 15, 10, a }, { 99, 1, 0, a }, { 100, 2, 1, a }, { 600, 9, 5, a } } },
	{ "kernel: rates: idle time earns one burst, no more", "per-source: 10/s, burst: 3",
	  { { 0, 5, 3, a }, { 60000, 5, 3, a } } },
	{ "kernel: rates: a sender that keeps to the rate is never dropped", "per-source: 3/s, burst: 1",
	  { { 0, 1, 1, a }, { 334, 1, 1, a }, { 668, 1, 1, a }, { 1002, 2, 1, a } } },
	{ "kernel: rates: by the minute", "per-source: 2/m", { { 0, 3, 2, a }, { 30000, 3, 1, a } } },
	{ "kernel: rates: each source has its own", "per-source: 2/s",
	  { { 0, 3, 2, a }, { 0, 3, 2, b }, { 0, 3, 2, c } } },
	{ "kernel: rates: the total holds across sources", "total: 5/s",
	  { { 0, 3, 3, a }, { 0, 3, 2, b }, { 0, 3, 0, c } } },
	{ "kernel: rates: one flood does not drain the total", "per-source: 2/s, total: 4/s",
	  { { 0, 100, 2, a }, { 0, 2, 2, b } } },
	{ "kernel: rates: what the total refuses costs its source nothing",
	  "per-source: 2/h, total: 1/s, total-burst: 1", { { 0, 9, 1, a }, { 1000, 1, 1, a } } },
	{ "kernel: rates: what is dropped for a fault uses no tokens", "per-source: 2/s, total: 2/s",
	  { { 0, 9, 0, a, sample_malformed() }, { 0, 3, 2, a } } },
	{ "kernel: rates: an ECM does not escape, and other messages are free", "total: 1/s",
	  { { 0, 3, 1, a, ecm(sample_register(0, 1, 1)) }, { 0, 1, 0, a },
	    { 0, 3, 3, a, info_request(none(), 0) } } },
	};

	TEST_EACH(cases, run_steps);
}
/* clang-format on */

static void across_cpus(void **state)
{
	struct rig *rig = rig_get();

	rig_apply(
		rig,
		"mode: enforce\nrate-limits: {map-register: {per-source: 1/h, burst: 30000, total: 1/h, total-burst: 25000}}");
	rig_counted(rig);
	rig_run_on_two_cpus(rig, frame_of(sample_register(0, 1, 1)), 20000);
	assert_int_equal(rig_counted(rig)->reasons[REASON_RATE], 2 * 20000 - 25000);
}

static void hidden_types_are_limited(void **state)
{
	struct rig *rig = rig_get();

	rig_apply(
		rig,
		"mode: enforce\nrate-limits: {map-register: {total: 2/h}, map-reply: {total: 9/h}}");
	rig_counted(rig);
	rig_run(rig, first_fragment(SENDER, sample_register(0, 1, 1), 8), 10);
	assert_int_equal(rig_counted(rig)->reasons[REASON_RATE], 10 - 2);
}

static void lost_events_are_counted(void **state)
{
	const struct bytes jumbo = frame_of(cat(u32(0), zeros(9000)));
	struct rig *rig = rig_get();
	const struct lcaf_counters *counted;

	rig_apply(rig, "mode: enforce");
	rig_counted(rig);
	assert_int_equal(rig_run(rig, jumbo, 20000), XDP_DROP);
	counted = rig_counted(rig);
	assert_int_equal(counted->dropped, 20000);
	assert_int_equal(counted->events + counted->events_limited + counted->events_overflow,
			 20000);
	assert_true(counted->events_limited > 0);
	assert_true(counted->events_overflow > 0);
	assert_int_equal(rig_run(rig, frame_of(sample_register(0, 1, 1)), 1), XDP_PASS);
}

static int ignore_event(void *context, void *event, size_t size)
{
	return 0;
}

static void each_reason_has_its_quota(void **state)
{
	struct rig *rig = rig_get();
	struct ring_buffer *ring =
		must(ring_buffer__new(rig->maps.fd[MAP_EVENTS], ignore_event, NULL, NULL));
	const struct bytes flood = frame_of(cat(sample_register(0, 1, 1), zeros(1400)));

	ring_buffer__consume(ring);
	rig_apply(rig, "{mode: enforce, sites: [], messages: {info-request: drop}}");
	rig_counted(rig);
	do
		rig_run(rig, flood, 1000);
	while (!rig_counted(rig)->events_overflow);
	rig_run(rig, frame_of(cat(info_request(none(), 0), zeros(1500))), 10);
	assert_int_equal(rig_counted(rig)->events, 10);
	ring_buffer__consume(ring);
	ring_buffer__free(ring);
}

static int note_profile(void *context, void *event, size_t size)
{
	*(int *)context = ((const struct lcaf_event *)event)->profile;
	return 0;
}

static void events_name_their_profile(void **state)
{
	struct rig *rig = rig_get();
	int named = -1;
	struct ring_buffer *ring =
		must(ring_buffer__new(rig->maps.fd[MAP_EVENTS], note_profile, &named, NULL));

	ring_buffer__consume(ring);
	for (__u32 profile = 0; profile < PROFILE_COUNT; profile++) {
		rig_apply(rig, format("profile: %s", name_of(&profile_names, profile)));
		rig_run(rig, frame_of(zeros(12)), 1);
		assert_int_equal(ring_buffer__consume(ring), 1);
		assert_int_equal(named, profile);
	}
	ring_buffer__free(ring);
}

void add_rates(void)
{
	add_buckets();
	TEST("kernel: rates: exact across CPUs", across_cpus);
	TEST("kernel: rates: a fragment that hides its type has the strictest limit",
	     hidden_types_are_limited);
	TEST("kernel: events: each names the profile that it was read under",
	     events_name_their_profile);
	TEST("kernel: events: with no reader, a flood of one reason leaves room for another",
	     each_reason_has_its_quota);
	TEST("kernel: events: a flood and a full ring are counted, and change no verdict",
	     lost_events_are_counted);
}
