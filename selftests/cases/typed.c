// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* EIDs and times as people type and paste them. */
#include <time.h>

#include "cases/suites.h"
#include "lib/check.h"
#include "registry/query.h"
#include "util/clock.h"
#include "util/moment.h"

#define ZERO_WIDTH "\xe2\x80\x8b"
#define NO_BREAK "\xc2\xa0"
#define EN_DASH "\xe2\x80\x93"

/* "[INSTANCE]" and then a prefix, "mac" or the name in quotes; or "refused" and the cause. */
static struct text meaning_of(const char *text)
{
	struct eid_query q;

	if (!query_parse(&q, text))
		return text_format("refused%s%s", q.problem ? ": " : "", q.problem ?: "");
	return text_format("%s%s", q.has_instance ? text_format("[%u]", q.instance).s : "",
			   q.prefix.ip.afi ? text_prefix(&q.prefix).s :
			   q.is_mac	   ? text_address(AFI_MAC, q.mac).s :
					     text_format("'%.*s'", (int)q.name_length, q.name).s);
}

static void reads_eids(void **state)
{
	static const char *const eids[][2] = {
		{ " 10.0.0.7", "10.0.0.7/32" },
		{ "10.0.0.7 \r\n", "10.0.0.7/32" },
		{ "10.0.0.7,", "10.0.0.7/32" },
		{ "\"10.0.0.0/24\";", "10.0.0.0/24" },
		{ ZERO_WIDTH "10.0." ZERO_WIDTH "0.7" NO_BREAK, "10.0.0.7/32" },
		{ "[100] 10.0.0.7", "[100]10.0.0.7/32" },
		{ " [ 100 ]10.0.0.7,", "[100]10.0.0.7/32" },
		{ "[2001:db8::7]", "2001:db8::7/128" },
		{ "0000.5e00.5301\r", "00:00:5e:00:53:01" },
		{ "1O.0.0.7", "refused: it has the letter O for a zero" },
		{ "OOOO.5e00.5301", "refused: it has the letter O for a zero" },
		{ "l0.0.0.7", "refused: it has a letter for the digit 1" },
		{ "10.0. 0.7", "refused: it has a space in it" },
		{ "10.0.0.7 /32", "refused: it has a space in it" },
		{ "10.0.0,7", "refused: it has a comma in it" },
		{ "10.0.0.7, 10.0.0.8", "refused: it has a comma in it" },
		{ "00" EN_DASH "00" EN_DASH "5e" EN_DASH "00" EN_DASH "53" EN_DASH "01",
		  "refused: it has a character that is not ASCII" },
		{ "[1OO]10.0.0.7", "refused: its instance is no number" },
		{ "10.0.0.7.", "refused" },
		{ "10.0.0.256 ", "refused" },
		{ "[100]", "refused" },
		{ " ", "refused" },
		{ "printer-7\r", "'printer-7'" },
		{ "[7] printer 7, floor 1", "[7]'printer 7, floor 1'" },
		{ "oslo.1", "'oslo.1'" },
		{ "[lab]printer", "'[lab]printer'" },
		{ "' 1O.0.0.7 '", "' 1O.0.0.7 '" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(eids); i++)
		assert_string_equal(meaning_of(eids[i][0]).s, eids[i][1]);
}

static void reads_times(void **state)
{
	const __s64 now_us = 1000000000 * USEC_PER_SEC;
	static const struct {
		const char *text;
		__s64 us; /* from now, when it is 03:46:40 in this zone; or INT64_MIN */
	} times[] = {
		{ "2001-09-09T01:46:40Z", 0 },
		{ "2001-09-09T01:46:41.25Z", 1250000 },
		{ "2001-09-09t03:46:40", 0 },
		{ "2001-09-09 03:46", -40 * USEC_PER_SEC },
		{ "2001-09-08T20:46:40-05:00", 0 },
		{ "2001-09-09T03:46:40+0200", 0 },
		{ "2001-09-09", -13600 * USEC_PER_SEC },
		{ "03:45", -100 * USEC_PER_SEC },
		{ "03:47", -86380 * USEC_PER_SEC },
		{ "2h", -7200 * USEC_PER_SEC },
		{ "2001-02-30T00:00Z", INT64_MIN },
		{ "25:00", INT64_MIN },
		{ "yesterday", INT64_MIN },
		{ "2001-09-09T", INT64_MIN },
		{ "03:45 pm", INT64_MIN },
		{ "", INT64_MIN },
	};

	setenv("TZ", "XXX-2", 1);
	tzset();
	for (size_t i = 0; i < ARRAY_SIZE(times); i++) {
		__s64 us;

		if (parse_moment(times[i].text, now_us, &us) ? us - now_us != times[i].us :
							       times[i].us != INT64_MIN)
			fail_msg("%s", times[i].text);
	}
	unsetenv("TZ");
}

void add_typed(void)
{
	TEST("host: typed: an EID is found, or its slip is named", reads_eids);
	TEST("host: typed: times as people write them", reads_times);
}
