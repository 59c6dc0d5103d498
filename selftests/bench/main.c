// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * bench XDP_FILTER_DIR [SECTION]: prints the kernel's figures as Markdown. Run in the build
 * directory.
 */
#include <err.h>
#include <string.h>

#include "bench/measure.h"
#include "lib/cost.h"
#include "lib/samples.h"
#include "util/text.h"
#include "util/vector.h"

#define VARIED_RUNS 300000 /* more than twice what the default table holds */

enum column {
	OURS,
	COUNT_AND_PASS,
	FILTER_UDP,
	FILTER_ALL,
	COLUMNS,
};

static const char *filter_directory;

static int filter(const char *name)
{
	return program_from_file(text_format("%s/%s", filter_directory, name).s);
}

static void headline(void)
{
	const int programs[COLUMNS] = { classifier(NULL), program_from_file("count.bpf.o"),
					filter("xdpfilt_alw_udp.o"), filter("xdpfilt_alw_all.o") };
	const struct {
		const char *title;
		struct bytes frame;
		enum column beside;
		double target;
	} rows[] = {
		{ "Not LISP", ethernet(datagram(SENDER, 50000, 53, zeros(32))), FILTER_UDP, 1.1 },
		{ "Map-Register, 1 record, 1 locator", frame_of(sample_register(0, 1, 1)),
		  FILTER_ALL, 1.3 },
		{ "Map-Register, 10 records, 2 locators each", frame_of(sample_register(0, 10, 2)),
		  FILTER_ALL, 7 },
		{ "Malformed Map-Register", frame_of(sample_malformed()), FILTER_ALL, 1 },
	};
	struct subject subjects[ARRAY_SIZE(rows) * COLUMNS];
	const struct cost cost = cost_of(programs[OURS]);

	for (size_t i = 0; i < ARRAY_SIZE(subjects); i++)
		subjects[i] = (struct subject){ rows[i / COLUMNS].title, programs[i % COLUMNS],
						rows[i / COLUMNS].frame };
	measure(subjects, ARRAY_SIZE(subjects));
	puts("| Frame | xdp-lcaf | count-and-pass | xdpfilt_alw_udp | xdpfilt_alw_all | Ratio | Target |\n|---|---|---|---|---|---|---|");
	for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
		const struct subject *row = &subjects[i * COLUMNS];
		const double ratio = measured_ratio(&row[OURS], &row[rows[i].beside]);

		printf("| %s ", rows[i].title);
		for (size_t k = 0; k < COLUMNS; k++)
			printf("| %u / %u ", row[k].best, row[k].median);
		printf("| %.2f x %s | %.1f, %s |\n", ratio,
		       rows[i].beside == FILTER_UDP ? "udp" : "all", rows[i].target,
		       ratio <= rows[i].target ? "met" : "MISSED");
	}
	printf("\n%u verified instructions, %u KiB of machine code, %.1f MiB of maps\n",
	       cost.verified_instructions, cost.jited_bytes >> 10,
	       (double)cost.map_bytes / (1 << 20));
}

static void print_times(const char *heading, struct subject *subjects, size_t count)
{
	measure(subjects, count);
	printf("| %s | ns |\n|---|---|\n", heading);
	for (size_t i = 0; i < count; i++)
		printf("| %s | %u / %u |\n", subjects[i].title, subjects[i].best,
		       subjects[i].median);
}

static struct bytes with_locator(struct bytes locator)
{
	return frame_of(map_register(record(iid(100, ip("10.0.0.0")), 32, locator)));
}

static void types(void)
{
	struct subject subjects[1 + SAMPLE_TYPES] = { { "IPv4, no LCAF", classifier(NULL),
							with_locator(ip(SENDER)) } };

	for (size_t i = 0; i < SAMPLE_TYPES; i++)
		subjects[1 + i] = (struct subject){ sample_of_type(i).type, subjects[0].program,
						    with_locator(sample_of_type(i).address) };
	print_times("Locator", subjects, ARRAY_SIZE(subjects));
}

/* What the parser has no shortcut for. */
static void forms(void)
{
	const struct bytes one = sample_register(0, 1, 1), eid = iid(100, ip("10.0.0.0"));
	const int program = classifier(NULL);
	struct subject subjects[] = {
		{ "Map-Register, as in the first table", program, frame_of(one) },
		{ "The same over IPv6", program, frame_from("2001:db8::1", one) },
		{ "The same with a VLAN tag", program, tagged(0x8100, frame_of(one)) },
		{ "The same with a MAC as its EID", program,
		  frame_of(map_register(record(iid(100, mac("00005e005301")), 48, ip(SENDER)))) },
		{ "Map-Request in an ECM", program,
		  frame_of(ecm(map_request(eid, ip(SENDER), query(eid, 32)))) },
	};

	print_times("Message", subjects, ARRAY_SIZE(subjects));
}

/* EIDs 0 to @prefixes - 1 of instance 100, shared out among sites that all have our sender. */
static int with_sites(__u32 prefixes)
{
	char *yaml = NULL;
	size_t size;
	FILE *out = must(open_memstream(&yaml, &size));
	int program;

	fputs("mode: enforce\nsites:\n", out);
	for (__u32 i = 0; i < prefixes; i++) {
		if (i % 10 == 0)
			fprintf(out, "- from: [" SENDER ", 172.16.%u.%u]\n  iid: 100\n  eids:\n",
				i / 10 >> 8, i / 10 & 0xff);
		fprintf(out, "  - 10.%u.%u.%u\n", i >> 16, i >> 8 & 0xff, i & 0xff);
	}
	fclose(out);
	program = classifier(yaml);
	free(yaml);
	return program;
}

