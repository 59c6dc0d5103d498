// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* When the history's limits take lines away, on a clock that the test sets. */
#include "cases/suites.h"
#include "history/retention.h"
#include "history/thin.h"
#include "lib/case.h"
#include "lib/history_player.h"

static size_t warnings;

static void count_warning(int priority, const char *line, void *context)
{
	warnings += priority == LOG_WARNING;
}

static struct clock at(__s64 second, __s64 wrong_by)
{
	return (struct clock){ (__u64)second * NSEC_PER_SEC,
			       (__u64)(FIRST_SECOND + second + wrong_by) * NSEC_PER_SEC };
}

/* Returns how many warnings there were. */
static size_t begin(struct retention *r, struct store *store, struct clock clock)
{
	warnings = 0;
	log_divert(count_warning, NULL);
	retention_begin(r, store, &clock);
	log_divert(NULL, NULL);
	return warnings;
}

static __s64 lines_after(struct retention *r, struct store *store, struct clock clock)
{
	log_silence(true);
	do
		assert_int_equal(retention_apply(r, store, &clock, 4096), 0);
	while (r->has_more);
	log_silence(false);
	return store_run(store, "SELECT count(*) FROM change");
}

static void lowered_age_waits(void **state)
{
	struct retention r = { 30 * NSEC_PER_SEC, 1 << 30 };
	struct store *store = history_begin(false);

	history_play("1@unasked,1,1,7 2@withdraw,1,1,7");
	assert_int_equal(begin(&r, store, at(100, 0)), 1);
	assert_int_equal(lines_after(&r, store, at(699, 0)), 2);
	assert_int_equal(lines_after(&r, store, at(700, 0)), 0);
}

static void restored_backup_waits(void **state)
{
	struct retention r = { 30 * NSEC_PER_SEC, 1 << 30 };
	struct store *store = history_begin(false);

	assert_int_equal(begin(&r, store, at(0, 0)), 0);
	history_play("1@unasked,1,1,7 2@withdraw,1,1,7");
	assert_int_equal(begin(&r, store, at(5000, 0)), 1);
	assert_int_equal(lines_after(&r, store, at(5599, 0)), 2);
}

static void lowered_size_waits(void **state)
{
	struct retention r = { 0, 1 << 20 };
	struct store *store = history_begin(false);

	for (__u32 i = 0; i < 20000; i++) {
		const struct bytes one = record(iid(100, ipv4_number(i / 2)), 32, ip(SENDER));

		history_arrive(frame_of(map_register(i % 2 ? patch(one, 0, u32(0)) : one)));
	}
	history_turn(false);
	assert_int_equal(begin(&r, store, at(100, 0)), 1);
	assert_int_equal(lines_after(&r, store, at(699, 0)), 20000);
	assert_in_range(lines_after(&r, store, at(700, 0)), 1000, 10000);
}

static void same_limits_need_no_word(void **state)
{
	const __s64 month = 30 * 86400LL;
	struct retention r = { month * NSEC_PER_SEC, 1 << 30 };
	struct store *store = history_begin(false);

	history_play("1@unasked,1,1,7 5000@unasked,1,1,8");
	assert_int_equal(begin(&r, store, at(month, 0)), 0);
}

static void jump_of_the_clock_waits(void **state)
{
	struct retention r = { 86400 * NSEC_PER_SEC, 1 << 30 };
	struct store *store = history_begin(false);

	assert_int_equal(begin(&r, store, at(0, 0)), 0);
	history_play("1@unasked,1,1,7");
	assert_int_equal(lines_after(&r, store, at(1000, 900000)), 1);
	assert_int_equal(lines_after(&r, store, at(1599, 900000)), 1);
	assert_int_equal(lines_after(&r, store, at(1600, 900000)), 0);
}

static void thinned_gap_outlasts_its_epoch(void **state)
{
	struct store *store = history_begin(false);

	history_play(
		"10@unasked,1,1,7 11@withdraw,1,1,7 110@back=50 120@unasked,2,1,8 130@unasked,1,1,7"
		" 140@withdraw,1,1,7 150@unasked,1,1,7");
	assert_int_equal(thin_row(store, 1, 1, 100), 4);
	/* As the clock had it, the other host's arrival is at second 70, and the last at 100. */
	prune_by_age(store, (FIRST_SECOND + 75) * 1000000, (FIRST_SECOND + 99) * 1000000, 100);
	assert_int_equal(store_run(store, "SELECT count(*) FROM era"), 1);
	assert_int_equal(
		store_run(store, "SELECT until - time FROM change WHERE registration = -1"),
		25 * 1000000);
}

void add_retention(void)
{
	TEST("host: history: a lowered --keep says so, and waits ten minutes", lowered_age_waits);
	TEST("host: history: ... and so does a lowered --max-size", lowered_size_waits);
	TEST("host: history: ... and a file that is opened anew", restored_backup_waits);
	TEST("host: history: ... and a restart with the same limits says nothing",
	     same_limits_need_no_word);
	TEST("host: history: a thinned row keeps its gap when the era of that is pruned",
	     thinned_gap_outlasts_its_epoch);
	TEST("host: history: after a jump of the clock, --keep waits ten minutes",
	     jump_of_the_clock_waits);
}
