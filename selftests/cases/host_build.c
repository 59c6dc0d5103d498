// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The classifier's build for the host: its maps, and that it does what the kernel's does. */
#include <bpf/bpf.h>

#include "cases/suites.h"
#include "lib/case.h"
#include "lib/dice.h"
#include "lib/engine.h"
#include "lib/invent.h"
#include "lib/rig.h"
#include "maps/table.h"

#define FRAMES 4000
#define ROOMY 65536 /* so that the kernel evicts nothing, on any number of CPUs */
#define KEYS 300

static const struct variant {
	const char *title, *policy;
} variants[] = {
	{ "the defaults", "{}" },
	{ "sites and rates",
	  "{mode: enforce, changes: log, tcp: listed, rate-limits: {map-register: {per-source: 3/s}},"
	  " sites: {from: 192.0.2.0/24, iid: 0-60000, eids: any}}" },
	{ "monitored types", "{profile: bis, types: {elp: drop, rle: log}}" },
	{ "no tracking", "{profile: lispers-net, track: false}" },
};

/* A datagram, or the next bytes of a session, some of which are lost. */
static struct bytes next_frame(__u64 *dice, __u32 *seq)
{
	const struct bytes data =
		cat(framed(17, 1, invent_register(dice).bytes), framed(40, 2, u8(0)));
	const __u32 at = *seq;

	if (roll(dice, 3))
		return invent_frame(dice);
	*seq += (__u32)data.size;
	return segment(chop(data, roll(dice, 8) ? 0 : roll(dice, data.size)), at,
		       roll(dice, 100) ? ACK : FIN);
}

struct comparison {
	const struct maps *kernel;
	size_t index, entries;
};

static int find_in_kernel(const void *key, const void *value, void *context)
{
	const struct comparison *c = context;
	struct lcaf_session theirs; /* the largest value */
	struct memory_map *map = c->kernel->memory[c->index];

	assert_int_equal(bpf_map_lookup_elem(c->kernel->fd[c->index], key, &theirs), 0);
	/* After a session's times come buffers, whose unused bytes differ. */
	assert_memory_equal(value, &theirs,
			    c->index < TABLE_COUNT || c->index >= MAP_UNREAD_TYPES ?
				    map->value_size :
				    offsetof(struct lcaf_session, streams));
	return 0;
}

static int count_entry(const void *key, const void *value, void *context)
{
	((struct comparison *)context)->entries++;
	return 0;
}

static void assert_same_map(const struct maps *host, const struct maps *kernel, size_t index)
{
	struct maps both = *kernel;
	struct comparison c = { &both, index };

	both.memory[index] = host->memory[index];
	assert_int_equal(map_each(host, index, find_in_kernel, &c), 0);
	assert_int_equal(map_each(kernel, index, count_entry, &c), 0);
	assert_int_equal(c.entries, host->memory[index]->entries);
}

struct counts {
	struct lcaf_counters counters;
	struct lcaf_activity activity;
	struct lcaf_tcp_counters tcp;
};

/* Nobody reads the kernel's ring here. */
static void read_counts(const struct maps *maps, struct counts *c)
{
	assert_int_equal(maps_read_counters(maps, &c->counters), 0);
	assert_int_equal(maps_read_activity(maps, &c->activity), 0);
	assert_int_equal(maps_read_tcp(maps, &c->tcp), 0);
	c->counters.events += c->counters.events_overflow;
	c->counters.events_overflow = 0;
}

static void assert_same_state(const struct maps *host, const struct maps *kernel)
{
	static const size_t others[] = { MAP_SESSIONS, MAP_HANDSHAKES, MAP_UNREAD_TYPES,
					 MAP_LOOKUPS };
	static struct counts ours, theirs;

	for (size_t table = 0; table < TABLE_COUNT; table++)
		assert_same_map(host, kernel, table);
	for (size_t i = 0; i < ARRAY_SIZE(others); i++)
		assert_same_map(host, kernel, others[i]);
	read_counts(host, &ours);
	read_counts(kernel, &theirs);
	assert_memory_equal(&ours, &theirs, sizeof(ours));
	assert_true(ours.counters.lisp > FRAMES / 2 && ours.counters.inserted[KIND_IID] > 0);
}

