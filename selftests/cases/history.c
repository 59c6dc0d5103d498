// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What the history says after each story. */
#include <time.h>

#include "cases/suites.h"
#include "history/prune.h"
#include "lib/case.h"
#include "lib/exchanges.h"
#include "lib/history_player.h"

struct history_story {
	const char *title;
	const char *steps, *lines, *held; /* as in lib/history_player.h; @held may be NULL */
	bool kernel_only, in_kernel;
};

static void tells_story(void **state)
{
	const struct history_story *s = *state;

	history_begin(s->in_kernel);
	history_play(s->steps);
	assert_string_equal(history_lines(&(struct row_filter){ NULL }, -FIRST_SECOND, NULL),
			    s->lines);
	if (s->held)
		assert_string_equal(history_held(), s->held);
}

#define SESSION "1@tcp,1,2000,0,syn 1@tcp,1,2000,0,up=7 1@tcp,1,2000,1,up=8 "
#define REBOOT SESSION "10@sweep 10@stop 20@reboot 20@start "
#define BEFORE "1:arrival:7@1 1:arrival:8@1 10:gap:20:not-recording"

/* clang-format off */
static const struct history_story stories[] = {
{ "a move; refreshes are no lines", "1@unasked,1,1,7 5@unasked,1,1,7 9@unasked,2,1,7 10@withdraw,1,1,7 11@withdraw,1,1,7",
  "1:arrival:7@1 9:arrival:7@2 10:withdrawal:7@1" },
{ "an expiry has its own time, however late the sweep", "1@unasked,1,1,7 61@unasked,1,1,7 5000@sweep 6000@sweep", "1:arrival:7@1 241:expiry:7@1" },
{ "... or if the router is back before any", "1@unasked,1,1,7 61@unasked,1,1,7 500@unasked,1,1,7", "1:arrival:7@1 241:expiry:7@1 500:arrival:7@1" },
{ "... and then a withdrawal ends nothing", "1@unasked,1,1,7 500@withdraw,1,1,7", "1:arrival:7@1 181:expiry:7@1" },
{ "over TCP: other locators, and the session's end", SESSION "900@tcp,1,2000,2,over=7 901@tcp,1,2000,3,down=8 1000@tcp,1,2000,4,fin 2000@sweep",
  "1:arrival:7@1 1:arrival:8@1 900:locators:7@1 901:withdrawal:8@1 1180:expiry:7@1" },
{ "a Reject", "1@syn,1,0,7 1@registration,1,0,7 2@reject,1,0,7", "1:arrival:7@1 2:refusal:7@1:rejected-site" },
{ "a gap, and then the differences", SESSION "2@unasked,2,1,5 10@sweep 10@stop 11@tcp,1,2000,2,over=7 12@tcp,1,2000,3,down=8 13@tcp,1,2000,4,up=9 "
  "14@tcp,1,2000,5,up=6 15@tcp,1,2000,6,down=6 300@start",
  "1:arrival:7@1 1:arrival:8@1 2:arrival:5@2 10:gap:300:not-recording 11:locators:7@1~ 12:withdrawal:8@1~ 13:arrival:9@1~ 182:expiry:5@2" },
{ "a restart doubles nothing", SESSION "10@sweep 10@stop 20@start 30@stop 40@start", BEFORE " 20:gap:40:not-recording" },
{ "a gap lasts until the comparison, and a host that leaves before that has its lines",
  "10@sweep 10@stop 12@unasked,1,1,7 20@listen 21@withdraw,1,1,7 21@withdraw,1,1,8 22@start",
  "10:gap:22:not-recording 12:arrival:7@1~ 21:withdrawal:7@1" },
{ "... also at the very first start", "1@erase 12@unasked,1,1,7 20@listen 21@withdraw,1,1,7 22@start",
  "20:arrival:7@1~ 20:gap:22:not-recording 21:withdrawal:7@1" },
{ "... which is no gap if nothing changes meanwhile", "1@erase 12@unasked,1,1,7 20@listen 22@start", "20:arrival:7@1~" },
{ "a link that is down is a gap, and an expiry that it may have caused is not exact",
  "1@unasked,1,1,7 10@sweep 11@link-down 200@sweep 300@unasked,2,1,8 301@link-up 500@sweep",
  "1:arrival:7@1 10:gap:300:link-down 181:expiry:7@1:link-down~ 300:arrival:8@2 480:expiry:8@2" },
{ "... also if that comes after it", "1@unasked,1,1,7 10@sweep 170@link-down 171@link-up 500@sweep",
  "1:arrival:7@1 10:gap:170:link-down 181:expiry:7@1:link-down~" },
{ "each outage is a gap of its own", "10@link-down 11@link-down 12@detached 13@link-up 20@sweep 21@detached 22@link-up",
  "0:gap:11:link-down 11:gap:12:detached 20:gap:21:detached" },
{ "a clock that is set back keeps the order", "100@unasked,1,1,7 110@back=50 120@unasked,2,1,7 130@withdraw,1,1,7",
  "100:arrival:7@1 70:arrival:7@2 80:withdrawal:7@1" },
{ "... and one that is only trimmed ends no row before it has begun", "100@unasked,1,1,7 100@back=0.5 100@withdraw,1,1,7", "100:arrival:7@1 100:withdrawal:7@1" },
{ "after a reboot, TCP rows are remembered, and UDP rows are not", SESSION "2@unasked,2,1,5 10@sweep 10@stop 20@reboot 20@start 9000@sweep",
  "1:arrival:7@1 1:arrival:8@1 2:arrival:5@2 10:gap:20:not-recording 20:expiry:5@2:forgotten~", "7@1:remembered 8@1:remembered", true },
{ "... also after a second one", REBOOT "30@sweep 30@stop 40@reboot 40@start", BEFORE " 30:gap:40:not-recording", "7@1:remembered 8@1:remembered", true },
{ "... but not those of a session that has ended", SESSION "5@tcp,1,2000,2,fin 10@sweep 10@stop 20@reboot 20@start",
  BEFORE " 20:expiry:7@1:forgotten~ 20:expiry:8@1:forgotten~", "", true },
{ "... or that was opened anew before the daemon started", SESSION "10@sweep 10@stop 20@reboot 20@tcp,1,2001,0,syn 20@tcp,1,2001,0,up=7 20@start",
  BEFORE " 20:expiry:8@1:forgotten~", "7@1:live", true },
{ "a remembered row becomes live by its next record", REBOOT "30@tcp,1,2000,2,up=7", BEFORE, "7@1:live 8@1:remembered", true },
{ "... ends by a withdrawal", REBOOT "30@tcp,1,2000,2,down=7", BEFORE " 30:withdrawal:7@1", "8@1:remembered", true },
{ "... by a move", REBOOT "30@unasked,2,1,7", BEFORE " 30:arrival:7@2 30:withdrawal:7@1:moved~", "7@2:live 8@1:remembered", true },
{ "... by a move before the daemon has started", SESSION "10@sweep 10@stop 20@reboot 21@unasked,2,1,7 30@start",
  "1:arrival:7@1 1:arrival:8@1 10:gap:30:not-recording 21:arrival:7@2~ 21:withdrawal:7@1:moved~", "7@2:live 8@1:remembered", true },
{ "... by a move while it is restarted", REBOOT "30@sweep 30@stop 35@unasked,2,1,7 40@start",
  BEFORE " 30:gap:40:not-recording 35:arrival:7@2~ 35:withdrawal:7@1:moved~", "7@2:live 8@1:remembered", true },
{ "... but not by a further holder of a shared address", SESSION "2@tcp,2,2000,0,syn 2@tcp,2,2000,0,up=7 10@sweep 10@stop 20@reboot 20@start 30@unasked,3,1,7",
  "1:arrival:7@1 1:arrival:8@1 2:arrival:7@2 10:gap:20:not-recording 30:arrival:7@3", "7@1:remembered 7@2:remembered 7@3:live 8@1:remembered", true },
{ "... nor by one that shared it before", SESSION "2@unasked,2,1,7 10@sweep 10@stop 20@reboot 20@start 30@stop 31@start 40@unasked,2,1,7",
  "1:arrival:7@1 1:arrival:8@1 2:arrival:7@2 10:gap:20:not-recording 20:expiry:7@2:forgotten~ 20:gap:31:not-recording 40:arrival:7@2",
  "7@1:remembered 7@2:live 8@1:remembered", true },
{ "a remembered row ends by a FIN", REBOOT "30@tcp,1,2000,2,down=8 40@tcp,1,2000,3,fin 300@sweep", BEFORE " 30:withdrawal:8@1 220:expiry:7@1", "", true },
{ "... by a new session", REBOOT "30@tcp,1,2001,0,syn 30@tcp,1,2001,0,up=7 300@sweep", BEFORE " 210:expiry:8@1", "7@1:live", true },
{ "... also on the same port", REBOOT "30@tcp,1,2000,0,syn 30@tcp,1,2000,0,up=7 300@sweep", BEFORE " 210:expiry:8@1", "7@1:live", true },
{ "it is remembered with the session that it had last", SESSION "5@tcp,1,2001,0,syn 5@tcp,1,2001,0,up=7 5@tcp,1,2001,1,up=8 10@sweep 10@stop "
  "20@reboot 20@start 30@tcp,1,2001,2,down=8 300@sweep", BEFORE " 30:withdrawal:8@1", "7@1:remembered", true },
};
/* clang-format on */

