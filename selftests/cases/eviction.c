// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Quiet live rows and sessions outlast any number of dead ones, with no loader and on every CPU. */
#include <sched.h>
#include <bpf/bpf.h>
#include <bpf/libbpf.h>

#include "cases/suites.h"
#include "lib/case.h"
#include "lib/engine.h"
#include "lib/rig.h"
#include "lib/samples.h"
#include "registry/rows.h"
#include "maps/work.h"

#define PER_SEGMENT 500
#define QUIET_ROWS 10000
#define PASSING_HOSTS 500000
#define IDLE_SESSIONS 4096
#define DEAD_SESSIONS 30000

struct trial {
	struct rig rig;
	cpu_set_t cpus;
	__u32 turn;
	struct sessions sessions;
	__u32 live;
};

/* With the default sizes, and the working space as `ip` leaves it. */
static void start(struct trial *b)
{
	struct working_space *work;

	rig_get();
	assert_int_equal(sched_getaffinity(0, sizeof(b->cpus), &b->cpus), 0);
	assert_int_equal(object_create_maps(&b->rig.maps, &(struct table_sizes){ { 0 } }), 0);
	work = work_open(&b->rig.maps);
	memset(work->tracker.queues, 0, sizeof(work->tracker.queues));
	work_close(&b->rig.maps, work);
	b->rig.object = object_open(&b->rig.maps);
	assert_non_null(b->rig.object);
	b->rig.program = object_load(b->rig.object);
	assert_true(b->rig.program > 0);
}

static void take_next_cpu(struct trial *b)
{
	cpu_set_t one;

	do
		b->turn = (b->turn + 1) % CPU_SETSIZE;
	while (!CPU_ISSET(b->turn, &b->cpus));
	CPU_ZERO(&one);
	CPU_SET(b->turn, &one);
	assert_int_equal(sched_setaffinity(0, sizeof(one), &one), 0);
}

static int count_live(const struct table_entry *entry, void *context)
{
	struct trial *b = context;

	b->live += row_deadline(&b->sessions, entry) == ~0ULL;
	return 0;
}

static void finish(struct trial *b, __u32 live, __u32 open)
{
	struct table_usage usage;

	assert_int_equal(sched_setaffinity(0, sizeof(b->cpus), &b->cpus), 0);
	assert_int_equal(sessions_read(&b->sessions, &b->rig.maps), 0);
	assert_int_equal(table_survey(&b->rig.maps, TABLE_REGISTRY, count_live, b, &usage), 0);
	bpf_object__close(b->rig.object);
	maps_close(&b->rig.maps);
	free(b->sessions.list.at);
	printf("# on %d CPUs: %u rows and %zu sessions at the end\n", CPU_COUNT(&b->cpus),
	       usage.entries, b->sessions.list.count);
	assert_int_equal(b->live, live);
	assert_int_equal(usage.evicted, 0);
	assert_int_equal(b->sessions.open, open);
	assert_int_equal(b->sessions.evicted, 0);
}

static struct bytes registration_of(__u32 host, __u32 ttl)
{
	return framed(17, 0,
		      map_register(patch(record(iid(1, ipv4_number(host)), 32, ip(SENDER)), 0,
					 u32(ttl))));
}

/* Of the hosts from @first on. Returns the sequence number that follows. */
static __u32 send_hosts(struct trial *b, __u32 seq, __u32 first, __u32 ttl)
{
	const struct bytes one = registration_of(0, ttl);
	static __u8 data[PER_SEGMENT * 100];

	for (__u32 i = 0; i < PER_SEGMENT; i++)
		memcpy(data + i * one.size, patch(one, one.size - 4 - 12 - 4, u32(first + i)).at,
		       one.size);
	rig_run(&b->rig, segment(raw(data, PER_SEGMENT * one.size), seq), 1);
	seq += PER_SEGMENT * (__u32)one.size;
	packets_free();
	return seq;
}

