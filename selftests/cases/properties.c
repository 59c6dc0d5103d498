// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What must hold for any message. The runs are seeded; SEED=N picks another. */
#include <bpf/bpf.h>

#include "cases/suites.h"
#include "kernel/opts.h"
#include "lib/case.h"
#include "lib/dice.h"
#include "lib/invent.h"
#include "lib/rig.h"

#define MESSAGES 300
#define MUTATIONS 1500	  /* for each profile */
#define FIRST_BUFFER 3520 /* where BPF_PROG_TEST_RUN starts a second buffer, with 4 KiB pages */

#define STRICT                                                                                   \
	"mode: enforce\ntypes: {encap: {eid: drop}, rle: log}\nmessages: {map-referral: drop}\n" \
	"sites: [{from: 192.0.2.0/24, iid: 0-60000, eids: any}]\n"

static void decodes_as_built(void **state)
{
	__u64 dice = dice_seed();
	struct lcaf_counters counted;

	for (size_t i = 0; i < 10UL * MESSAGES; i++) {
		const struct invention m = invent_register(&dice);

		assert_json(decoded_json(host_run(frame_of(m.bytes), "", &counted)), m.json);
		packets_free();
	}
}

/* Runs @frame on both sides, which must count the same. Returns what the host made of it. */
static const struct analysis *agree(struct rig *rig, struct bytes frame, const char *policy)
{
	struct lcaf_counters host;
	const struct analysis *a = host_run(frame, policy, &host);

	if (a)
		assert_json(decoded_json(a), "{}");
	if (!rig)
		return a;
	assert_int_equal(rig_run(rig, frame, 1), host.dropped ? XDP_DROP : XDP_PASS);
	assert_counters(rig_counted(rig), &host);
	return a;
}

static struct rig *rig_if(bool wanted, const char *policy)
{
	struct rig *rig = wanted ? rig_get() : NULL;

	if (rig) {
		rig_apply(rig, policy);
		rig_counted(rig);
	}
	return rig;
}

static void every_truncation(void **state)
{
	struct rig *rig = rig_if(*state, "mode: enforce");
	__u64 dice = dice_seed();

	for (size_t i = 0; i < MESSAGES / 20; i++) {
		const struct bytes m = invent_register(&dice).bytes, frame = frame_of(m);

		for (size_t size = 0; size < m.size; size++) {
			const enum lcaf_reason fault =
				agree(rig, frame_of(head(m, size)), "mode: enforce")
					->walk.found.fault;

			assert_true(fault == FAULT_TRUNCATED || fault == FAULT_LCAF_LENGTH);
		}
		for (size_t size = 14; size < frame.size; size++) {
			const struct analysis *a = agree(rig, head(frame, size), "mode: enforce");

			assert_true(size < 38 ? !a : a->walk.found.fault == FAULT_TRUNCATED);
		}
		packets_free();
	}
}

static void snapping_is_no_fault(void **state)
{
	static struct analysis a;
	__u64 dice = dice_seed();
	const struct bytes frame = frame_from("2001:db8::1", ecm(invent_register(&dice).bytes));

	for (__u32 size = 14 + 40 + 4; size < frame.size; size++) {
		assert_true(analysis_walk(&a, &default_policy, frame.at, size, (__u32)frame.size));
		assert_json(decoded_json(&a), "{'fault':null,'snapped':true}");
	}
}

static void mutations(void **state)
{
	__u64 dice = dice_seed();

	for (__u32 profile = 0; profile < PROFILE_COUNT; profile++) {
		char yaml[sizeof(STRICT) + 32];
		struct rig *rig;

		snprintf(yaml, sizeof(yaml), "%sprofile: %s", profile % 2 ? "" : STRICT,
			 name_of(&profile_names, profile));
		rig = rig_if(*state, yaml);
		for (size_t i = 0; i < MUTATIONS; i++) {
			const struct bytes m = invent_register(&dice).bytes;

			agree(rig, invent_mutation(&dice, frame_of(i % 8 ? m : ecm(m))), yaml);
			packets_free();
		}
		if (rig)
			json_object_put(rig_tables(rig));
	}
}

/* The tables' contents in order, without the times. */
static char *tables_text(const struct rig *rig)
{
	struct json_object *entries = rig_tables(rig);
	char *text;

	for (size_t i = 0; i < json_object_array_length(entries); i++) {
		json_object_object_del(json_object_array_get_idx(entries, i), "first_seen");
		json_object_object_del(json_object_array_get_idx(entries, i), "last_seen");
		json_object_object_del(json_object_array_get_idx(entries, i), "age");
	}
	text = must(strdup(json_object_to_json_string(entries)));
	json_object_put(entries);
	rig_empty_tables(rig);
	return text;
}