#define MOVES \
	"1@unasked,1,1,7 2@unasked,3,1,0/25 9@unasked,2,1,7 10@withdraw,1,1,7 20@sweep 20@stop 30@start 40@unasked,1,1,200"

static void answers_questions(void **state)
{
	struct eid_query host;
	struct prefix senders;
	struct page page = { .offset = 1, .limit = 2, .newest_first = true };
	struct store *store = history_begin(false);

	history_play(MOVES);
	query_parse(&host, "198.51.100.7");
	parse_prefix("192.0.2.2/31", &senders);
	assert_string_equal(
		history_lines(&(struct row_filter){ &host }, 0, NULL),
		"1:arrival:7@1 2:arrival:0@3 9:arrival:7@2 10:withdrawal:7@1 20:gap:30:not-recording");
	assert_string_equal(
		history_lines(&(struct row_filter){ .sender.prefix = senders }, 3, NULL),
		"9:arrival:7@2 20:gap:30:not-recording");
	assert_string_equal(
		history_lines(&(struct row_filter){ .instances = { true, 0, 99 } }, 0, NULL),
		"20:gap:30:not-recording");
	assert_string_equal(history_lines(&(struct row_filter){ NULL }, 25, NULL),
			    "20:gap:30:not-recording 40:arrival:200@1");
	assert_string_equal(history_lines(&(struct row_filter){ NULL }, 0, &page),
			    "20:gap:30:not-recording 10:withdrawal:7@1");
	assert_string_equal(history_live_at(-1), "too early");
	assert_string_equal(history_live_at(9), "7@1 0@3 7@2");
	assert_string_equal(history_live_at(10), "0@3 7@2");
	assert_int_equal(coverage_at(store, (FIRST_SECOND + 25) * USEC_PER_SEC).gap_us,
			 (FIRST_SECOND + 20) * USEC_PER_SEC);
	assert_int_equal(coverage_at(store, (FIRST_SECOND + 30) * USEC_PER_SEC).gap_us, 0);
}

