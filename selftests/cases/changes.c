// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What the kernel reports of a row's changes: in events, and in the journal. */
#include <bpf/libbpf.h>

#include "cases/suites.h"
#include "lib/case.h"
#include "lib/engine.h"
#include "lib/samples.h"
#include "maps/journal.h"

#define ROWS 1024
#define RECORDS 100

static int note_arrival(void *sender, void *data, size_t size)
{
	const struct lcaf_event *event = data;

	if (event->reason == CHANGE_ARRIVAL)
		*(struct lisp_ip *)sender = event->sender;
	return 0;
}

/* The policy admits nobody, so each new row takes the place of the oldest stranger's. */
static void arrival_names_its_router(void **state)
{
	const struct table_sizes sizes = {
		.entries = { [TABLE_REGISTRY] = ROWS, [TABLE_ROUTER] = ROWS }
	};
	struct lisp_ip sender = { .afi = AFI_NONE };
	struct ring_buffer *ring;
	struct engine engine;

	assert_int_equal(engine_open(&engine, true, "{changes: log, sites: []}", &sizes), 0);
	ring = must(
		ring_buffer__new(engine.runner.maps.fd[MAP_EVENTS], note_arrival, &sender, NULL));
	for (__u32 host = 0; host < ROWS / 2; host++)
		passes_at(&engine, 1, frame_from("203.0.113.9", sample_register(host, 1, 1)));
	passes_at(&engine, 2,
		  segment(framed(17, 0, sample_register(ROWS, 1, 1)), 1, .router = "192.0.2.1"));
	ring_buffer__consume(ring);
	ring_buffer__free(ring);
	engine_close(&engine);
	assert_memory_equal(sender.bytes, ((__u8[]){ 192, 0, 2, 1 }), 4);
}

static int note_contest(const struct lcaf_change *change, void *hosts)
{
	if (change->interval_ns)
		((__u8 *)hosts)[change->key.eid.bytes[3] % RECORDS]++;
	return 0;
}

/* Another router has registered two of a long Register's hosts since it last came. */
static void only_contested_records(void **state)
{
	const struct table_sizes sizes = { .entries = {
						   [TABLE_REGISTRY] = ROWS, [KIND_IID] = ROWS } };
	const struct bytes all = frame_from("192.0.2.1", sample_register(0, RECORDS, 1));
	const __u8 expected[RECORDS] = { [1] = 1, [70] = 1 };
	__u8 contests[RECORDS] = { 0 };
	struct journal journal = { NULL };
	struct engine engine;

	assert_int_equal(engine_open(&engine, true, "{}", &sizes), 0);
	assert_int_equal(
		journal_open(&journal, &engine.runner.maps, 1 << 20, note_contest, contests), 0);
	passes_at(&engine, 1, all);
	passes_at(&engine, 10, frame_from("192.0.2.2", sample_register(1, 1, 1)));
	passes_at(&engine, 10, frame_from("192.0.2.2", sample_register(70, 1, 1)));
	passes_at(&engine, 20, all);
	assert_int_equal(journal_drain(&journal), 0);
	journal_close(&journal);
	engine_close(&engine);
	assert_memory_equal(contests, expected, RECORDS);
}

void add_changes(void)
{
	TEST("kernel: changes: an arrival names its router, and not the one whose row it displaces",
	     arrival_names_its_router);
	TEST("kernel: changes: only the records that another router has registered are contested",
	     only_contested_records);
}