static void quiet_rows_stay(void **state)
{
	struct trial b = { .turn = 0 };
	__u32 seq = 1;

	start(&b);
	for (__u32 first = 0; first < QUIET_ROWS + PASSING_HOSTS; first += PER_SEGMENT) {
		take_next_cpu(&b);
		seq = send_hosts(&b, seq, first, 1440);
		if (first >= QUIET_ROWS)
			seq = send_hosts(&b, seq, first, 0);
	}
	finish(&b, QUIET_ROWS, 1);
}

static void idle_sessions_stay(void **state)
{
	struct trial b = { .turn = 0 };

	start(&b);
	for (__u32 i = 0; i < IDLE_SESSIONS + DEAD_SESSIONS; i++) {
		const struct text router = text_format("10.0.%u.%u", i >> 8, i & 255);

		if (i % 16 == 0)
			take_next_cpu(&b);
		rig_run(&b.rig,
			segment(registration_of(i, 1440), 1, i < IDLE_SESSIONS ? ACK : FIN,
				.router = router.s),
			1);
		packets_free();
	}
	finish(&b, IDLE_SESSIONS, IDLE_SESSIONS);
}

/*
 * Of 1,024 entries, 896 are usable. From 879 on, sessions that have not registered must go. The
 * handshake may be forged, so the router need not register again soon.
 */
static void reconnection_stays(void **state)
{
	struct lcaf_tcp_counters counts;
	struct engine engine;
	__u64 second = 1;

	assert_int_equal(
		engine_open(&engine, false, "{}", &(struct table_sizes){ .sessions = 1024 }), 0);
	for (__u32 i = 0; i < 896; i++) {
		const struct text router = text_format("10.0.%u.%u", i >> 8, i & 255);

		if (i == 880) {
			passes_at(&engine, second,
				  segment(NOTHING, 1U << 30, SYN, .router = "10.0.0.0"));
			passes_at(&engine, second,
				  segment(NOTHING, (1U << 30) + 1, .router = "10.0.0.0"));
			second += 60;
		}
		passes_at(&engine, second, segment(NOTHING, 0, SYN, .router = router.s));
		passes_at(&engine, second,
			  segment(registration_of(i, 1440), 1, .router = router.s));
	}
	passes_at(&engine, second,
		  segment(registration_of(0, 1440), (1U << 30) + 1, .router = "10.0.0.0"));
	assert_int_equal(maps_read_tcp(&engine.runner.maps, &counts), 0);
	engine_close(&engine);
	assert_int_equal(counts.sessions, 897);
	assert_int_equal(counts.joined, 0);
}

#define FLOOD_HOSTS 5000

static int note_oldest(const struct table_entry *entry, void *context)
{
	__u32 *oldest = context;

	*oldest = min_u32(*oldest, be16(entry->registration.eid.bytes + 2));
	return 0;
}

/* Any other order means that the insertions keep searching the queue for a dead row. */
static void flood_evicts_in_order(void **state)
{
	const struct table_sizes sizes = { .entries[TABLE_REGISTRY] = 1024 };
	struct table_usage usage;
	struct engine engine;
	__u32 oldest = FLOOD_HOSTS;

	assert_int_equal(engine_open(&engine, false, "{}", &sizes), 0);
	for (__u32 host = 0; host < FLOOD_HOSTS; host++)
		passes_at(&engine, 1, frame_of(sample_register(host, 1, 1)));
	assert_int_equal(
		table_survey(&engine.runner.maps, TABLE_REGISTRY, note_oldest, &oldest, &usage), 0);
	engine_close(&engine);
	assert_int_equal(usage.entries, 878);
	assert_int_equal(oldest, FLOOD_HOSTS - 878);
	assert_int_equal(usage.evicted, FLOOD_HOSTS - 878);
}

void add_eviction(void)
{
	TEST("host: in a table full of live UDP rows, a new one evicts the oldest",
	     flood_evicts_in_order);
	TEST("host: in a full table, a router that reconnects on its old ports keeps its session",
	     reconnection_stays);
	TEST("eviction: 10,000 quiet rows outlast 500,000 hosts that come and go", quiet_rows_stay);
	TEST("eviction: 4,096 idle sessions outlast 30,000 that have ended", idle_sessions_stay);
}
