// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* An earlier release's program and this one, given the same frames, must do and store the same. */
#include <unistd.h>
#include <bpf/bpf.h>

#include "cases/suites.h"
#include "kernel/policy_map.h"
#include "lib/case.h"
#include "lib/dice.h"
#include "lib/invent.h"
#include "lib/release.h"
#include "lib/rig.h"
#include "maps/info.h"
#include "maps/table.h"

#define FRAMES_PER_CHECK 100 /* few enough that no table evicts */

static const char *const policies[] = {
	"mode: enforce",
	"types: {encap: {eid: drop}, rle: log}\nvendors: ['00:00:01', '00:00:02']",
	("mode: enforce\nmessages: {map-referral: drop}\nfaults: {bad-mask: pass, eid-unusable: log}\n"
	 "sites: [{from: 192.0.2.0/24, iid: 0-60000, eids: any}, {from: '::/0', iid: 7, eids: 192.0.2.0/31}]"),
};

struct comparison {
	const char *version;
	__u32 frames;
	__u32 profile;
};

struct pair {
	const char *version;
	struct rig *new, old;
	struct lcaf_counters old_before;
	enum lcaf_kind kind;
	size_t entries;
};

static bool has_unpublished_type(const struct walk *w)
{
	bool unknown = false;

	if (w->options.profile.id > PROFILE_LISPERS_NET)
		return false;
	for (const struct item *item = w->items; item < w->items + w->found.items; item++) {
		if (item->layout == LAYOUT_IID && item_type(w, item) == 53)
			return true;
		unknown |= item->layout == LAYOUT_UNKNOWN && item_role(item) == ROLE_EID;
	}
	return unknown && w->found.unusable;
}

/* Where this release corrects that one. The other cases have the right values. */
static bool is_corrected(const char *version, struct bytes frame, const char *policy)
{
	struct lcaf_counters counted;
	const struct analysis *a = host_run(frame, policy, &counted);
	const struct walk *w = a ? &a->walk : NULL;

	if (w && has_unpublished_type(w))
		return true;
	if (!w || strcmp(version, "1.0.0") != 0)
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
		fail_msg("%s lacks an entry of %s", p->version, map_name((enum map_index)p->kind));
	p->entries++;
	if ((__u32)p->kind == TABLE_REGISTRANT)
		return 0;
	theirs.value.seen.first_ns = entry->value.seen.first_ns;
	theirs.value.seen.last_ns = entry->value.seen.last_ns;
	if (p->kind == KIND_IID || p->kind == KIND_PLAIN) /* It was a pad then. */
		theirs.value.mapping.registrant = entry->value.mapping.registrant;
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

		if (!is_corrected(p->version, frame, policy)) {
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
	const struct comparison *c = *state;
	struct pair p = { c->version, rig_get() };
	__u64 dice = dice_seed();

	p.old.program = release_load(c->version, &p.old.maps, rig_sizes());
	/* Linux 7.3 refuses 1.0.0, so a guest on 6.12 compares with that release too. */
	if (p.old.program == -ENOENT || (p.old.program == -EACCES && !strcmp(c->version, "1.0.0")))
		skip();
	assert_true(p.old.program > 0);
	rig_empty_tables(p.new);
	rig_counted(p.new);
	for (size_t i = 0; i < ARRAY_SIZE(policies); i++) {
		char policy[512];

		snprintf(policy, sizeof(policy), "%s\nprofile: %s", policies[i],
			 name_of(&profile_names, c->profile));
		play(&p, &dice, policy, c->frames / ARRAY_SIZE(policies) + 1);
	}
	assert_true(p.entries > c->frames / 10);
	maps_close(&p.old.maps);
	close(p.old.program);
}

static void add_comparisons(const char *group, struct comparison c)
{
	for (c.profile = 0; c.profile < PROFILE_COUNT; c.profile++)
		test_add(
			format("%s: %s gives the same verdicts, counters and tables for %u frames under %s",
			       group, c.version, c.frames, name_of(&profile_names, c.profile)),
			agrees_with_release, &c, sizeof(c));
}

void add_release(void)
{
	add_comparisons("release", (struct comparison){ "1.0.0", 100000 });
	add_comparisons("release", (struct comparison){ "1.1.0", 100000 });
	add_comparisons("release: emulated", (struct comparison){ "1.0.0", 10000 });
}
