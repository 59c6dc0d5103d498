// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The daemon's log in a flood, on a clock that the test sets. */
#include "cases/suites.h"
#include "daemon/event_log.h"
#include "lib/check.h"
#include "lib/samples.h"

#define DAY_S 86400
#define START_NS (1000 * NSEC_PER_SEC)

struct written {
	struct event_log log;
	struct bytes frame;
	__u64 bytes, lines, events; /* that the lines stand for */
};

static ssize_t take_line(void *cookie, const char *line, size_t size)
{
	const char *count = memmem(line, size, "\"count\":", strlen("\"count\":"));
	struct written *w = cookie;

	w->bytes += size;
	w->lines++;
	w->events += count ? strtoull(count + strlen("\"count\":"), NULL, 10) : 1;
	return (ssize_t)size;
}

static void take_warning(int priority, const char *line, void *context)
{
	struct written *w = context;

	w->bytes += strlen(line);
	w->events += strtoull(line, NULL, 10);
}

static void begin(struct written *w, bool all)
{
	FILE *out = fopencookie(w, "w", (cookie_io_functions_t){ .write = take_line });

	*w = (struct written){ .frame = frame_of(sample_register(0, 1, 1)) };
	setvbuf(out, NULL, _IOLBF, 0);
	event_log_open(&w->log, out, true, all);
	log_divert(take_warning, w);
}

static void end(struct written *w)
{
	event_log_close(&w->log);
	log_divert(NULL, NULL);
	fclose(w->log.out);
}

static void add(struct written *w, __u32 sender, __u32 reason, __u64 second)
{
	struct lcaf_event event = { .frame_len = (__u32)w->frame.size,
				    .sender.afi = AFI_IPV6,
				    .captured = (__u16)w->frame.size,
				    .at = 78,
				    .type = NO_TYPE,
				    .message = MSG_MAP_REGISTER,
				    .reason = (enum lcaf_reason)reason,
				    .action = ACTION_DROP };

	memset(event.sender.bytes, 0xee, sizeof(event.sender.bytes));
	memcpy(event.sender.bytes, &sender, sizeof(sender));
	event_log_add(&w->log, &event, w->frame.at, START_NS + second * NSEC_PER_SEC);
}

/* An event a second for each reason is more than any allowance, so a faster flood writes no more.
 */
static void a_day_from_one_sender(void **state)
{
	static const __u32 changes[] = { CHANGE_REFUSAL, CHANGE_ARRIVAL, CHANGE_WITHDRAWAL,
					 CHANGE_LOCATORS };
	struct written w;

	begin(&w, false);
	for (__u64 second = 0; second < DAY_S; second++) {
		for (__u32 reason = 1; reason < REASON_COUNT; reason++)
			add(&w, 1, reason, second);
		for (size_t i = 0; i < ARRAY_SIZE(changes); i++)
			add(&w, 1, changes[i], second);
		event_log_catch_up(&w.log, START_NS + second * NSEC_PER_SEC);
	}
	end(&w);
	assert_in_range(w.bytes, 1, 90 * 1000 * 1000);
	assert_int_equal(w.events, DAY_S * (REASON_COUNT - 1 + ARRAY_SIZE(changes)));
}

static void others_are_still_heard(void **state)
{
	struct written w;
	__u64 lines;

	begin(&w, false);
	for (__u32 i = 0; i < 5000; i++)
		add(&w, 1, REASON_SITE, 0);
	lines = w.lines;
	add(&w, 2, REASON_SITE, 0);
	add(&w, 1, REASON_AUTH, 0);
	assert_int_equal(w.lines, lines + 2);
	event_log_catch_up(&w.log, START_NS + 20 * NSEC_PER_SEC);
	assert_int_equal(w.events, 5002);
	end(&w);
}

static void forged_senders(void **state)
{
	struct written w;

	begin(&w, false);
	for (__u32 i = 0; i < 600 * 1000; i++) {
		add(&w, i % 7 ? i : i % 3, REASON_FLOOD, i / 1000);
		if (i % 5000 == 0)
			event_log_catch_up(&w.log, START_NS + i / 1000 * NSEC_PER_SEC);
	}
	end(&w);
	assert_in_range(w.bytes, 1, 600 * 1000);
	assert_int_equal(w.events, 600 * 1000);
}

static void every_line_on_request(void **state)
{
	struct written w;

	begin(&w, true);
	for (__u32 i = 0; i < 5000; i++)
		add(&w, 1, REASON_SITE, 0);
	end(&w);
	assert_int_equal(w.lines, 5000);
}

void add_event_log(void)
{
	TEST("log: a day of flood from one sender takes under 90 MB, and each event is counted",
	     a_day_from_one_sender);
	TEST("host: log: a flood silences no other sender or reason", others_are_still_heard);
	TEST("host: log: forged senders share one allowance", forged_senders);
	TEST("host: log: --log-all writes every line", every_line_on_request);
}
