// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The messages that LISP networks carry, and the costliest that an attacker could send. */
#include <math.h>
#include <stdio.h>

#include "base/target.h"
#include "bench/sections.h"
#include "lib/samples.h"

#define UNTRACKED "track: false"

enum column {
	OURS,
	RELEASE,
	TRACKING,
	RELEASE_TRACKING,
	COLUMNS,
};

struct bytes with_locator(struct bytes locator)
{
	return frame_of(map_register(record(iid(100, ip("10.0.0.0")), 32, locator)));
}

/* Ten records, of hosts or of MACs, with these @locators. */
static struct bytes ten_records(bool macs, const struct bytes *locators)
{
	struct bytes records[11] = { { NULL, 0 } };

	for (__u32 i = 0; i < 10; i++)
		records[i] = record_of(iid(100, macs ? cat(mac("00005e0053"), u8(i)) :
						       ipv4_number(0x0a000000 + i)),
				       macs ? 48 : 32, locators);
	return frame_of(message_of_records(0x30000000, authentication(20), records));
}

static void print_mix(const struct subject *subjects, size_t rows)
{
	double faster = 0, tracking = 0;

	puts("| Message | `track: false` | Defaults | Against " LAST_RELEASE
	     ": `track: false` | Defaults |\n|---|---|---|---|---|");
	for (const struct subject *row = subjects; row < subjects + rows * COLUMNS;
	     row += COLUMNS) {
		const double ratios[] = { measured_ratio(&row[RELEASE], &row[OURS]),
					  measured_ratio(&row[RELEASE_TRACKING], &row[TRACKING]) };

		printf("| %s ", row->title);
		for (size_t k = OURS; k < COLUMNS; k += 2)
			printf("| %u / %u ", row[k].best, row[k].median);
		printf("| %.2f | %.2f |\n", ratios[0], ratios[1]);
		faster += log(ratios[0]) / (double)rows;
		tracking += log(ratios[1]) / (double)rows;
	}
	printf("\nGeometric means: `track: false` is %.3f times as fast as " LAST_RELEASE
	       ", and the defaults %.3f times.\n",
	       exp(faster), exp(tracking));
}

void bench_mix(void)
{
	const struct bytes one = sample_register(0, 1, 1), eid = iid(100, ip("10.0.0.0"));
	const struct bytes a = ip("192.0.2.1"), b = ip("192.0.2.2");
	const struct bytes group = multicast(100, ip("198.51.100.1"), 32, ip("233.252.0.1"), 32);
	const struct subject rows[] = {
		{ "One record", .frame = frame_of(one) },
		{ "One record, over IPv6", .frame = frame_from("2001:db8::1", one) },
		{ "One record, on a VLAN", .frame = tagged(0x8100, frame_of(one)) },
		{ "Ten records, two sorted locators each",
		  .frame = ten_records(false, PARTS(a, b)) },
		{ "Ten records, locators not sorted", .frame = ten_records(false, PARTS(b, a)) },
		{ "A withdrawal",
		  .frame = frame_of(map_register(patch(negative_record(eid, 32), 0, u32(0)))) },
		{ "One MAC",
		  .frame = frame_of(map_register(record(iid(100, mac("00005e005301")), 48, a))) },
		{ "Ten MACs", .frame = ten_records(true, PARTS(a)) },
		{ "A name", .frame = frame_of(map_register(
				    record(iid(100, name("printer-7.example")), 144, a))) },
		{ "An ELP of three hops",
		  .frame = with_locator(elp(hop(1, a), hop(1, b), hop(1, ip("192.0.2.3")))) },
		{ "A multicast EID with an RLE",
		  .frame = frame_of(
			  map_register(record(group, 32, rle(level(0, a), level(0, b))))) },
		{ "A locator with a name", .frame = with_locator(list(a, name("xtr-1"))) },
		{ "The retry of a Map-Request in an ECM",
		  .frame = frame_of(ecm(map_request(eid, a, query(eid, 32)))) },
		{ "A malformed message", .frame = frame_of(sample_malformed()) },
	};
	const int programs[] = { [OURS] = classifier(UNTRACKED),
				 [RELEASE] = released(UNTRACKED),
				 [TRACKING] = classifier("{}"),
				 [RELEASE_TRACKING] = released("{}") };
	struct subject subjects[ARRAY_SIZE(rows) * COLUMNS];

	for (size_t i = 0; i < ARRAY_SIZE(subjects); i++) {
		subjects[i] = rows[i / COLUMNS];
		subjects[i].program = programs[i % COLUMNS];
	}
	measure(subjects, ARRAY_SIZE(subjects));
	print_mix(subjects, ARRAY_SIZE(rows));
}

