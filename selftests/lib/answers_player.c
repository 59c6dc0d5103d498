// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "lib/answers_player.h"

#include <stdlib.h>

#include "lib/check.h"
#include "lib/engine.h"
#include "lib/exchanges.h"
#include "lib/rig.h"
#include "maps/egress_state.h"
#include "policy/choice.h"
#include "registry/outages.h"
#include "registry/print_lookup.h"
#include "registry/print_peering.h"
#include "registry/print_row.h"
#include "registry/print_server.h"

#define START_NS (1000 * NSEC_PER_SEC)
#define STEPS_MAX 32

static struct engine engine;
static bool has_egress;
static struct address_choice routers_shown;

const char *way_name(enum way way)
{
	static const char *const names[WAYS] = { "host", "kernel", "host, outgoing",
						 "kernel: outgoing" };

	return names[way];
}

void answers_begin(enum way way, const char *policy)
{
	const struct table_sizes sizes = { .entries = { [TABLE_REGISTRY] = 8192 } };
	const bool in_kernel = way == IN_KERNEL || way == OUTGOING_IN_KERNEL;

	if (in_kernel)
		rig_get();
	if (in_kernel && engine.in_kernel) {
		rig_forget_all(&engine.runner.maps);
		assert_int_equal(engine_apply(&engine, policy ?: "{}"), 0);
	} else {
		engine_close(&engine);
		assert_int_equal(engine_open(&engine, in_kernel, policy ?: "{}", &sizes), 0);
	}
	has_egress = way >= OUTGOING_ON_HOST;
	if (has_egress)
		egress_state_begin(&engine.runner.maps, START_NS);
	else
		egress_state_end(&engine.runner.maps);
}

/* This host's addresses end in 252 or more. */
void answers_run(__u64 ns, struct bytes frame)
{
	const bool outgoing =
		has_egress && frame.at[frame.at[12] == 0x86 ? 14 + 23 : 14 + 15] >= 252;

	assert_true(engine_run(&engine, frame,
			       &(struct lcaf_dry_run){ START_NS + ns, .outgoing = outgoing }) > 0);
}

struct step {
	__u64 ms, index;
	struct bytes frame;
};

static int compare_steps(const void *left, const void *right)
{
	const struct step *a = left, *b = right;

	return a->ms != b->ms ? ORDER(a->ms, b->ms) : ORDER(a->index, b->index);
}

__u64 answers_play(const char *story)
{
	char *copy = must(strdup(story)), *rest = copy;
	struct step steps[STEPS_MAX];
	size_t count = 0;

	for (char *word; (word = strsep(&rest, " ")); count++) {
		steps[count] = (struct step){ strtoull(word, &word, 10), count };
		if (*word)
			steps[count].frame = exchange_frame(word + 1);
	}
	qsort(steps, count, sizeof(*steps), compare_steps);
	for (size_t i = 0; i + 1 < count; i++)
		answers_run(steps[i].ms * NSEC_PER_MSEC, steps[i].frame);
	free(copy);
	return steps[count - 1].ms * NSEC_PER_MSEC;
}

struct reading {
	struct printout printout;
	struct clock clock;
	struct sessions sessions;
	struct servers servers;
	struct peerings peerings;
	size_t count;
};

static struct emitter *next_line(struct reading *r)
{
	fputs(r->count++ ? "," : "", r->printout.e.out);
	return &r->printout.e;
}

static int print_row(const struct table_entry *entry, void *context)
{
	struct reading *r = context;
	const struct table_entry dated = row_at(&r->sessions, entry, r->clock.now_ns);
	struct row_answers answers;

	row_answers(&answers, &r->servers, &r->sessions, &r->peerings, entry);
	emit_registration(next_line(r), &dated, &answers, &(members_table){ NULL, 0 }, &r->clock);
	return 0;
}

static void print_rows(struct reading *r)
{
	assert_int_equal(table_each(&engine.runner.maps, TABLE_REGISTRY, print_row, r), 0);
}

static void print_servers(struct reading *r)
{
	for (size_t i = 0; i < r->servers.list.count; i++)
		emit_server(next_line(r), &r->servers, &r->servers.list.at[i], &r->clock);
}

static void print_sessions(struct reading *r)
{
	for (size_t i = 0; i < r->peerings.list.count; i++)
		if (address_choice_has(&routers_shown, &r->peerings.list.at[i].pair.router))
			emit_peering(next_line(r), &r->servers, &r->peerings.list.at[i], &r->clock);
}

static void print_lookups(struct reading *r)
{
	struct lookups lookups = { { NULL, 0 } };

	assert_int_equal(lookups_read(&lookups, &engine.runner.maps, &r->servers), 0);
	for (size_t i = 0; i < lookups.list.count; i++)
		emit_lookup(next_line(r), &r->servers, &lookups.list.at[i], &r->clock);
	free(lookups.list.at);
}

void answers_read_servers(struct servers *servers, __u64 ns)
{
	assert_int_equal(servers_read(servers, &engine.runner.maps, START_NS + ns), 0);
	assert_int_equal(servers_count_overdue(servers, &engine.runner.maps), 0);
}

static void expect(__u64 ns, void (*print)(struct reading *r), const char *expected)
{
	struct reading r = { .clock = { START_NS + ns, START_NS + ns } };

	if (!expected)
		return;
	assert_int_equal(sessions_read(&r.sessions, &engine.runner.maps), 0);
	answers_read_servers(&r.servers, ns);
	assert_int_equal(outages_read(&r.peerings, &engine.runner.maps, &r.sessions, &r.servers),
			 0);
	fputc('[', printout_begin(&r.printout, &format_json)->out);
	print(&r);
	fputc(']', r.printout.e.out);
	free(r.peerings.list.at);
	free(r.sessions.list.at);
	free(r.servers.list.at);
	assert_json(printout_json(&r.printout), expected);
}

void expect_rows(__u64 ns, const char *expected)
{
	expect(ns, print_rows, expected);
}

void expect_servers(__u64 ns, const char *expected)
{
	expect(ns, print_servers, expected);
}

void expect_sessions_of(const char *routers, __u64 ns, const char *expected)
{
	assert_true(address_choice_parse(&routers_shown, routers));
	expect(ns, print_sessions, expected);
}

void expect_lookups(__u64 ns, const char *expected)
{
	expect(ns, print_lookups, expected);
}

void answers_run_many(const char *spec, __u32 first, __u32 count, __u64 from_ns, __u64 interval_ns)
{
	const struct bytes one = exchange_frame(spec);
	const size_t nonce_at =
		one.at[14 + 20 + 8] == 0x80 ? 2 * (20 + 8) + 14 + 4 + 4 : 20 + 8 + 14 + 4;
	__u8 frame[256];

	memcpy(frame, one.at, one.size);
	for (__u32 i = 0; i < count; i++) {
		*(wire32 *)(frame + nonce_at) = first + i;
		answers_run(from_ns + i * interval_ns, (struct bytes){ frame, one.size });
	}
}
