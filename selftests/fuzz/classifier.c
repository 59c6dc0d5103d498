// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The whole classifier, with its tables and sessions. The input's first byte picks a policy; then
 * come frames, each after two bytes of length and one of seconds gone by, whose top bit sends it
 * out. Every row must print, and no question may end twice.
 */
#include <string.h>

#include "fuzz/fuzz.h"
#include "host/classifier.h"
#include "maps/egress_state.h"
#include "maps/print_entry.h"
#include "registry/print_row.h"
#include "util/vector.h"

#define RECORD_START 3
#define SMALL_TABLES 4

static const char *const policies[] = {
	"{}",
	"{mode: enforce, profile: lispers-net, replies: asked, changes: log, rate-limits: {map-register: {per-source: 1/s}}}",
	"{profile: bis, tcp: listed, sites: {from: 192.0.2.1, iid: 0-100, eids: [any]}}",
	"{profile: lcaf-00, track: false, types: {geo: drop}}",
	"{mode: enforce, flood: {trusted: [192.0.2.2, '2001:db8::/64'], others: 1/m}}",
};

static const struct policy_image *image_of(size_t index)
{
	static struct policy_image images[ARRAY_SIZE(policies)];
	struct policy_spec spec;

	if (images[index].pages)
		return &images[index];
	require(!policy_parse(&spec, "policy", policies[index], strlen(policies[index])));
	require(!policy_compile(&images[index], &spec, "policy"));
	policy_free(&spec);
	return &images[index];
}

static members_table members;

static int print_entry(const struct table_entry *entry, void *context)
{
	const __u32 table = *(const __u32 *)context;
	const struct clock clock = { 0, 0 };
	static FILE *nowhere;
	struct emitter e;

	nowhere = nowhere ? nowhere : must(fopen("/dev/null", "we"));
	e = emitter_on(nowhere, true, NULL);
	if (table == TABLE_REGISTRY)
		emit_registration(&e, entry, &(struct row_answers){ .count = 0 }, &members, &clock);
	else if (table != TABLE_REGISTRANT && table != TABLE_ROUTER)
		emit_entry(&e, (enum lcaf_kind)table, entry, &clock);
	return 0;
}

/* Returns how many frames have arrived. */
static __u64 run_frames(const __u8 *data, size_t size, bool enforced)
{
	struct lcaf_dry_run result = { NSEC_PER_SEC };
	__u64 frames = 0;

	for (size_t at = 0, len; at + RECORD_START <= size; at += RECORD_START + len) {
		__u8 *frame;

		len = min_u32(be16(data + at), (__u32)(size - at - RECORD_START));
		frame = memcpy(zalloc(len, 1), data + at + RECORD_START, len);
		result.now_ns += (data[at + 2] & 0x7fU) * NSEC_PER_SEC;
		result.outgoing = data[at + 2] >> 7;
		frames += !result.outgoing;
		if (host_classifier_run(frame, (__u32)len, &result) == XDP_DROP)
			require(enforced && result.action == ACTION_DROP);
		free(frame);
	}
	return frames;
}

static void check_servers(const struct maps *maps)
{
	struct servers servers = { { NULL, 0 } };

	require(!servers_read(&servers, maps, 0));
	for (size_t i = 0; i < servers.list.count; i++)
		for (enum question_kind kind = 0; kind < QUESTION_KINDS; kind++) {
			const struct lcaf_question_counts *c =
				&servers.list.at[i].seen.questions[kind];

			require(c->ends[END_ANSWERED] + c->ends[END_UNANSWERED] +
					c->ends[END_UNSEEN] + c->ends[END_FORGOTTEN] <=
				c->asked);
		}
	free(servers.list.at);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	const struct policy_image *image =
		image_of(size ? (data[0] & 0x3fU) % ARRAY_SIZE(policies) : 0);
	struct table_sizes sizes = { { 0 } };
	struct lcaf_counters counters;
	struct maps maps;
	__u64 frames;

	if (!size)
		return 0;
	for (size_t i = 0; data[0] & 0x80 && i < TABLE_COUNT; i++)
		sizes.entries[i] = SMALL_TABLES;
	host_classifier_open(&maps, image, &sizes, ~0ULL);
	if (data[0] & 0x40)
		egress_state_begin(&maps, 0);
	frames = run_frames(data + 1, size - 1, image->pages->policy.enforce);
	require(!maps_read_counters(&maps, &counters) && counters.packets == frames);
	check_servers(&maps);
	members.count = 0;
	require(!members_read(&members, &maps));
	for (__u32 table = 0; table < TABLE_COUNT; table++)
		require(!table_each(&maps, table, print_entry, &table));
	host_classifier_close();
	return 0;
}
