// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "lib/history_player.h"

#include "history/print.h"
#include "history/prune.h"
#include "history/recorder.h"
#include "history/stored_moves.h"
#include "lib/case.h"
#include "lib/engine.h"
#include "lib/exchanges.h"
#include "lib/rig.h"
#include "registry/rows.h"

#define BOOT_SECONDS 1000 /* before each story's first, on the monotonic clock */
#define SMALL_JOURNAL (1 << 16)

static struct engine engine;
static struct store store;
static struct recorder recorder;
static struct clock clock_of_story;
static __u32 boots;
static char said[4096];

void history_set_second(__s64 second)
{
	const __u64 now_ns = (__u64)(BOOT_SECONDS + second) * NSEC_PER_SEC;

	clock_of_story.epoch_ns += now_ns - clock_of_story.now_ns;
	clock_of_story.now_ns = now_ns;
}

static void start_listening(void)
{
	assert_int_equal(recorder_listen(&recorder,
					 &(struct recorder_setup){
						 &store, &engine.runner.maps, SMALL_JOURNAL,
						 text_format("%u", boots), &clock_of_story }),
			 0);
}

static void start_recorder(void)
{
	if (!recorder.with.store)
		start_listening();
	assert_int_equal(recorder_catch_up(&recorder), 0);
}

static void begin_new_history(void)
{
	recorder_close(&recorder);
	store_close(&store);
	assert_int_equal(store_open_in_memory(&store), 0);
}

/* As in new maps, what is gone does not look evicted. */
static void forget_everything(void)
{
	const struct maps *maps = &engine.runner.maps;
	struct lcaf_tcp_counters tcp = { 0 };
	struct lcaf_counters counters = { 0 };

	rig_forget_all(maps);
	assert_int_equal(maps_read_counters(maps, &counters) ?: maps_read_tcp(maps, &tcp), 0);
	maps_write_element(maps, MAP_CLEARED, TABLE_REGISTRY, &counters.inserted[TABLE_REGISTRY]);
	maps_write_element(maps, MAP_CLEARED, CLEARED_SESSIONS,
			   &(__u64){ tcp.promoted - tcp.demoted });
	boots++;
}

struct store *history_begin(bool in_kernel)
{
	if (in_kernel)
		rig_get();
	begin_new_history();
	if (!in_kernel || !engine.in_kernel) {
		engine_close(&engine);
		assert_int_equal(engine_open(&engine, in_kernel, "{}",
					     &(struct table_sizes){ .entries[TABLE_REGISTRY] =
									    in_kernel ? 4096 : 0 }),
				 0);
	} else {
		forget_everything();
	}
	clock_of_story = (struct clock){ BOOT_SECONDS * NSEC_PER_SEC, FIRST_SECOND * NSEC_PER_SEC };
	start_recorder();
	return &store;
}

void history_arrive(struct bytes frame)
{
	assert_int_equal(
		engine_run(&engine, frame, &(struct lcaf_dry_run){ clock_of_story.now_ns }),
		XDP_PASS);
}

static struct bytes session_step(const char *spec)
{
	char *rest;
	const __u32 router = (__u32)strtoul(spec + strlen("tcp,"), &rest, 10),
		    port = (__u32)strtoul(rest + 1, &rest, 10);
	const __u32 index = (__u32)strtoul(rest + 1, &rest, 10),
		    eid = (__u32)strtoul((strchr(rest, '=') ?: "=0") + 1, NULL, 10);
	const struct bytes one = record(iid(100, ipv4_number(0xc6336400 + eid)), 32,
					ipv4_number(0xc0000200 + (rest[1] == 'o' ? 99 : router)));
	const struct bytes message =
		framed(17, 0, map_register(rest[1] == 'd' ? patch(one, 0, u32(0)) : one));
	const __u32 flags = rest[1] == 's' ? SYN : rest[1] == 'f' ? FIN : ACK;

	return segment(flags == ACK ? message : NOTHING,
		       .seq = index * (__u32)message.size - (flags == SYN), .flags = flags,
		       .router = format("192.0.2.%u", router), .port = port);
}

static void act(const char *what)
{
	if (!strcmp(what, "stop"))
		recorder_close(&recorder);
	else if (!strcmp(what, "start"))
		start_recorder();
	else if (!strcmp(what, "listen"))
		start_listening();
	else if (!strcmp(what, "erase"))
		begin_new_history();
	else if (!strcmp(what, "reboot"))
		forget_everything();
	else if (!strcmp(what, "sweep"))
		assert_int_equal(recorder_turn(&recorder, true), 0);
	else if (!strcmp(what, "link-down") || !strcmp(what, "link-up"))
		recorder.with.blindness = strcmp(what, "link-up") ? CAUSE_LINK_DOWN : 0;
	else if (!strcmp(what, "detached"))
		recorder.with.blindness = CAUSE_DETACHED;
	else if (!strncmp(what, "back=", strlen("back=")))
		clock_of_story.epoch_ns -=
			(__u64)(__s64)(strtod(what + strlen("back="), NULL) * NSEC_PER_SEC);
	else
		history_arrive(strncmp(what, "tcp,", strlen("tcp,")) ? exchange_frame(what) :
								       session_step(what));
}