static void agrees_with_kernel(void **state)
{
	const struct variant *v = *state;
	struct engine host, kernel;
	struct table_sizes sizes = { .sessions = 0 };
	__u64 dice = dice_seed(), now = NSEC_PER_SEC;
	__u32 seq = 1;

	rig_get();
	for (size_t i = 0; i < TABLE_COUNT; i++)
		sizes.entries[i] = ROOMY;
	assert_int_equal(engine_open(&host, false, v->policy, &sizes), 0);
	assert_int_equal(engine_open(&kernel, true, v->policy, &sizes), 0);
	for (size_t i = 0; i < FRAMES; i++, now += roll(&dice, NSEC_PER_SEC / 4)) {
		const struct bytes frame = next_frame(&dice, &seq);
		struct lcaf_dry_run ours = { now }, theirs = { now };

		assert_int_equal(engine_run(&host, frame, &ours),
				 engine_run(&kernel, frame, &theirs));
		assert_memory_equal(&ours, &theirs, sizeof(ours));
		packets_free();
	}
	assert_same_state(&host.runner.maps, &kernel.runner.maps);
	engine_close(&host);
	engine_close(&kernel);
}

/* For the sanitizers: entries are evicted while the classifier still holds them. */
static void tiny_tables_stay_tiny(void **state)
{
	const struct variant *v = *state;
	struct table_usage usage[TABLE_COUNT];
	struct table_sizes sizes = { .sessions = 2 };
	struct engine host;
	__u64 dice = dice_seed();
	__u32 seq = 1;

	for (size_t i = 0; i < TABLE_COUNT; i++)
		sizes.entries[i] = 2;
	assert_int_equal(engine_open(&host, false, v->policy, &sizes), 0);
	for (__u64 i = 1; i <= FRAMES; i++) {
		engine_run(&host, next_frame(&dice, &seq),
			   &(struct lcaf_dry_run){ i * NSEC_PER_SEC });
		packets_free();
	}
	assert_int_equal(tables_usage(&host.runner.maps, usage), 0);
	for (size_t i = 0; i < TABLE_COUNT; i++)
		assert_in_range(usage[i].entries, 0, 2);
	assert_true(usage[KIND_IID].evicted > 0);
	engine_close(&host);
}

/* Rows come and go, half of them refused, each with a path of its own. */
static void members_go_with_their_rows(void **state)
{
	const struct table_sizes sizes = { .entries[TABLE_REGISTRY] = 400 };
	const struct maps *maps;
	struct engine host;

	assert_int_equal(engine_open(&host, false, "sites: {from: any, iid: 0, eids: any}", &sizes),
			 0);
	for (__u32 i = 0; i < FRAMES; i++) {
		const struct bytes path = elp(hop(0, ipv4_number(i))),
				   eid = iid(i / 2 % 2, ipv4_number(i / 2));

		engine_run(&host, frame_of(map_register(record(eid, 32, path))),
			   &(struct lcaf_dry_run){ (i + 1) * 10 * NSEC_PER_SEC });
		packets_free();
	}
	maps = &host.runner.maps;
	assert_in_range(maps->memory[TABLE_REGISTRY]->entries, 200, 400);
	assert_int_equal(maps->memory[MAP_MEMBERS]->entries, maps->memory[TABLE_REGISTRY]->entries);
	engine_close(&host);
}

/* The model is the time at which each key was last used, or 0. */
static void evict_from_model(__u32 *used)
{
	__u32 *oldest = NULL;

	for (__u32 *key = used; key < used + KEYS; key++)
		if (*key && (!oldest || *key < *oldest))
			oldest = key;
	assert_non_null(oldest);
	if (oldest)
		*oldest = 0;
}

