// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Two IPv6 servers are two, and what release 1.2.0 has stored of one stays in use. */
#include <unistd.h>
#include <bpf/libbpf.h>

#include "cases/suites.h"
#include "kernel/policy_map.h"
#include "lib/answers_player.h"
#include "lib/case.h"
#include "lib/exchanges.h"
#include "lib/release.h"
#include "lib/rig.h"
#include "registry/rows.h"

#define ROUTER "2001:db8:9::9"
/* The exclusive or of their four words is the same. */
#define FIRST "2001:db8:0:1::1"
#define SECOND "2001:db8:0:2::2"

static struct bytes of_session(const char *server, __u32 port, struct tcp_header header,
			       struct bytes data)
{
	header.router = ROUTER;
	header.port = port;
	return patch(tcp_frame(header, data), header.from_server ? 14 + 8 : 14 + 24,
		     tail(ip(server), 2));
}

static struct bytes registration(__u32 host, __u32 ttl)
{
	return framed(17, 0,
		      map_register(patch(record(iid(100, ipv4_number(host)), 32, ip(SENDER)), 0,
					 u32(ttl))));
}

static struct bytes nth_of_session(__u32 port, __u32 nth, struct bytes data)
{
	return of_session(FIRST, port, (struct tcp_header){ 1 + nth * (__u32)data.size }, data);
}

static void one_accepts_and_one_rejects(void **state)
{
	const struct bytes prefix = cat(u8(32), iid(100, ipv4_number(1)));
	const struct tcp_header asks = { 1 }, answers = { 1, .from_server = true };

	answers_begin(*(bool *)*state ? IN_KERNEL : ON_HOST, NULL);
	answers_run(1, of_session(FIRST, 40000, asks, registration(1, 1440)));
	answers_run(2, of_session(FIRST, 40000, answers, framed(18, 0, prefix)));
	answers_run(3, of_session(SECOND, 40001, asks, registration(1, 1440)));
	answers_run(4,
		    of_session(SECOND, 40001, answers, framed(19, 0, cat(u8(1), u16(0), prefix))));
	expect_rows(1000 * NSEC_PER_SEC, "[{'state':'live','answer':'accepted'}]");
}

static void withdrawn_from_one(void **state)
{
	answers_begin(*(bool *)*state ? IN_KERNEL : ON_HOST, NULL);
	expect_rows(answers_play("0@register," ROUTER ",7,1," FIRST " 1@register," ROUTER
				 ",8,1," SECOND " 2@withdraw," ROUTER ",9,1," SECOND " 3"),
		    "[{'state':'live'}]");
}

struct survey {
	struct sessions sessions;
	char rows[8]; /* by the host: w is withdrawn, o is held by an open session, and e will
			 expire */
};

static int note_row(const struct table_entry *entry, void *context)
{
	struct survey *s = context;

	s->rows[entry->registration.eid.bytes[3] % sizeof(s->rows)] =
		(char)(entry->row.state == STATE_WITHDRAWN	  ? 'w' :
		       row_deadline(&s->sessions, entry) == ~0ULL ? 'o' :
								    'e');
	return 0;
}

static void expect_survey(const struct rig *rig, const char *rows, size_t open_sessions)
{
	struct survey s = { .rows = "" };

	assert_int_equal(sessions_read(&s.sessions, &rig->maps), 0);
	assert_int_equal(table_each(&rig->maps, TABLE_REGISTRY, note_row, &s), 0);
	free(s.sessions.list.at);
	assert_string_equal(s.rows, rows);
	assert_int_equal(s.sessions.open, open_sessions);
}

static void upgrade_keeps_them(void **state)
{
	const char *const shedding = "{mode: enforce, flood: {trusted: [192.0.2.1], others: 1/h}}";
	struct rig rig = { .object = NULL };

	rig_get();
	rig.program = release_load("1.2.0", &rig.maps, rig_sizes());
	if (rig.program == -ENOENT)
		skip();
	assert_true(rig.program > 0);
	for (__u32 host = 0; host < 3; host++)
		rig_run(&rig, nth_of_session(40000, host, registration(host, 1440)), 1);
	rig_run(&rig, exchange_frame("register," ROUTER ",7,3," FIRST), 1);
	close(rig.program);
	assert_int_equal(object_create_maps(&rig.maps, rig_sizes()), 0);
	rig.object = must(object_open(&rig.maps));
	rig.program = object_load(rig.object);
	expect_survey(&rig, "oooe", 1);

	/* The session goes on, also in a flood, and a withdrawal finds what it withdraws. */
	assert_int_equal(policy_map_apply(&rig.maps, rig_compile(shedding)), 0);
	assert_int_equal(rig_run(&rig, frame_from("192.0.2.9", map_reply(NOTHING)), 2), XDP_DROP);
	assert_int_equal(rig_run(&rig, nth_of_session(40000, 3, registration(0, 0)), 1), XDP_PASS);
	assert_int_equal(policy_map_apply(&rig.maps, rig_compile("{}")), 0);
	rig_run(&rig, exchange_frame("withdraw," ROUTER ",8,3," FIRST), 1);
	expect_survey(&rig, "woow", 1);

	/* What comes over UDP meanwhile is of the session's server. */
	rig_run(&rig, exchange_frame("register," ROUTER ",9,0.0.0.4," FIRST), 1);
	rig_run(&rig, nth_of_session(40000, 4, registration(4, 0)), 1);
	expect_survey(&rig, "wooww", 1);

	/* The router reboots. Its new session ends the old one, and takes over its rows. */
	rig_run(&rig, of_session(FIRST, 40001, (struct tcp_header){ 0, SYN }, NOTHING), 1);
	rig_run(&rig, nth_of_session(40001, 0, registration(1, 0)), 1);
	expect_survey(&rig, "wweww", 1);
	bpf_object__close(rig.object);
	maps_close(&rig.maps);
}

void add_server_ids(void)
{
	static const struct engine_test tests[] = {
		{ "over TCP, one accepts and the other rejects", one_accepts_and_one_rejects },
		{ "over UDP, a withdrawal from one leaves the other", withdrawn_from_one },
	};

	tests_add_for_both("IPv6 servers", tests, ARRAY_SIZE(tests));
	TEST("IPv6 servers: the sessions and rows of 1.2.0 stay in use", upgrade_keeps_them);
}
