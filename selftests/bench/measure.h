/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Times programs with BPF_PROG_TEST_RUN, in turns, so that the machine's moods hit all alike. */
#ifndef LCAF_SELFTESTS_BENCH_MEASURE_H
#define LCAF_SELFTESTS_BENCH_MEASURE_H

#include <stdbool.h>

#include "lib/packet.h"
#include "maps/maps.h"

#define ROUNDS 31
#define TURNS_MAX 32

struct subject {
	const char *title;
	int program;
	struct bytes frame;
	struct bytes other_frame; /* if set, a second CPU runs this at the same time */
	__u32 runs;		  /* in a round; 0: as many as take some 10 ms */
	bool outgoing;		  /* it is a tc program */
	bool dropped;		  /* the verdict that it must get */
	bool mostly;		  /* a frame may get the other, as when a rate lets it through */
	struct bytes
		turns[TURNS_MAX]; /* if set, a round runs each of these once, in place of @frame */
	__u32 ns[ROUNDS], best, median; /* results, in ns for each frame */
};

void measure(struct subject *subjects, size_t count);

/* The median of the rounds' own ratios, which a change of pace between rounds does not disturb. */
double measured_ratio(const struct subject *a, const struct subject *b);

/* Sorts the @values. */
double median(double *values, size_t count);
void run_on_cpu(size_t cpu);

/* Loads an object file. If @maps is not NULL, it has a classifier's maps, and shares those. */
struct bpf_object *object_from_file(const char *path, const struct maps *maps);

/* The only program of an object file, with maps of its own. */
int program_from_file(const char *path);

/* A classifier with the default maps, under @policy if that is not NULL. */
int classifier(const char *policy);
int classifier_on(struct maps *maps, const char *policy);

/* Its egress program, and a tc program that does nothing. */
int egress_program(void);
int empty_filter(void);

/* The classifier of the last release. */
#define LAST_RELEASE "1.2.0"
int released(const char *policy);

/* A program that changes the EID of a varied() frame each time, and then runs @program. */
int varying(int program);
/* A Map-Register of one record that goes through the first @keys EIDs in each run. */
struct bytes varied(__u32 keys);
/* Has that program give @frame a random source: in IPv6, the 32 bits after the first 32. */
struct bytes from_anywhere(struct bytes frame);

#endif
