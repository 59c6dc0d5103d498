// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Times the streams of network.h. Every program gets the same frames, in turns. */
#include <err.h>
#include <math.h>
#include <net/if.h>
#include <pthread.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>
#include <linux/if_link.h>
#include <bpf/bpf.h>
#include <bpf/libbpf.h>

#include "bench/network.h"
#include "bench/sections.h"
#include "kernel/opts.h"
#include "registry/servers.h"
#include "track/questions.h"
#include "util/clock.h"

#define UNTRACKED "track: false"
#define WARM_TURNS 100 /* After these, nearly every host is known. */
#define TIMED_TURNS 101
#define LOADS 7
#define SHARED_TURN_FRAMES 20000 /* so long that starting a thread does not count */
#define SHARED_TURNS 21

enum column {
	OURS,
	RELEASE,
	OURS_UNTRACKED,
	RELEASE_UNTRACKED,
	LOOKUPS, /* in the maps of the first */
	NOTHING_AT_ALL,
	COLUMNS,
};

static const char *const titles[STREAMS] = {
	"Registers of one record with the M bit, and their Notifies",
	"The same, of ten records",
	"Requests in an ECM, and their Replies",
	"Hosts that move, over TCP, with Acks",
};

/* A question is a request, or a record that wants an answer. A withdrawal over TCP wants none. */
static const __u32 questions_per_turn[STREAMS] = { TURN_FRAMES / 2, 10 * TURN_FRAMES / 2,
						   TURN_FRAMES / 2, TURN_FRAMES / 4 };

/* The ns a frame of each column. */
struct times {
	double young[COLUMNS];	/* These are taken just after WARM_TURNS. */
	double steady[COLUMNS]; /* These are taken once the ring of questions has gone round. */
};

struct feeder {
	struct bpf_object *object;
	struct fed_frame *frames;
	__u32 count;
};

struct turn {
	const struct feeder *feeder;
	__u32 cpu, first, count;
	double ns; /* the result, for each frame */
};

static void set_element(const struct bpf_object *object, const char *map, __u32 key,
			const void *value)
{
	if (bpf_map_update_elem(bpf_object__find_map_fd_by_name(object, map), &key, value, BPF_ANY))
		err(1, "%s", map);
}

static int program_of(const struct bpf_object *object)
{
	return bpf_program__fd(bpf_object__next_program(object, NULL));
}

static void *share(const struct bpf_object *object, const char *map, size_t size)
{
	void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED,
			    bpf_object__find_map_fd_by_name(object, map), 0);

	if (memory == MAP_FAILED)
		err(1, "%s", map);
	return memory;
}

/*
 * A test run waits for an RCU grace period at its start and at its end, unless its program is
 * attached somewhere. So it goes on the loopback of a new namespace, which is down.
 */
static struct feeder feeder_open(__u32 count)
{
	struct feeder f = { must(bpf_object__open_file("feed.bpf.o", NULL)), .count = count };

	if (bpf_map__set_max_entries(bpf_object__find_map_by_name(f.object, "frames"), count) ||
	    bpf_object__load(f.object) || unshare(CLONE_NEWNET) ||
	    bpf_xdp_attach((int)if_nametoindex("lo"), program_of(f.object), XDP_FLAGS_SKB_MODE,
			   NULL))
		err(1, "feed.bpf.o");
	f.frames = share(f.object, "frames", count * sizeof(*f.frames));
	return f;
}

static void feeder_close(struct feeder *f)
{
	munmap(f->frames, f->count * sizeof(*f->frames));
	bpf_object__close(f->object);
}

static void *take_turn(void *context)
{
	struct turn *turn = context;
	const struct feeder *f = turn->feeder;
	EMPTY_OPTS(bpf_test_run_opts, run);

	run_on_cpu(turn->cpu);
	set_element(f->object, "cursors", turn->cpu, &(struct feed_cursor){ turn->first });
	run.data_in = f->frames->bytes;
	run.data_size_in = f->frames->size;
	run.repeat = (int)turn->count;
	if (bpf_prog_test_run_opts(program_of(f->object), &run) || run.retval != XDP_PASS)
		errx(1, "a stream's run failed, or gave verdict %u", run.retval);
	turn->ns = run.duration;
	return NULL;
}