static void pages_make_the_whole(void **state)
{
	struct eid_query host;
	const struct row_filter filters[] = { { NULL }, { &host } };

	history_begin(false);
	history_play(
		MOVES
		" 41@stop 42@start 43@unasked,1,1,7 50@back=30 51@withdraw,1,1,7 52@link-down 53@withdraw,2,1,7");
	query_parse(&host, "198.51.100.7");
	for (size_t i = 0; i < 2 * ARRAY_SIZE(filters); i++) {
		const struct row_filter *filter = &filters[i / 2];
		char *whole = strdup(history_lines(filter, 0, &(struct page){ 0, 99, i % 2 })),
		     *rest = whole;
		size_t offset = 0;

		for (const char *line; (line = strsep(&rest, " ")); offset++) {
			struct page page = { offset, 1, i % 2 };

			assert_string_equal(history_lines(filter, 0, &page), line);
			assert_int_equal(page.offered > offset + 1, rest != NULL);
		}
		assert_int_equal(offset, filter->eid ? 10 : 11);
		free(whole);
	}
}

static void takes_the_later_time(void **state)
{
	history_begin(false);
	history_play("10@unasked,1,1,7 100@unasked,2,1,8 110@back=50 120@withdraw,1,1,7");
	assert_string_equal(history_live_at(50), "7@1");
	assert_string_equal(history_live_at(65), "7@1 8@2");
	assert_string_equal(history_live_at(100), "8@2");
}

