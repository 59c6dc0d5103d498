// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What refusing and shedding a frame cost. */
#include <stdio.h>

#include "base/target.h"
#include "bench/sections.h"
#include "lib/samples.h"
#include "util/vector.h"

#define RUNS 200000 /* so many that what the rate has saved up between rounds is a small part */
#define TRUSTED 10000
#define REFUSING "{mode: enforce, sites: []}"

/* Half of each family. They lie all over the space that the flood's sources are drawn from. */
static int shedding(int (*load)(const char *policy))
{
	char *yaml = NULL;
	size_t size;
	FILE *out = must(open_memstream(&yaml, &size));
	int program;

	fputs("mode: enforce\nflood:\n  others: 2000/s\n  trusted:\n", out);
	for (__u32 i = 1; i <= TRUSTED / 2; i++) {
		const __u32 n = (__u32)(i * GOLDEN_RATIO >> 32);

		fprintf(out, "  - %u.%u.%u.%u/%u\n", n >> 24, n >> 16 & 0xff, n >> 8 & 0xff,
			i % 10 ? n & 0xff : 0, i % 10 ? 32 : 24);
		fprintf(out, "  - \"2001:db8:%x:%x::%s\"\n", n >> 16, n & 0xffff,
			i % 10 ? "1" : "/64");
	}
	fclose(out);
	program = load(yaml);
	free(yaml);
	return program;
}

static struct bytes of_size(const char *sender, __u32 type, size_t size)
{
	const struct bytes message = patch(sample_register(0, 1, 1), 0, u8(type << 4));

	return from_anywhere(
		frame_from(sender, cat(message, zeros(size - frame_from(sender, message).size))));
}

enum flood_row {
	ROW_REFUSED,
	ROW_SHED,
	FLOOD_ROWS = 9,
};

/*
 * Fills every other one of the @subjects, so that each stands beside its like under another
 * release.
 */
static void fill_rows(struct subject *subjects, int (*load)(const char *policy))
{
	const int shed = varying(shedding(load));
	const char *const ipv6 = "2001:db8::2";
	const struct subject rows[FLOOD_ROWS] = {
		{ "Refused by `sites`", varying(load(REFUSING)), of_size(SENDER, 3, 118) },
		{ "Shed: a Map-Register of 118 bytes", shed, of_size(SENDER, 3, 118) },
		{ "Shed: of 1,500 bytes", shed, of_size(SENDER, 3, 1500) },
		{ "Shed: of 9,000 bytes", shed, of_size(SENDER, 3, 9000) },
		{ "Shed: of 138 bytes, over IPv6", shed, of_size(ipv6, 3, 138) },
		{ "Shed: of 9,000 bytes, over IPv6", shed, of_size(ipv6, 3, 9000) },
		{ "Shed: a Map-Reply", shed, of_size(SENDER, 2, 118) },
		{ "Shed: a TCP SYN", shed, from_anywhere(segment(zeros(64), .flags = SYN)) },
		{ "Shed: any other TCP segment", shed,
		  from_anywhere(segment(zeros(64), .seq = 1)) },
	};

	for (size_t i = 0; i < FLOOD_ROWS; i++) {
		subjects[2 * i] = rows[i];
		subjects[2 * i].runs = RUNS;
		subjects[2 * i].dropped = true;
		subjects[2 * i].mostly = i != ROW_REFUSED;
	}
}

void bench_flood(void)
{
	struct subject subjects[2 * FLOOD_ROWS + 1];
	struct subject *const alone = &subjects[2UL * ROW_SHED],
			      *const together = &subjects[2UL * FLOOD_ROWS];

	fill_rows(subjects, classifier);
	fill_rows(subjects + 1, released);
	*together = *alone;
	together->other_frame = alone->frame;
	measure(subjects, ARRAY_SIZE(subjects));
	puts("| From random sources | ns | " LAST_RELEASE " | Times as fast |\n|---|---|---|---|");
	for (const struct subject *s = subjects; s < together; s += 2)
		printf("| %s | %u / %u | %u / %u | %.2f |\n", s->title, s->best, s->median,
		       s[1].best, s[1].median, measured_ratio(s + 1, s));
	printf("\nTwo CPUs shed %.2f times as many as one.\n", 2 * measured_ratio(alone, together));
}
