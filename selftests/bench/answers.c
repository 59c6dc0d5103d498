// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What it costs to match questions with answers, and to watch what is sent. */
#include "bench/sections.h"
#include "lib/exchanges.h"
#include "util/text.h"

static void exchanges(void)
{
	static const struct {
		const char *title, *question, *answer, *eids;
	} kinds[] = {
		{ "A Map-Register and its Map-Notify", "register", "notify", "1" },
		{ "The same, of eight records", "register", "notify", "1+2+3+4+5+6+7+8" },
		{ "A Map-Request and its Map-Reply", "request", "reply", "1" },
	};
	const int programs[] = { classifier(NULL), released(NULL) };
	struct subject subjects[2 * ARRAY_SIZE(kinds)] = { { NULL } };

	for (size_t i = 0; i < ARRAY_SIZE(subjects); i++) {
		subjects[i].title = kinds[i / 2].title;
		subjects[i].program = programs[i % 2];
		for (__u32 turn = 0; turn < TURNS_MAX; turn++)
			subjects[i].turns[turn] = exchange_frame(
				text_format("%s,1,%u,%s",
					    turn % 2 ? kinds[i / 2].answer : kinds[i / 2].question,
					    turn / 2, kinds[i / 2].eids)
					.s);
	}
	measure(subjects, ARRAY_SIZE(subjects));
	puts("| For each of the two | xdp-lcaf | " LAST_RELEASE " | Ratio |\n|---|---|---|---|");
	for (const struct subject *s = subjects; s < subjects + ARRAY_SIZE(subjects); s += 2)
		printf("| %s | %u / %u | %u / %u | %.2f |\n", s->title, s[0].best, s[0].median,
		       s[1].best, s[1].median, measured_ratio(&s[0], &s[1]));
}

static void outgoing(void)
{
	const struct bytes other = ethernet(datagram(SENDER, 50000, 53, zeros(32)));
	const int program = egress_program();
	struct subject subjects[] = {
		{ "A filter that does nothing", empty_filter(), other, .outgoing = true },
		{ "Not LISP", program, other, .outgoing = true },
		{ "Not LISP, over IPv6", program,
		  ethernet(datagram("2001:db8::1", 50000, 53, zeros(32))), .outgoing = true },
		{ "A Map-Reply", program, exchange_frame("reply,1,1,1"), .outgoing = true },
		{ "A Map-Notify", program, exchange_frame("notify,1,1,1"), .outgoing = true },
	};

	measure(subjects, ARRAY_SIZE(subjects));
	puts("| Outgoing | ns |\n|---|---|");
	for (size_t i = 0; i < ARRAY_SIZE(subjects); i++)
		printf("| %s | %u / %u |\n", subjects[i].title, subjects[i].best,
		       subjects[i].median);
}

void bench_answers(void)
{
	exchanges();
	putchar('\n');
	outgoing();
}