/* Longer authentication data slides the records, a byte at a time, across the buffers' border. */
static void split_anywhere(void **state)
{
	struct rig *rig = rig_if(true, "");
	__u64 dice = dice_seed();
	const struct bytes m = invent_register(&dice).bytes, records = tail(m, 16);
	char *whole;

	rig_empty_tables(rig);
	agree(rig, frame_of(m), "");
	whole = tables_text(rig);
	for (size_t before = 0; before <= records.size; before++) {
		agree(rig,
		      frame_of(cat(head(m, 12), authentication(FIRST_BUFFER - 42 - 16 - before),
				   records)),
		      "");
		assert_json(rig_tables(rig), whole);
		rig_empty_tables(rig);
	}
	free(whole);
}

/* Short frames are copied in chunks, with a last one that overlaps. */
static void every_frame_size(void **state)
{
	struct rig *rig = rig_if(true, "");

	for (__u32 padding = 0; padding < 600; padding++) {
		const struct bytes last = record(ipv4_number(padding), 32,
						 ipv4_number(0xc0000000 + 0x10101 * padding));

		rig_empty_tables(rig);
		agree(rig,
		      frame_of(
			      message_of_records(0x30000000, authentication(padding), PARTS(last))),
		      "");
		assert_json(rig_tables(rig),
			    format("[{'locator':'%s'}]",
				   text_address(AFI_IPV4, last.at + last.size - 4).s));
	}
}

/* Drivers that split headers from data leave very little in the first buffer. */
static void split_in_the_headers(void **state)
{
	struct rig *rig = rig_if(true, "mode: enforce");
	const struct bytes frame = tagged(
		0x8100, frame_from("2001:db8::1", map_reply(record(ip(SENDER), 33, ip(SENDER)))));

	for (__u32 first = 14; first < frame.size; first++) {
		const struct xdp_md context = { .data_end = first };
		EMPTY_OPTS(bpf_test_run_opts, run);

		run.data_in = frame.at;
		run.data_size_in = (__u32)frame.size;
		run.ctx_in = &context;
		run.ctx_size_in = sizeof(context);

		if (bpf_prog_test_run_opts(rig->program, &run) == -EINVAL && first == 14)
			skip(); /* not every kernel lets a test run choose the split */
		assert_int_equal(run.retval, XDP_DROP);
		assert_int_equal(rig_counted(rig)->faults[FAULT_BAD_MASK], 1);
	}
}

static __u64 sum(const __u64 *counts, size_t count)
{
	return count ? counts[0] + sum(counts + 1, count - 1) : 0;
}

static void counters_add_up(void **state)
{
	struct rig *rig = rig_if(true, STRICT);
	const struct lcaf_counters *c;
	__u64 dice = dice_seed(), dropped = 0;

	for (size_t i = 0; i < MUTATIONS; i++) {
		dropped +=
			rig_run(rig, invent_mutation(&dice, frame_of(invent_register(&dice).bytes)),
				1) == XDP_DROP;
		packets_free();
	}
	c = rig_counted(rig);
	assert_int_equal(c->packets, MUTATIONS);
	assert_in_range(c->lisp, MUTATIONS / 2, MUTATIONS - 1);
	assert_int_equal(sum(c->messages, MSG_COUNT), c->lisp);
	assert_int_equal(c->dropped, dropped);
	assert_int_equal(sum(c->reasons, REASON_COUNT), dropped + c->reasons[FAULT_FRAGMENT]);
}

void add_properties(void)
{
	TEST("host: property: a random valid message decodes to what was built", decodes_as_built);
	TEST("host: property: every truncation is a fault", every_truncation);
	TEST("host: property: no snap length is blamed on the sender", snapping_is_no_fault);
	TEST("host: property: mutated messages decode to valid JSON under every profile",
	     mutations);
	test_add("kernel: property: every truncation is a fault", every_truncation, "kernel", 1);
	test_add("kernel: property: host and kernel agree on mutated messages under every profile",
		 mutations, "kernel", 1);
	TEST("kernel: property: splitting the records across buffers changes nothing",
	     split_anywhere);
	TEST("kernel: property: splitting the headers across buffers changes nothing",
	     split_in_the_headers);
	TEST("kernel: property: the last byte arrives, at every frame size", every_frame_size);
	TEST("kernel: property: the counters add up to the frames sent", counters_add_up);
}
