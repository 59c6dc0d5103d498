// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * bench XDP_FILTER_DIR [SECTION]: prints the kernel's figures as Markdown. Run in the build
 * directory.
 */
#include <err.h>
#include <string.h>

#include "bench/sections.h"
#include "lib/cost.h"
#include "lib/samples.h"
#include "util/log.h"
#include "util/text.h"
#include "util/vector.h"

#define STREAM_SECTIONS 2  /* they come first */
#define VARIED_RUNS 300000 /* more than twice what the default table holds */

static const char *filter_directory;

static int filter(const char *name)
{
	return program_from_file(text_format("%s/%s", filter_directory, name).s);
}

static void print_times(const char *heading, struct subject *subjects, size_t count)
{
	measure(subjects, count);
	printf("| %s | ns |\n|---|---|\n", heading);
	for (size_t i = 0; i < count; i++)
		printf("| %s | %u / %u |\n", subjects[i].title, subjects[i].best,
		       subjects[i].median);
}

static void other_traffic(void)
{
	const struct bytes udp_frame = ethernet(datagram(SENDER, 50000, 53, zeros(32)));
	struct subject subjects[] = {
		{ "xdp-lcaf", classifier(NULL), udp_frame },
		{ LAST_RELEASE, released(NULL), udp_frame },
		{ "xdp-lcaf, on TCP", classifier(NULL),
		  patch(segment(zeros(32), 0), 36, u16(443)) },
		{ "A program that only counts", program_from_file("count.bpf.o"), udp_frame },
		{ "xdp-filter, UDP only", filter("xdpfilt_alw_udp.o"), udp_frame },
		{ "xdp-filter, all features", filter("xdpfilt_alw_all.o"), udp_frame },
	};
	const struct cost cost = cost_of(subjects[0].program);

	print_times("Not LISP", subjects, ARRAY_SIZE(subjects));
	printf("\n%.2f times the time of " LAST_RELEASE
	       ". %u verified instructions, %u KiB of machine code, %.1f MiB of maps.\n",
	       measured_ratio(&subjects[0], &subjects[1]), cost.verified_instructions,
	       cost.jited_bytes >> 10, (double)cost.map_bytes / (1 << 20));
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

/* The first @prefixes of length @len in instance 100, shared out among sites that all have our
 * sender. */
static int with_sites(int (*load)(const char *policy), __u32 prefixes, __u32 len)
{
	char *yaml = NULL;
	size_t size;
	FILE *out = must(open_memstream(&yaml, &size));
	int program;

	fputs("mode: enforce\nsites:\n", out);
	for (__u32 i = 0; i < prefixes; i++) {
		const __u32 eid = i << (32 - len);

		if (i % 10 == 0)
			fprintf(out, "- from: [" SENDER ", 172.16.%u.%u/32]\n  iid: 100\n  eids:\n",
				i / 10 >> 8, i / 10 & 0xff);
		fprintf(out, "  - 10.%u.%u.%u/%u\n", eid >> 16, eid >> 8 & 0xff, eid & 0xff, len);
	}
	fclose(out);
	program = load(yaml);
	free(yaml);
	return program;
}

static void policies(void)
{
	const struct bytes frame = frame_of(sample_register(50, 1, 1));
	struct subject subjects[] = {
		{ "None", classifier(NULL), frame },
		{ "Enforcing the default", classifier("mode: enforce"), frame },
		{ "Rules on types", classifier("{mode: enforce, types: {geo: drop}}"), frame },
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

static void sites(void)
{
	const struct bytes frame = frame_of(sample_register(50, 1, 1));
	struct subject subjects[2][6];

	for (size_t i = 0; i < 2; i++) {
		int (*const load)(const char *policy) = i ? released : classifier;
		const int large = with_sites(load, 100000, 32);

		subjects[i][0] = (struct subject){ "None", load("mode: enforce"), frame };
		subjects[i][1] = (struct subject){ "10 sites, 100 prefixes",
						   with_sites(load, 100, 32), frame };
		subjects[i][2] = (struct subject){ "10,000 sites, 100,000 prefixes", large, frame };
		subjects[i][3] = (struct subject){ "The same, each prefix in turn", varying(large),
						   varied(100000), .runs = VARIED_RUNS };
		subjects[i][4] = (struct subject){ "The same, refused", large,
						   frame_of(sample_register(100000, 1, 1)),
						   .dropped = true };
		subjects[i][5] = (struct subject){ "As many, and a host within one of them",
						   with_sites(load, 100000, 30), frame };
	}
	measure(subjects[0], 2 * ARRAY_SIZE(subjects[0]));
	puts("| Sites | xdp-lcaf | " LAST_RELEASE " |\n|---|---|---|");
	for (size_t i = 0; i < ARRAY_SIZE(subjects[0]); i++)
		printf("| %s | %u / %u | %u / %u |\n", subjects[0][i].title, subjects[0][i].best,
		       subjects[0][i].median, subjects[1][i].best, subjects[1][i].median);
	printf("\n100,000 prefixes add %.2f times what they add to " LAST_RELEASE ".\n",
	       (double)(subjects[0][2].median - subjects[0][0].median) /
		       (subjects[1][2].median - subjects[1][0].median));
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
		{ "Two routers", ours, one },
		{ "", ours, one, frame_from("192.0.2.2", sample_register(9999, 1, 1)) },
		{ "One router, two EIDs", ours, one },
		{ "", ours, one, other },
		{ "One router, one EID", ours, one },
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

int main(int argc, char **argv)
{
	static const struct {
		const char *name;
		void (*run)(void);
	} sections[] = {
		{ "streams", bench_streams },
		{ "two-cpus", bench_streams_on_two_cpus },
		{ "mix", bench_mix },
		{ "other", other_traffic },
		{ "types", types },
		{ "policies", policies },
		{ "sites", sites },
		{ "keys", keys },
		{ "cpus", cpus },
		{ "costliest", bench_costliest },
		{ "flood", bench_flood },
		{ "auth", bench_auth },
		{ "outgoing", bench_outgoing },
	};

	if (argc < 2)
		errx(2, "give the directory of xdp-filter's objects");
	filter_directory = argv[1];
	log_init(false);
	if (argc > 2 && !strcmp(argv[2], "veth"))
		bench_veth();
	if (argc > 3 && !strcmp(argv[2], "history"))
		bench_fill_history(argv[3]);
	if (argc > 3 && (!strcmp(argv[2], "crowd") || !strcmp(argv[2], "strangers")))
		bench_write_crowd(strtoull(argv[3], NULL, 10), !strcmp(argv[2], "strangers"));
	for (size_t i = 0; i < ARRAY_SIZE(sections); i++)
		if (argc < 3 || !strcmp(argv[2], sections[i].name)) {
			if (i >= STREAM_SECTIONS)
				puts("One frame, repeated. A Map-Register has no M bit.\n");
			sections[i].run();
			putchar('\n');
			fflush(stdout);
		}
	return 0;
}