struct filling {
	const char *title;
	size_t depth;
	struct bytes member;
	size_t numbered_at; /* where each copy of the member gets 16 bits of its own, or 0 */
	bool changing;	    /* each run changes them all */
};

/* A frame of nearly @size bytes, whose one locator is lists around copies of a member. */
static struct bytes filled(size_t size, const struct filling *f, __u32 first)
{
	const size_t count = (size - with_locator(NOTHING).size - 8 * f->depth) / f->member.size;
	struct bytes inner = NOTHING;

	for (__u32 i = 0; i < count; i++)
		inner = cat(inner, f->numbered_at ?
					   patch(f->member, f->numbered_at,
						 u16(0x0101 + first + i / 255 * 256 + i % 255)) :
					   f->member);
	for (size_t depth = 0; depth < f->depth; depth++)
		inner = list(inner);
	return with_locator(inner);
}

/* Enough different frames that every entry of one is evicted before its next turn. */
static void add_turns(struct subject *s, size_t size, const struct filling *f)
{
	for (__u32 i = 0; f->changing && i < TURNS_MAX; i++)
		s->turns[i] = filled(size, f, i * 0x0400);
}

void bench_costliest(void)
{
	const struct bytes seven_deep = list(list(list(list(list(list(list(name("ab"))))))));
	const struct filling fillings[] = {
		{ "AFI 0", 1, none() },
		{ "Empty names", 1, name("") },
		{ "Null Bodies", 1, null_body() },
		{ "Lists of an empty name", 1, list(name("")) },
		{ "Lists of six empty names, in 7 lists", 7, list(repeat(name(""), 6)) },
		{ "Lists nested 7 deep", 1, seven_deep },
		{ "Key/Value pairs of Null Bodies", 7 - 1, key_value(null_body(), null_body()) },
		{ "Lists nested 7 deep, all different", 1, seven_deep, 7 * 8 + 2 },
		{ "The same, new in each frame", 1, seven_deep, 7 * 8 + 2, true },
	};
	static struct subject subjects[4 * ARRAY_SIZE(fillings)];
	const int programs[] = { [OURS] = classifier(UNTRACKED), [RELEASE] = released(UNTRACKED) };

	for (size_t i = 0; i < ARRAY_SIZE(subjects); i++) {
		const struct filling *f = &fillings[i / 4];
		const size_t size = i & 2 ? 9216 : 1500;

		subjects[i] = (struct subject){ f->title, programs[i % 2], filled(size, f, 0) };
		add_turns(&subjects[i], size, f);
	}
	measure(subjects, ARRAY_SIZE(subjects));
	puts("| A list full of | 1,500 bytes, us | " LAST_RELEASE
	     " | Times as fast | 9,216 bytes, us | " LAST_RELEASE
	     " | Times as fast |\n|---|---|---|---|---|---|---|");
	for (const struct subject *s = subjects; s < subjects + ARRAY_SIZE(subjects); s += 4) {
		printf("| %s ", s->title);
		for (size_t k = 0; k < 4; k += 2)
			printf("| %.1f | %.1f | %.2f ", s[k + OURS].median / 1e3,
			       s[k + RELEASE].median / 1e3,
			       measured_ratio(&s[k + RELEASE], &s[k + OURS]));
		puts("|");
	}
}
