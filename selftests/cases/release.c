// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Release 1.0.0's program and this one, given the same frames, must do and store the same. */
#include <unistd.h>
#include <bpf/bpf.h>

#include "cases/suites.h"
#include "maps/info.h"
#include "kernel/policy_map.h"
#include "maps/table.h"
#include "lib/case.h"
#include "lib/dice.h"
#include "lib/invent.h"
#include "lib/release.h"
#include "lib/rig.h"

#define FRAMES 100000	     /* under each profile */
#define FRAMES_PER_CHECK 100 /* few enough that no table evicts */

static const char *const policies[] = {
	"mode: enforce",
	"types: {encap: {eid: drop}, rle: log}\nvendors: ['00:00:01', '00:00:02']",
	("mode: enforce\nmessages: {map-referral: drop}\nfaults: {bad-mask: pass, eid-unusable: log}\n"
	 "sites: [{from: 192.0.2.0/24, iid: 0-60000, eids: any}, {from: '::/0', iid: 7, eids: 192.0.2.0/31}]"),
};

struct pair {
	struct rig *new, old;
	struct lcaf_counters old_before;
	enum lcaf_kind kind;
	size_t entries;
};

static struct bytes invent_message(__u64 *dice)
{
	const struct bytes m = invent_register(dice).bytes, records = tail(m, 16);
	const struct bytes eid = invent_address(dice, 0).bytes,
			   rloc = invent_address(dice, 0).bytes;

	switch (roll(dice, 12)) {
	case 0:
		return cat(patch(head(m, 12), 0, u8(0x20)), records);
	case 1:
		return cat(patch(head(m, 12), 0, u8(0x60)), records);
	case 2:
		return cat(patch(m, 0, u8(0x48)), zeros(24));
	case 3:
		return ecm(map_request(eid, rloc, query(eid, roll(dice, 40))));
	case 4:
		return info_reply(eid, 24, rloc);
	case 5:
		return ecm(m);
	case 6:
		return map_register(
			record(lcaf_00(1, u32(7), invent_address(dice, 9).bytes), 24,
			       lcaf_00(3, invent_address(dice, 9).bytes, lcaf_00(0, NOTHING))));
	case 7:
		return map_register(record(eid, 24, rloc, ip(SENDER), eid, rloc, ip(SENDER), eid,
					   rloc, eid, rloc));
	default:
		return m;
	}
}

static struct bytes invent_frame(__u64 *dice)
{
	static const char *const senders[] = { SENDER, "192.0.2.2", "2001:db8::1" };
	struct bytes frame =
		frame_from(senders[roll(dice, ARRAY_SIZE(senders))], invent_message(dice));

	for (__u32 tags = roll(dice, 8) ? 0 : roll(dice, 4); tags; tags--)
		frame = tagged(0x8100, frame);
	return roll(dice, 2) ? frame : invent_mutation(dice, frame);
}

/* Where this release corrects 1.0.0: framing.c, messages.c and rules.c have the right values. */
static bool is_corrected(struct bytes frame, const char *policy)
{
	struct lcaf_counters counted;
	const struct analysis *a = host_run(frame, policy, &counted);
	const struct walk *w = a ? &a->walk : NULL;

	if (!w)
		return false;
	for (__u32 i = 0; i < w->marks.count; i++)
		if (w->marks.at[i].kind == MARK_RTR_AUTH)
			return true;
	return !be16(frame_at(w, w->found.ip_at + (w->sender.afi == AFI_IPV4 ? 2U : 4U))) ||
	       w->found.message == MSG_PIM_JOIN_PRUNE ||
	       (counted.rules[RULE_NULL_LENGTH] && w->options.profile.id != PROFILE_BIS);
}

/* Takes the entry out of the old table too. */
static int compare_entry(const struct table_entry *entry, void *context)
{
	struct pair *p = context;
	struct table_entry theirs = *entry;

	memset(&theirs.value, 0, sizeof(theirs.value));
	if (bpf_map_lookup_and_delete_elem(p->old.maps.fd[p->kind], &entry->key, &theirs.value))
		fail_msg("1.0.0 lacks an entry of %s", map_name((enum map_index)p->kind));
	p->entries++;
	if ((__u32)p->kind == TABLE_REGISTRANT)
		return 0;
	theirs.value.seen.first_ns = entry->value.seen.first_ns;
	theirs.value.seen.last_ns = entry->value.seen.last_ns;
	assert_memory_equal(&theirs.value, &entry->value, sizeof(theirs.value));
	return 0;
}

static void compare_and_empty(struct pair *p)
{
	const struct lcaf_counters *ours = rig_counted(p->new);
	struct lcaf_counters theirs;
	struct table_entry left;

	counted_since(&p->old.maps, &p->old_before, &theirs);
	assert_counters(ours, &theirs);
	assert_memory_equal(ours->inserted, theirs.inserted, KIND_COUNT * sizeof(__u64));
	for (p->kind = 0; p->kind < KIND_COUNT; p->kind++) {
		assert_int_equal(table_each(&p->new->maps, p->kind, compare_entry, p), 0);
		assert_int_equal(bpf_map_get_next_key(p->old.maps.fd[p->kind], NULL, &left),
				 -ENOENT);
	}
	rig_empty_tables(p->new);
}

static void play(struct pair *p, __u64 *dice, const char *policy, size_t frames)
{
	size_t compared = 0;

	rig_apply(p->new, policy);
	assert_int_equal(policy_map_apply(&p->old.maps, rig_compile(policy)), 0);
	while (compared < frames) {
		const struct bytes frame = invent_frame(dice);
		const int times = 1 + !roll(dice, 4);

		if (!is_corrected(frame, policy)) {
			for (int i = 0; i < times; i++)
				assert_int_equal(rig_run(p->new, frame, 1),
						 rig_run(&p->old, frame, 1));
			if (++compared % FRAMES_PER_CHECK == 0 || compared == frames)
				compare_and_empty(p);
		}
		packets_free();
	}
}

static void agrees_with_release(void **state)
{
	struct pair p = { .new = rig_get() };
	__u64 dice = dice_seed();

	p.old.program = release_load(&p.old.maps, rig_sizes());
	if (p.old.program == -ENOENT)
		skip();
	assert_true(p.old.program > 0);
	rig_empty_tables(p.new);
	rig_counted(p.new);
	for (size_t i = 0; i < ARRAY_SIZE(policies); i++) {
		char policy[512];

		snprintf(policy, sizeof(policy), "%s\nprofile: %s", policies[i],
			 name_of(&profile_names, *(__u32 *)*state));
		play(&p, &dice, policy, FRAMES / ARRAY_SIZE(policies) + 1);
	}
	assert_true(p.entries > FRAMES / 10);
	maps_close(&p.old.maps);
	close(p.old.program);
}

void add_release(void)
{
	for (__u32 profile = 0; profile < PROFILE_COUNT; profile++)
		test_add(
			format("release: 100,000 frames give 1.0.0's verdicts, counters and tables under %s",
			       name_of(&profile_names, profile)),
			agrees_with_release, &profile, sizeof(profile));
}
