// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "bench/measure.h"

#include <err.h>
#include <pthread.h>
#include <linux/pkt_cls.h>
#include <bpf/bpf.h>
#include <bpf/libbpf.h>

#include "kernel/object.h"
#include "kernel/opts.h"
#include "kernel/policy_map.h"
#include "lib/release.h"
#include "lib/samples.h"

#define ROUND_NS 10000000U
#define TRIAL_RUNS 200U

struct turn {
	const struct subject *subject;
	struct bytes frame;
	__u32 runs, ns;
	size_t cpu;
	pthread_barrier_t *start;
};

static __u32 verdict_of(const struct subject *s)
{
	return s->outgoing ? (__u32)TC_ACT_UNSPEC : s->dropped ? XDP_DROP : XDP_PASS;
}

void run_on_cpu(size_t cpu)
{
	cpu_set_t cpus;

	CPU_ZERO(&cpus);
	CPU_SET(cpu, &cpus);
	sched_setaffinity(0, sizeof(cpus), &cpus);
}

static void *take_turn(void *context)
{
	struct turn *turn = context;
	EMPTY_OPTS(bpf_test_run_opts, run);

	run_on_cpu(turn->cpu);
	run.data_in = turn->frame.at;
	run.data_size_in = (__u32)turn->frame.size;
	run.repeat = (int)turn->runs;
	if (turn->start)
		pthread_barrier_wait(turn->start);
	if (bpf_prog_test_run_opts(turn->subject->program, &run) ||
	    (run.retval != verdict_of(turn->subject) &&
	     !(turn->subject->mostly && run.retval == XDP_PASS)))
		errx(1, "%s: the run failed, or gave verdict %u", turn->subject->title, run.retval);
	turn->ns = run.duration;
	return NULL;
}

static __u32 time_turns(const struct subject *s)
{
	__u64 total = 0;

	for (size_t i = 0; i < TURNS_MAX; i++) {
		struct turn turn = { s, s->turns[i], 1 };

		take_turn(&turn);
		total += turn.ns;
	}
	return (__u32)(total / TURNS_MAX);
}

static __u32 time_once(const struct subject *s, __u32 runs)
{
	pthread_barrier_t start;
	struct turn first = { s, s->frame, runs, 0, 0 },
		    second = { s, s->other_frame, runs, 0, 1, &start };
	pthread_t other;

	if (s->turns[0].at)
		return time_turns(s);
	if (!s->other_frame.at) {
		take_turn(&first);
		return first.ns;
	}
	/* Long, because the kernel starts and ends each run with a wait that only one can be in. */
	first.runs = second.runs = 20 * runs;
	first.start = &start;
	pthread_barrier_init(&start, NULL, 2);
	if (pthread_create(&other, NULL, take_turn, &second))
		errx(1, "no second thread");
	take_turn(&first);
	pthread_join(other, NULL);
	return (first.ns + second.ns) / 2;
}

static int compare(const void *a, const void *b)
{
	return ORDER(*(const double *)a, *(const double *)b);
}

double median(double *values, size_t count)
{
	qsort(values, count, sizeof(values[0]), compare);
	return values[count / 2];
}

/* The @rank-th smallest of a's times, each divided by b's if there is a @b. */
static double ranked(const struct subject *a, const struct subject *b, size_t rank)
{
	double values[ROUNDS];

	for (size_t i = 0; i < ROUNDS; i++)
		values[i] = (double)a->ns[i] / (b ? b->ns[i] : 1);
	qsort(values, ROUNDS, sizeof(values[0]), compare);
	return values[rank];
}

double measured_ratio(const struct subject *a, const struct subject *b)
{
	return ranked(a, b, ROUNDS / 2);
}

void measure(struct subject *subjects, size_t count)
{
	for (struct subject *s = subjects; s < subjects + count; s++) {
		/* This also fills the tables. */
		const __u32 trial = time_once(s, s->runs ? s->runs : TRIAL_RUNS);

		s->runs = s->runs ? s->runs : ROUND_NS / (trial + 1) + 1;
	}
	for (size_t round = 0; round < ROUNDS; round++)
		for (struct subject *s = subjects; s < subjects + count; s++)
			s->ns[round] = time_once(s, s->runs);
	for (struct subject *s = subjects; s < subjects + count; s++) {
		s->best = (__u32)ranked(s, NULL, 0);
		s->median = (__u32)ranked(s, NULL, ROUNDS / 2);
	}
}

struct bpf_object *object_from_file(const char *path, const struct maps *maps)
{
	struct bpf_object *object = bpf_object__open_file(path, NULL);
	struct bpf_map *map;

	if (!object)
		err(1, "%s", path);
	bpf_object__for_each_map(map, object)
		bpf_map__set_pin_path(map, NULL);
	for (size_t i = 0; maps && i < MAP_LAYOUT; i++) {
		map = bpf_object__find_map_by_name(object, map_name((enum map_index)i));
		if (map)
			bpf_map__reuse_fd(map, maps->fd[i]);
	}
	if (bpf_object__load(object))
		err(1, "%s", path);
	return object;
}

int program_from_file(const char *path)
{
	return bpf_program__fd(bpf_object__next_program(object_from_file(path, NULL), NULL));
}

static void apply(const struct maps *maps, const char *policy)
{
	struct policy_image image;
	struct policy_spec spec;

	if (!policy)
		return;
	if (policy_parse(&spec, "policy", policy, strlen(policy)) ||
	    policy_compile(&image, &spec, "policy") || policy_map_apply(maps, &image))
		exit(1);
	policy_free(&spec);
	policy_image_free(&image);
}

int classifier_on(struct maps *maps, const char *policy)
{
	int program;

	if (object_create_maps(maps, &(struct table_sizes){ { 0 } }))
		exit(1);
	apply(maps, policy);
	program = object_load(must(object_open(maps)));
	if (program < 0)
		exit(1);
	return program;
}

int classifier(const char *policy)
{
	return classifier_on(&(struct maps){ { 0 } }, policy);
}

int egress_program(void)
{
	struct maps maps = { { 0 } };

	classifier_on(&maps, NULL);
	return object_load(must(object_open_egress(&maps)));
}

int empty_filter(void)
{
	const struct bpf_insn code[] = { { BPF_ALU64 | BPF_MOV | BPF_K, .imm = TC_ACT_UNSPEC },
					 { BPF_JMP | BPF_EXIT } };

	return bpf_prog_load(BPF_PROG_TYPE_SCHED_CLS, "empty", "GPL", code, ARRAY_SIZE(code), NULL);
}

int released(const char *policy)
{
	struct maps maps = { { 0 } };
	const int program = release_load(LAST_RELEASE, &maps, &(struct table_sizes){ { 0 } });

	if (program < 0)
		errx(1, "cannot load release " LAST_RELEASE "; it is built from the git history");
	apply(&maps, policy);
	return program;
}

int varying(int program)
{
	struct bpf_object *object = object_from_file("vary.bpf.o", NULL);
	const __u32 first = 0;

	if (bpf_map_update_elem(bpf_object__find_map_fd_by_name(object, "next"), &first, &program,
				BPF_ANY))
		err(1, "tail call");
	return bpf_program__fd(bpf_object__next_program(object, NULL));
}

struct bytes varied(__u32 keys)
{
	return patch(frame_of(sample_register(0, 1, 1)), 0,
		     cat(u32(0x0a000000), u32(keys), u32(0)));
}

struct bytes from_anywhere(struct bytes frame)
{
	static __u32 seed;

	return patch(frame, 0, cat(u32(0), u32(0), u32(seed++ * 0x9e3779b9)));
}