static void survives_a_wrong_date(void **state)
{
	static const char *const corrections[] = { "131@back=-86400",
						   "131@stop 132@back=-86400 133@start" };

	for (size_t i = 0; i < ARRAY_SIZE(corrections); i++) {
		history_begin(false);
		history_play(
			"10@unasked,1,1,7 100@withdraw,1,1,7 100@unasked,2,1,7 130@back=86400");
		history_play(corrections[i]);
		assert_string_equal(history_live_at(50), "7@1");
		assert_string_equal(history_live_at(110), "7@2");
	}
}

static void prunes_past_a_wrong_date(void **state)
{
	history_begin(false);
	history_play(
		"10@back=-86400 11@unasked,1,1,7 12@back=86400 20@unasked,1,1,8 40@unasked,1,1,9");
	assert_int_equal(history_prune_before(11), 0);
	assert_int_equal(history_prune_before(30), 2);
	history_begin(false);
	history_play(
		"10@unasked,1,1,7 11@back=86400 12@unasked,1,1,8 13@stop 14@back=-86400 15@start");
	assert_int_equal(history_prune_before(5), 0);
}

static void prunes_and_still_knows(void **state)
{
	struct store *store = history_begin(false);

	history_play(MOVES);
	assert_int_equal(history_prune_before(15), 4);
	assert_string_equal(history_lines(&(struct row_filter){ NULL }, 0, NULL),
			    "20:gap:30:not-recording 40:arrival:200@1");
	assert_string_equal(history_live_at(9), "too early");
	assert_string_equal(history_live_at(15), "0@3 7@2");
	assert_int_equal(store_run(store, "SELECT count(*) FROM registration"), 3);
	history_play("50@withdraw,2,1,7");
	assert_string_equal(history_live_at(45), "0@3 7@2 200@1");
	assert_int_equal(history_prune_before(60), 3);
	assert_string_equal(history_live_at(50), "0@3 200@1");
	assert_int_equal(store_run(store, "SELECT count(*) FROM sample"), 0);
}

static void knows_a_gap_that_goes_on(void **state)
{
	struct store *store = history_begin(false);

	history_play("10@sweep 11@link-down 20@sweep");
	assert_int_equal(coverage_at(store, (FIRST_SECOND + 22) * USEC_PER_SEC).gap_cause,
			 CAUSE_LINK_DOWN);
	history_play("21@link-up");
	assert_int_equal(coverage_at(store, (FIRST_SECOND + 22) * USEC_PER_SEC).gap_cause, 0);
}

static void prunes_within_a_long_gap(void **state)
{
	struct store *store = history_begin(false);

	history_play("1@link-down 10@unasked,1,1,7 20@withdraw,1,1,7 30@unasked,2,1,7 100@sweep");
	assert_int_equal(history_prune_before(25), 2);
	assert_string_equal(history_lines(&(struct row_filter){ NULL }, 0, NULL),
			    "25:gap:100:link-down 30:arrival:7@2");
	assert_string_equal(history_live_at(30), "7@2");
	assert_int_equal(coverage_at(store, (FIRST_SECOND + 30) * USEC_PER_SEC).gap_cause,
			 CAUSE_LINK_DOWN);
}

static int count_line(const struct line *line, void *counts)
{
	((size_t *)counts)[line->kind]++;
	return 0;
}

static void flap(__u32 times, __s64 second)
{
	history_set_second(second);
	for (__u32 i = 0; i < times; i++)
		history_arrive(exchange_frame(i % 2 ? "withdraw,1,1,9" : "unasked,1,1,9"));
	history_turn(false);
}

static int take_last(const struct line *line, void *last)
{
	*(struct line *)last = *line;
	return 0;
}