static double time_turn(const struct feeder *f, int program, __u32 first, __u32 count)
{
	struct turn turn = { f, 0, first, count };

	set_element(f->object, "next", 0, &program);
	take_turn(&turn);
	return turn.ns;
}

/* A stream that the classifier did not understand would be timed on the wrong path. */
static void check_understood(const struct maps *maps, __u32 missing, __u64 questions)
{
	struct servers servers = { { NULL, 0 } };
	__u64 answered = 0;

	if (servers_read(&servers, maps, monotonic_ns()))
		errx(1, "cannot read the maps");
	for (size_t i = 0; i < servers.list.count; i++)
		answered += server_count(&servers.list.at[i], QUESTION_REGISTER, END_ANSWERED) +
			    server_count(&servers.list.at[i], QUESTION_REQUEST, END_ANSWERED);
	free(servers.list.at);
	if (answered != questions || missing)
		errx(1, "%llu of %llu questions were answered, and %u entries are missing",
		     answered, questions, missing);
}

struct contest {
	struct network network;
	struct feeder feeder;
	struct lookups *wanted;
	int programs[COLUMNS];
	__u32 turns; /* So many have been taken. */
};

/*
 * Takes TIMED_TURNS after the first @untimed. Sets @ns to the median of each column, less that of
 * the program that does nothing.
 */
static void time_turns(struct contest *c, __u32 untimed, double *ns)
{
	const __u32 end = (__u32)max_u64(c->turns, untimed) + TIMED_TURNS;
	double turns[COLUMNS][TIMED_TURNS];

	for (; c->turns < end; c->turns++) {
		network_fill(&c->network, c->feeder.frames, c->wanted, TURN_FRAMES);
		for (size_t i = 0; i < COLUMNS; i++) {
			/* The classifiers take turns at going first. */
			const size_t k = i < LOOKUPS ? (i + c->turns) % LOOKUPS : i;

			turns[k][c->turns % TIMED_TURNS] =
				time_turn(&c->feeder, c->programs[k], 0, TURN_FRAMES);
		}
	}
	for (size_t k = 0; k < COLUMNS; k++)
		ns[k] = median(turns[k], TIMED_TURNS) - median(turns[NOTHING_AT_ALL], TIMED_TURNS);
}

static void time_stream(enum stream stream, struct times *times)
{
	static struct contest c;
	struct maps maps = { { 0 } };
	const int ours = classifier_on(&maps, NULL);
	const struct bpf_object *lookups = object_from_file("lookups.bpf.o", &maps);

	c = (struct contest){ { stream, 0, 1 },
			      feeder_open(TURN_FRAMES),
			      share(lookups, "wanted", sizeof(*c.wanted)),
			      { ours, released(NULL), classifier(UNTRACKED), released(UNTRACKED),
				program_of(lookups), program_from_file("count.bpf.o") } };
	time_turns(&c, WARM_TURNS, times->young);
	time_turns(&c, QUESTIONS_KEPT / questions_per_turn[stream] + 1, times->steady);
	check_understood(&maps, c.wanted->missing,
			 c.turns * TURN_FRAMES / (stream == STREAM_OF_MOVES ? 4 : 2));
	feeder_close(&c.feeder);
}

/*
 * Returns the times from the column @ours on, of the load in which its gain over the next is the
 * median.
 */
static const double *median_load(const struct times *loads, bool steady, enum column ours)
{
	const double *ns[LOADS];
	double gains[LOADS], sorted[LOADS];
	size_t i;

	for (i = 0; i < LOADS; i++) {
		ns[i] = steady ? loads[i].steady : loads[i].young;
		gains[i] = sorted[i] = ns[i][ours + 1] / ns[i][ours];
	}
	for (i = 0; gains[i] != median(sorted, LOADS); i++)
		;
	return ns[i] + ours;
}

