// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What it costs to watch what is sent. */
#include <stdio.h>

#include "bench/sections.h"
#include "lib/exchanges.h"

void bench_outgoing(void)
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