/* The flapping goes on for ten times what there is room for, and others go on arriving after it. */
static void flapping_pushes_out_nobody(void **state)
{
	struct store *store = history_begin(false);
	size_t counts[LINE_KINDS] = { 0 };
	struct eid_query quiet, flapping;
	struct line last;

	query_parse(&quiet, "198.51.100.7");
	query_parse(&flapping, "198.51.100.9");
	history_play("1@unasked,1,1,7 2@withdraw,1,1,7 3@unasked,2,1,7");
	for (__s64 second = 10; second < 100; second++) {
		if (second < 80)
			flap(1000, second);
		for (__u32 i = 0; second >= 80 && i < 50; i++)
			history_arrive(frame_of(map_register(record(
				iid(100, ipv4_number((__u32)second << 8 | i)), 32, ip(SENDER)))));
		history_turn(false);
		assert_in_range(prune_by_size(store, 1 << 20, 4096), FITS, THINNED);
	}
	assert_in_range(store_bytes_used(store), 1 << 19, 1 << 20);
	assert_string_equal(history_lines(&(struct row_filter){ &quiet }, 0, NULL),
			    "1:arrival:7@1 2:withdrawal:7@1 3:arrival:7@2");
	assert_string_equal(history_live_at(5), "7@2");
	assert_int_equal(lines_each(store, &(struct row_filter){ &flapping },
				    (struct period){ 0, INT64_MAX }, NULL, count_line, counts),
			 0);
	assert_int_equal(counts[LINE_GAP], 1);
	assert_in_range(counts[LINE_WITHDRAWAL], 1000, 5000);
	assert_int_equal(rows_each_at(store, &(struct row_filter){ &flapping }, 1,
				      (FIRST_SECOND + 50) * USEC_PER_SEC, take_last, &last),
			 0);
	assert_int_equal(last.cause, CAUSE_THINNED);
	assert_int_equal(last.time_us, (FIRST_SECOND + 10) * USEC_PER_SEC);
	assert_in_range(last.until_us / USEC_PER_SEC - FIRST_SECOND, 70, 79);
	history_prune_before(60);
	assert_non_null(strstr(
		history_lines(&(struct row_filter){ &flapping }, 0, &(struct page){ .limit = 1 }),
		"60:gap:7"));
}

static void survives_a_full_journal(void **state)
{
	size_t counts[LINE_KINDS] = { 0 };
	struct store *store = history_begin(true);

	history_set_second(1);
	for (__u32 i = 0; i < 1000; i++)
		history_arrive(
			frame_of(map_register(record(iid(100, ipv4_number(i)), 32, ip(SENDER)))));
	history_turn(false);
	assert_int_equal(lines_each(store, &(struct row_filter){ NULL },
				    (struct period){ 0, INT64_MAX }, NULL, count_line, counts),
			 0);
	assert_memory_equal(counts, ((size_t[LINE_KINDS]){ [LINE_GAP] = 1, [LINE_ARRIVAL] = 1000 }),
			    sizeof(counts));
	assert_string_equal(
		history_lines(&(struct row_filter){ NULL }, 0, &(struct page){ .limit = 1 }),
		"0:gap:1:overflow");
}

static void evictions_are_a_gap(void **state)
{
	struct store *store = history_begin(true);

	history_play("10@sweep");
	for (__u32 i = 0; i < 6000; i++) {
		history_set_second(11 + i / 1000);
		history_arrive(
			frame_of(map_register(record(iid(100, ipv4_number(i)), 32, ip(SENDER)))));
		if (i % 100 == 0)
			history_turn(false);
	}
	history_play("20@sweep 30@sweep");
	assert_int_equal(coverage_at(store, (FIRST_SECOND + 9) * USEC_PER_SEC).gap_cause, 0);
	assert_int_equal(coverage_at(store, (FIRST_SECOND + 20) * USEC_PER_SEC).gap_cause,
			 CAUSE_EVICTIONS);
	assert_int_equal(coverage_at(store, (FIRST_SECOND + 21) * USEC_PER_SEC).gap_cause, 0);
}