static void memory_map_follows_model(void **state)
{
	struct memory_map map = { "test", BPF_MAP_TYPE_LRU_HASH, sizeof(__u32), sizeof(__u32),
				  KEYS / 3 };
	__u32 used[KEYS] = { 0 }, entries = 0;
	__u64 dice = dice_seed();

	for (__u32 now = 1; now < 100000; now++) {
		const __u32 key = roll(&dice, KEYS), step = roll(&dice, 5);
		const __u32 *value = step ? NULL : map_lookup(&map, &key);

		if (!step) {
			assert_int_equal(value ? *value : 0, used[key] ? ~key : 0);
			used[key] = value ? now : 0;
		} else if (step == 1) {
			assert_int_equal(map_delete(&map, &key), used[key] != 0);
			entries -= used[key] != 0;
			used[key] = 0;
		} else if (map_insert(&map, &key, &(__u32){ ~key })) {
			assert_false(used[key]);
			if (entries == map.max_entries)
				evict_from_model(used);
			entries = min_u32(entries + 1, map.max_entries);
			used[key] = now;
		} else {
			assert_true(used[key]);
		}
		assert_int_equal(map.entries, entries);
	}
	memory_map_empty(&map);
}

/* The verbs with -r run the whole classifier, and `decode` only its parser and judge. */
static void counts_as_decode_does(void **state)
{
	const struct text policy = text_format("{mode: enforce, profile: %s}",
					       name_of(&profile_names, *(__u32 *)*state));
	struct lcaf_counters decoded = { 0 }, counted;
	__u64 dice = dice_seed();
	struct engine engine;

	assert_int_equal(engine_open(&engine, false, policy.s, &(struct table_sizes){ { 0 } }), 0);
	for (size_t i = 0; i < FRAMES / 2; i++) {
		const struct bytes frame = invent_frame(&dice);

		engine_run(&engine, frame, &(struct lcaf_dry_run){ NSEC_PER_SEC });
		host_run(frame, policy.s, &counted);
		decoded.lisp += counted.lisp;
		decoded.dropped += counted.dropped;
		for (size_t fault = 0; fault < POLICY_FAULTS; fault++)
			decoded.faults[fault] += counted.faults[fault];
		packets_free();
	}
	assert_int_equal(maps_read_counters(&engine.runner.maps, &counted), 0);
	engine_close(&engine);
	assert_true(decoded.lisp > decoded.dropped && decoded.dropped);
	assert_int_equal(counted.lisp, decoded.lisp);
	assert_int_equal(counted.dropped, decoded.dropped);
	assert_memory_equal(counted.faults, decoded.faults, sizeof(counted.faults));
}

static int take_position(const struct table_entry *entry, void *context)
{
	*(struct lcaf_position *)context = entry->key.geo.position;
	return 0;
}

/* RFC 10040: 1.5 degrees north, 2.25 west, 120 m up, within 3 km, to 50 cm. */
static void stores_whole_position(void **state)
{
	const struct bytes location = lcaf(17, u8(0xde), u8(0), u16(50), u32(1 << 24 | 1800000),
					   u32(2 << 24 | 900000), u32(120), u16(3), u16(0), none());
	const struct lcaf_position expected = { 5400000, -8100000, 12000, 3000, 50, true };
	struct lcaf_position stored = { 0 };
	struct engine engine;

	assert_int_equal(engine_open(&engine, false, "{}", &(struct table_sizes){ { 0 } }), 0);
	engine_run(&engine, frame_of(map_register(record(ip("10.0.0.0"), 8, location))),
		   &(struct lcaf_dry_run){ NSEC_PER_SEC });
	assert_int_equal(table_each(&engine.runner.maps, KIND_GEO, take_position, &stored), 0);
	engine_close(&engine);
	assert_memory_equal(&stored, &expected, sizeof(stored));
}

void add_host_build(void)
{
	TEST("host: the classifier stores every field of a Geo-Location", stores_whole_position);
	for (__u32 profile = 0; profile < PROFILE_COUNT; profile++)
		test_add(format("host: the classifier counts as decode does, under %s",
				name_of(&profile_names, profile)),
			 counts_as_decode_does, &profile, sizeof(profile));
	TEST("host: a map in memory evicts the entry that was used longest ago",
	     memory_map_follows_model);
	TEST("host: the members of LCAFs go with their rows", members_go_with_their_rows);
	for (const struct variant *v = variants; v < variants + ARRAY_SIZE(variants); v++) {
		test_add(format("host: tables of two entries, under %s", v->title),
			 tiny_tables_stay_tiny, v, sizeof(*v));
		test_add(
			format("kernel: the host's build gives the same verdicts, counts and rows, under %s",
			       v->title),
			agrees_with_kernel, v, sizeof(*v));
	}
}
