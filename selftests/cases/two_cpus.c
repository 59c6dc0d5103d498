// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Two CPUs change one row or one session at the same moment, round after round. */
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <bpf/bpf.h>

#include "abi/pairs.h"
#include "cases/suites.h"
#include "kernel/opts.h"
#include "lib/case.h"
#include "lib/rig.h"

#define ROUNDS 30000
struct race {
	const struct rig *rig;
	struct bytes frames[2][2];		 /* by the CPU, and by whether the round is odd */
	bool (*is_sound)(const struct rig *rig); /* after each round, or NULL */
	struct bytes preludes[2];		 /* If they are set, one comes before each round. */
	cpu_set_t cpus;
	atomic_uint arrivals, runners, faults;
};

/* A barrier that sleeps would wake the two too far apart. */
static void meet(struct race *race, __u32 nth)
{
	race->arrivals++;
	while (race->arrivals < 2 * nth)
		;
}

static void take_cpu(const struct race *race, __u32 nth)
{
	cpu_set_t one;

	CPU_ZERO(&one);
	for (size_t cpu = 0; !CPU_COUNT(&one); cpu++)
		if (CPU_ISSET(cpu, &race->cpus) && !nth--)
			CPU_SET(cpu, &one);
	sched_setaffinity(0, sizeof(one), &one);
}

static void run_frame(struct race *race, struct bytes frame)
{
	EMPTY_OPTS(bpf_test_run_opts, run);

	run.data_in = frame.at;
	run.data_size_in = (__u32)frame.size;
	race->faults += bpf_prog_test_run_opts(race->rig->program, &run) != 0;
}

static void *run_rounds(void *context)
{
	struct race *race = context;
	const __u32 self = race->runners++;

	take_cpu(race, self);
	for (__u32 round = 0; round < ROUNDS; round++) {
		if (!self && race->preludes[0].size)
			run_frame(race, race->preludes[round % 2]);
		meet(race, 2 * round + 1);
		run_frame(race, race->frames[self][round % 2]);
		meet(race, 2 * round + 2);
		race->faults += !self && race->is_sound && !race->is_sound(race->rig);
	}
	return NULL;
}

/* Returns how many changes of locators were counted. */
static __u64 run_race(struct race *race)
{
	struct rig *rig = rig_get();
	struct lcaf_activity before, after;
	pthread_t threads[2];

	assert_int_equal(sched_getaffinity(0, sizeof(race->cpus), &race->cpus), 0);
	if (CPU_COUNT(&race->cpus) < 2)
		skip();
	race->rig = rig;
	rig_apply(rig, "{}");
	rig_forget_all(&rig->maps);
	for (size_t i = 0; i < 2; i++)
		rig_run(rig, race->frames[i][1], 1);
	assert_int_equal(maps_read_activity(&rig->maps, &before), 0);
	for (size_t i = 0; i < 2; i++)
		assert_int_equal(pthread_create(&threads[i], NULL, run_rounds, race), 0);
	for (size_t i = 0; i < 2; i++)
		pthread_join(threads[i], NULL);
	assert_int_equal(race->faults, 0);
	assert_int_equal(maps_read_activity(&rig->maps, &after), 0);
	return after.locator_changes - before.locator_changes;
}

static struct bytes registers_at(const char *router, struct bytes locator)
{
	return frame_from(router, map_register(record(iid(100, ip("10.0.0.1")), 32, locator)));
}

static void one_row_changes_once(void **state)
{
	const struct bytes a = registers_at(SENDER, ip("192.0.2.7")),
			   b = registers_at(SENDER, ip("2001:db8::7"));

	assert_int_equal(run_race(&(struct race){ .frames = { { a, b }, { a, b } } }), ROUNDS);
}

/* There are two lists, and each is in one row and has both its members. */
static bool has_two_whole_lists(const struct rig *rig)
{
	const int fd = rig->maps.fd[MAP_MEMBERS];
	struct lcaf_members_key key;
	struct lcaf_members members;
	size_t count = 0;

	for (; !bpf_map_get_next_key(fd, count ? &key : NULL, &key); count++)
		if (bpf_map_lookup_elem(fd, &key, &members) || members.rows != 1 ||
		    members.count != 2)
			return false;
	return count == 2;
}

static void two_rows_swap_their_lists(void **state)
{
	const struct bytes a = rle(level(0, ip("192.0.2.7")), level(0, ip("192.0.2.8"))),
			   b = rle(level(0, ip("192.0.2.8")), level(0, ip("192.0.2.9")));
	struct race race = {
		.frames = { { registers_at("192.0.2.1", a), registers_at("192.0.2.1", b) },
			    { registers_at("192.0.2.2", b), registers_at("192.0.2.2", a) } },
		has_two_whole_lists,
	};

	assert_int_equal(run_race(&race), 2 * ROUNDS);
}

static bool has_ended(const struct rig *rig)
{
	const struct lisp_ip router = { { 192, 0, 2, 1 }, AFI_IPV4 },
			     server = { { 192, 0, 2, 254 }, AFI_IPV4 };
	const __u32 slot = pair_slot(pair_hash(&router, &server), 0);
	struct lcaf_pair pair;

	return !bpf_map_lookup_elem(rig->maps.fd[MAP_PAIRS], &slot, &pair) &&
	       pair.tcp.spans[0].ended_ns && pair.tcp.ended_by[0] == SIDE_SERVER;
}

/* Data far from the last opens the next session. The router repeats it as the server resets. */
static void a_repeat_meets_a_reset(void **state)
{
	const struct bytes data = framed(42, 0, zeros(8)), reset = segment(NOTHING, 0, RST, true);
	const struct bytes a = segment(data, 1000), b = segment(data, 1U << 30);

	assert_int_equal(run_race(&(struct race){
				 .frames = { { reset, reset }, { a, b } }, has_ended, { a, b } }),
			 0);
}

/* Without "kernel:", which also runs under emulation. */
void add_two_cpus(void)
{
	TEST("two CPUs: the same new locator is one change", one_row_changes_once);
	TEST("two CPUs: a row that gives up a list does not take it from another",
	     two_rows_swap_their_lists);
	TEST("two CPUs: repeated data does not undo a session's end", a_repeat_meets_a_reset);
}