static void follows_any_epoch(void **state)
{
	struct store *store = history_begin(false);

	history_play("1@unasked,1,1,7 2@unasked,1,1,8");
	store_run(store, "INSERT INTO era VALUES (?, 0, 0, NULL)", NUMBER(INT64_MAX));
	store_run(store, "UPDATE change SET era = ? WHERE id = 1", NUMBER(INT64_MIN));
	assert_string_equal(history_lines(&(struct row_filter){ NULL }, 0, NULL),
			    "1:arrival:7@1 2:arrival:8@1");
}

/* The record has one locator, an RLE. Its members are last, and the locator is before them. */
static void refuses_a_damaged_flag(void **state)
{
	static const __s64 from_end[] = {
		sizeof(struct lcaf_members) - offsetof(struct lcaf_members, list.cut),
		sizeof(struct lcaf_members) + sizeof(struct lcaf_locator) -
			offsetof(struct lcaf_locator, reachable),
	};

	for (size_t i = 0; i < 3 * ARRAY_SIZE(from_end); i++) {
		struct store *store = history_begin(true);
		size_t counts[LINE_KINDS] = { 0 };
		const __u8 value = i % 3;
		int err;

		history_arrive(frame_of(
			map_register(record(ip("198.51.100.7"), 32, rle(level(0, ip(SENDER)))))));
		history_turn(false);
		store_run(
			store,
			"UPDATE change SET record = CAST(substr(record, 1, length(record) - ?1) || ?2 || substr(record, 1 - ?1) AS BLOB)",
			NUMBER(from_end[i / 3]), BYTES(&value, 1));
		log_silence(true);
		err = lines_each(store, &(struct row_filter){ NULL },
				 (struct period){ 0, INT64_MAX }, NULL, count_line, counts);
		log_silence(false);
		assert_int_equal(err, value > 1 ? -EBADMSG : 0);
		assert_int_equal(counts[LINE_ARRIVAL], value <= 1);
	}
}

static void takes_no_longer_name(void **state)
{
	struct table_entry entry = { .registration.eid = { AFI_NAME, 4 }, .row.name = "edge" };
	struct eid_query query;

	assert_true(query_parse(&query, "'edge'"));
	assert_true(query_covered_by(&query, &entry, &(members_table){ NULL, 0 }));
	entry.row.name[4] = '\'';
	assert_false(query_covered_by(&query, &entry, &(members_table){ NULL, 0 }));
}

void add_history(void)
{
	for (int in_kernel = 0; in_kernel < 2; in_kernel++)
		for (size_t i = 0; i < ARRAY_SIZE(stories); i++) {
			struct history_story story = stories[i];

			story.in_kernel = in_kernel;
			if (in_kernel || !story.kernel_only)
				test_add(format("%s: history: %s", in_kernel ? "kernel" : "host",
						story.title),
					 tells_story, &story, sizeof(story));
		}
	TEST("kernel: history: a full journal is a gap, and loses no row", survives_a_full_journal);
	TEST("history: evictions from a full table are a gap", evictions_are_a_gap);
	TEST("host: history: a gap that has not ended covers the present",
	     knows_a_gap_that_goes_on);
	TEST("host: history: a long gap neither stops pruning nor hides the lines in it",
	     prunes_within_a_long_gap);
	TEST("host: history: by EID, sender, instance, time and page", answers_questions);
	TEST("host: history: its pages make the whole, in either order", pages_make_the_whole);
	TEST("host: history: a flapping host loses its own lines, and nobody else's",
	     flapping_pushes_out_nobody);
	TEST("host: history: of a time that comes twice, the later", takes_the_later_time);
	TEST("host: history: a wrong date, once corrected, hides nothing", survives_a_wrong_date);
	TEST("host: history: a wrong date neither stops pruning nor hastens it",
	     prunes_past_a_wrong_date);
	TEST("host: history: what is pruned still says who held what", prunes_and_still_knows);
	TEST("host: history: a damaged number of an era is not counted up to, and hides no line",
	     follows_any_epoch);
	TEST("kernel: history: a flag that is neither 0 nor 1 is damage", refuses_a_damaged_flag);
	TEST("host: history: a name that is longer than it says is not the one asked for",
	     takes_no_longer_name);
}