void history_turn(bool sweep)
{
	log_silence(true);
	assert_int_equal(recorder_turn(&recorder, sweep), 0);
	log_silence(false);
}

void history_play(const char *steps)
{
	char *copy = must(strdup(steps)), *rest;

	log_silence(true);
	for (char *step = strtok_r(copy, " ", &rest); step; step = strtok_r(NULL, " ", &rest)) {
		history_set_second(strtoll(step, &step, 10));
		act(step + 1);
		if (recorder.with.store && sqlite3_get_autocommit(store.db))
			assert_int_equal(recorder_turn(&recorder, false), 0);
	}
	assert_int_equal(recorder_turn(&recorder, true), 0);
	log_silence(false);
	free(copy);
}

__printf(1, 2) static void say(const char *pattern, ...)
{
	va_list args;

	va_start(args, pattern);
	vsnprintf(said + strlen(said), sizeof(said) - strlen(said), pattern, args);
	va_end(args);
}

static struct text text_of_key(const struct lcaf_registry_key *key)
{
	return text_format("%u@%u", key->eid.bytes[3], key->sender.bytes[3]);
}

/* Through its JSON, so that the names are tested too. */
static int say_line(const struct line *line, void *context)
{
	struct printout p;
	struct json_object *json, *reason;

	emit_line(printout_begin(&p, &format_json), line);
	json = printout_json(&p);
	reason = json_object_object_get(json, "reason");
	say("%s%lld:%s", *said ? " " : "", line->time_us / USEC_PER_SEC - FIRST_SECOND,
	    json_object_get_string(json_object_object_get(json, "change")));
	if (line->kind == LINE_GAP)
		say(":%lld", line->until_us / USEC_PER_SEC - FIRST_SECOND);
	else
		say(":%s", text_of_key(&line->entry.registration).s);
	say("%s%s%s", reason ? ":" : "", reason ? json_object_get_string(reason) : "",
	    line->approximate ? "~" : "");
	json_object_put(json);
	return 0;
}

const char *history_lines(const struct row_filter *filter, __s64 since, struct page *page)
{
	*said = '\0';
	assert_int_equal(
		lines_each(&store, filter,
			   (struct period){ (FIRST_SECOND + since) * USEC_PER_SEC, INT64_MAX },
			   page, say_line, NULL),
		0);
	return said;
}

const char *history_moves(__s64 since)
{
	struct moves moves;

	*said = '\0';
	moves_open(&moves);
	assert_int_equal(moves_read(&moves, &store, &(struct row_filter){ NULL },
				    (FIRST_SECOND + since) * USEC_PER_SEC, true),
			 0);
	for (const struct move *m = moves.list.at; m && m < moves.list.at + moves.list.count; m++)
		if (move_stands(m, (__s64)(clock_of_story.epoch_ns / NSEC_PER_USEC)))
			say("%s%lld:%u>%u%s", *said ? " " : "",
			    m->time_us / USEC_PER_SEC - FIRST_SECOND, m->from.bytes[3],
			    m->key.sender.bytes[3], m->is_withdrawn ? "w" : "");
	moves_close(&moves);
	return said;
}

static int say_if_live(const struct line *line, void *context)
{
	if (leaves_live(line->kind))
		say("%s%s", *said ? " " : "", text_of_key(&line->entry.registration).s);
	return 0;
}

const char *history_live_at(__s64 second)
{
	const __s64 time_us = (FIRST_SECOND + second) * USEC_PER_SEC;
	const struct coverage coverage = coverage_at(&store, time_us);

	*said = '\0';
	if (!coverage.epoch)
		return "too early";
	assert_int_equal(rows_each_at(&store, &(struct row_filter){ NULL }, coverage.epoch, time_us,
				      say_if_live, NULL),
			 0);
	return said;
}

/* In a set order, which the table's is not. */
const char *history_held(void)
{
	struct sessions sessions = { { NULL, 0 } };

	*said = '\0';
	assert_int_equal(sessions_read(&sessions, &engine.runner.maps), 0);
	for (__u8 i = 0; i < 100; i++) {
		struct table_entry entry = {
			.registration = { 100, 32, 32,
					  .eid = { AFI_IPV4, 4, 0, { 198, 51, 100, i / 10 } },
					  .sender = { { 192, 0, 2, i % 10 }, AFI_IPV4 } }
		};

		if (maps_find(&engine.runner.maps, TABLE_REGISTRY, &entry.key, &entry.row) &&
		    row_state_at(&sessions, &entry, clock_of_story.now_ns) == STATE_LIVE)
			say("%s%s:%s", *said ? " " : "", text_of_key(&entry.registration).s,
			    row_is_remembered(&entry.row) ? "remembered" : "live");
	}
	free(sessions.list.at);
	return said;
}

size_t history_prune_before(__s64 second)
{
	return prune_by_age(&store, (FIRST_SECOND + second) * USEC_PER_SEC,
			    (__s64)(clock_of_story.epoch_ns / NSEC_PER_USEC), 1000);
}