static void policies(void)
{
	const struct bytes frame = frame_of(sample_register(50, 1, 1));
	const int large = with_sites(100000);
	struct subject subjects[] = {
		{ "None", classifier(NULL), frame },
		{ "Enforcing the default", classifier("mode: enforce"), frame },
		{ "Rules on types", classifier("{mode: enforce, types: {geo: drop}}"), frame },
		{ "10 sites, 100 prefixes", with_sites(100), frame },
		{ "10,000 sites, 100,000 prefixes", large, frame },
		{ "The same, each prefix in turn", varying(large), varied(100000),
		  .runs = VARIED_RUNS },
		{ "The same, refused", large, frame_of(sample_register(100000, 1, 1)),
		  .dropped = true },
		{ "Both rate limits, within them",
		  classifier(
			  "{mode: enforce, rate-limits: {map-register: {per-source: 10000000/s, total: 10000000/s}}}"),
		  frame },
		{ "Over a rate limit",
		  classifier("{mode: enforce, rate-limits: {map-register: {per-source: 1/h}}}"),
		  frame, .dropped = true },
	};

	print_times("Policy", subjects, ARRAY_SIZE(subjects));
}

static void keys(void)
{
	struct subject subjects[] = {
		{ "1", varying(classifier(NULL)), varied(1), .runs = VARIED_RUNS },
		{ "10,000", varying(classifier(NULL)), varied(10000), .runs = VARIED_RUNS },
		{ "100,000", varying(classifier(NULL)), varied(100000), .runs = VARIED_RUNS },
		{ "Each one new, evicting another", varying(classifier(NULL)), varied(1 << 24),
		  .runs = VARIED_RUNS },
	};

	print_times("Distinct EIDs", subjects, ARRAY_SIZE(subjects));
}

static void cpus(void)
{
	const struct bytes one = frame_of(sample_register(0, 1, 1)),
			   other = frame_of(sample_register(9999, 1, 1));
	const int ours = classifier(NULL), theirs = filter("xdpfilt_alw_all.o");
	struct subject pairs[] = {
		{ "Different keys", ours, one },
		{ "", ours, one, other },
		{ "The same key", ours, one },
		{ "", ours, one, one },
		{ "xdpfilt_alw_all, which shares nothing", theirs, one },
		{ "", theirs, one, other },
	};

	measure(pairs, ARRAY_SIZE(pairs));
	puts("| Two CPUs | ns alone | ns on each | Throughput |\n|---|---|---|---|");
	for (const struct subject *s = pairs; s < pairs + ARRAY_SIZE(pairs); s += 2)
		printf("| %s | %u / %u | %u / %u | %.2f x |\n", s->title, s[0].best, s[0].median,
		       s[1].best, s[1].median, 2 * measured_ratio(&s[0], &s[1]));
}

/* A frame of nearly @size bytes, whose one locator is @depth lists around copies of @member. */
static struct bytes filled(size_t size, size_t depth, struct bytes member)
{
	struct bytes inner =
		repeat(member, (size - with_locator(NOTHING).size - 8 * depth) / member.size);

	while (depth--)
		inner = list(inner);
	return with_locator(inner);
}

static void costliest(void)
{
	const struct {
		const char *title;
		size_t depth;
		struct bytes member;
	} fillings[] = {
		{ "AFI 0", 1, none() },
		{ "Empty names", 1, name("") },
		{ "Null Bodies", 1, null_body() },
		{ "Lists of an empty name", 1, list(name("")) },
		{ "Lists of six empty names", 1, list(repeat(name(""), 6)) },
		{ "Lists nested 7 deep", 1, list(list(list(list(list(list(list(name("")))))))) },
		{ "Lists of six empty names, in 7 lists", 7, list(repeat(name(""), 6)) },
	};
	struct subject subjects[2 * ARRAY_SIZE(fillings)];
	const int program = classifier(NULL);

	for (size_t i = 0; i < ARRAY_SIZE(subjects); i++)
		subjects[i] = (struct subject){ fillings[i / 2].title, program,
						filled(i % 2 ? 9216 : 1500, fillings[i / 2].depth,
						       fillings[i / 2].member) };
	measure(subjects, ARRAY_SIZE(subjects));
	puts("| A list full of | 1,500 bytes, us | 9,216 bytes, us | ns a byte |\n|---|---|---|---|");
	for (const struct subject *s = subjects; s < subjects + ARRAY_SIZE(subjects); s += 2)
		printf("| %s | %.1f | %.1f | %.1f, %.1f |\n", s->title, s[0].median / 1e3,
		       s[1].median / 1e3, s[0].median / (double)s[0].frame.size,
		       s[1].median / (double)s[1].frame.size);
}

int main(int argc, char **argv)
{
	static const struct {
		const char *name;
		void (*run)(void);
	} sections[] = {
		{ "headline", headline },   { "forms", forms }, { "types", types },
		{ "policies", policies },   { "keys", keys },	{ "cpus", cpus },
		{ "costliest", costliest },
	};

	if (argc < 2)
		errx(2, "give the directory of xdp-filter's objects");
	filter_directory = argv[1];
	log_init(false);
	for (size_t i = 0; i < ARRAY_SIZE(sections); i++)
		if (argc < 3 || !strcmp(argv[2], sections[i].name)) {
			sections[i].run();
			putchar('\n');
			fflush(stdout);
		}
	return 0;
}