/*
 * Where the kernel has put the maps changes a time by up to a tenth, so each of several processes
 * loads them anew.
 */
static void time_stream_on_each_load(enum stream stream, struct times *loads)
{
	fflush(stdout);
	for (size_t i = 0; i < LOADS; i++) {
		const pid_t child = fork();
		int status;

		if (!child) {
			time_stream(stream, &loads[i]);
			_exit(0);
		}
		if (child < 0 || waitpid(child, &status, 0) < 0 || status)
			errx(1, "a stream could not be timed");
	}
}

void bench_streams(void)
{
	struct times *loads = mmap(NULL, LOADS * sizeof(*loads), PROT_READ | PROT_WRITE,
				   MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	double steady_gains = 0, young_gains = 0;

	if (loads == MAP_FAILED)
		err(1, "mmap");
	puts("| ns a frame | Defaults | " LAST_RELEASE
	     " | Gain | Just after loading | `track: false` | " LAST_RELEASE
	     " | Gain | Lookups alone |\n|---|---|---|---|---|---|---|---|---|");
	for (enum stream stream = 0; stream < STREAMS; stream++) {
		const double *steady, *young, *untracked;

		time_stream_on_each_load(stream, loads);
		steady = median_load(loads, true, OURS);
		young = median_load(loads, false, OURS);
		untracked = median_load(loads, true, OURS_UNTRACKED);
		printf("| %s | %.0f | %.0f | %.2f | %.2f | %.0f | %.0f | %.2f | %.0f |\n",
		       titles[stream], steady[0], steady[1], steady[1] / steady[0],
		       young[1] / young[0], untracked[0], untracked[1], untracked[1] / untracked[0],
		       steady[LOOKUPS]);
		steady_gains += log(steady[1] / steady[0]) / STREAMS;
		young_gains += log(young[1] / young[0]) / STREAMS;
	}
	printf("\nBy their geometric mean, the defaults are %.2f times as fast as " LAST_RELEASE
	       ", and %.2f just after loading.\n",
	       exp(steady_gains), exp(young_gains));
	munmap(loads, LOADS * sizeof(*loads));
}

/* How many times the frames of one CPU two get through, each with half of the routers. */
static double time_two_cpus(int program, enum stream stream)
{
	static struct network halves[FED_CPUS];
	struct feeder f = feeder_open(3 * SHARED_TURN_FRAMES);
	double gains[SHARED_TURNS];

	for (__u32 cpu = 0; cpu < FED_CPUS; cpu++)
		halves[cpu] = (struct network){ stream, cpu, FED_CPUS };
	for (size_t round = 0; round <= SHARED_TURNS; round++) {
		struct turn first = { &f, 0, SHARED_TURN_FRAMES, SHARED_TURN_FRAMES },
			    second = { &f, 1, 2 * SHARED_TURN_FRAMES, SHARED_TURN_FRAMES };
		pthread_t other;
		double alone;

		network_fill(&halves[0], f.frames, NULL, second.first);
		network_fill(&halves[1], f.frames + second.first, NULL, second.count);
		alone = time_turn(&f, program, 0, SHARED_TURN_FRAMES);
		if (pthread_create(&other, NULL, take_turn, &second))
			errx(1, "no second thread");
		take_turn(&first);
		pthread_join(other, NULL);
		gains[round % SHARED_TURNS] = alone / first.ns + alone / second.ns;
	}
	feeder_close(&f);
	return median(gains, SHARED_TURNS);
}

void bench_streams_on_two_cpus(void)
{
	puts("| Throughput of two CPUs | Defaults | " LAST_RELEASE " |\n|---|---|---|");
	for (enum stream stream = 0; stream < STREAMS; stream += STREAM_OF_REQUESTS)
		printf("| %s | %.2f x | %.2f x |\n", titles[stream],
		       time_two_cpus(classifier(NULL), stream),
		       time_two_cpus(released(NULL), stream));
}
