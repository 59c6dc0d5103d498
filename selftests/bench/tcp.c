// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Registrations over TCP beside the same over UDP, and other traffic of both kinds. */
#include <stdio.h>

#include "bench/sections.h"
#include "lib/samples.h"
#include "target.h"

/* So many that the next round, which starts at 0 again, is no retransmission. */
#define RUNS 8000
#define PER_SEGMENT 16 /* 1,408 of 1,460 bytes */

void bench_tcp(void)
{
	struct subject subjects[] = {
		{ "Over TCP", classifier(NULL) },
		{ "Over UDP", classifier(NULL), frame_of(sample_register(0, 1, 1)) },
		{ "Other TCP", classifier(NULL), patch(segment(zeros(32), 0), 36, u16(443)) },
		{ "Other UDP", classifier(NULL), ethernet(datagram(SENDER, 50000, 53, zeros(32))) },
	};
	struct bytes payload = NOTHING;

	for (__u32 i = 0; i < PER_SEGMENT; i++)
		payload = cat(payload, framed(17, i, sample_register(i, 1, 1)));
	subjects[0].program = varying(subjects[0].program);
	subjects[0].frame = segment(payload, 0);
	subjects[1].program = varying(subjects[1].program);
	subjects[1].frame = varied(PER_SEGMENT);
	subjects[0].runs = RUNS;
	measure(subjects, ARRAY_SIZE(subjects));
	puts("| Traffic | TCP | UDP | Ratio |\n|---|---|---|---|");
	printf("| A Registration, 16 to a segment | %u / %u | %u / %u | %.2f |\n",
	       subjects[0].best / PER_SEGMENT, subjects[0].median / PER_SEGMENT, subjects[1].best,
	       subjects[1].median, measured_ratio(&subjects[0], &subjects[1]) / PER_SEGMENT);
	printf("| A frame that is not LISP | %u / %u | %u / %u | %.2f |\n", subjects[2].best,
	       subjects[2].median, subjects[3].best, subjects[3].median,
	       measured_ratio(&subjects[2], &subjects[3]));
}
