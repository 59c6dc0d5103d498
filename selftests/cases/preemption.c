// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Under PREEMPT_RT, one receive thread can preempt another in the middle of a frame. */
#include <pthread.h>
#include <stdatomic.h>
#include <unistd.h>
#include <bpf/bpf.h>

#include "cases/suites.h"
#include "kernel/opts.h"
#include "lib/case.h"
#include "lib/rig.h"
#include "lib/samples.h"

#define SITES "mode: enforce\nsites: [{from: 192.0.2.1, iid: 100, eids: 10.0.0.0/24}]"
#define LONG_FRAMES 300

static void slots_in_use(void **state)
{
	const struct bytes own = frame_of(sample_register(0, 1, 1));
	struct rig *rig = rig_get();
	enum xdp_action verdicts[4];
	const struct lcaf_counters *counted;

	rig_apply(rig, SITES);
	rig_counted(rig);
	rig_occupy(rig, RIG_SLOTS - 1);
	verdicts[0] = rig_run(rig, own, 2);
	verdicts[1] = rig_run(rig, frame_of(sample_register(256, 1, 1)), 1);
	rig_occupy(rig, RIG_SLOTS);
	verdicts[2] = rig_run(rig, own, 1);
	rig_apply(rig, "mode: enforce");
	verdicts[3] = rig_run(rig, own, 1);
	rig_occupy(rig, 0);

	assert_memory_equal(verdicts,
			    ((enum xdp_action[]){ XDP_PASS, XDP_DROP, XDP_DROP, XDP_PASS }),
			    sizeof(verdicts));
	counted = rig_counted(rig);
	assert_int_equal(counted->reasons[REASON_BUSY], 2);
	assert_int_equal(counted->dropped, 2);
}

struct receiver {
	int program;
	struct bytes frame;
	bool urgent;
	atomic_bool *done;
	__u32 dropped;
};

static void *receive(void *context)
{
	struct receiver *r = context;
	EMPTY_OPTS(bpf_test_run_opts, run);
	cpu_set_t first;

	CPU_ZERO(&first);
	CPU_SET(0, &first);
	sched_setaffinity(0, sizeof(first), &first);
	if (r->urgent)
		pthread_setschedparam(pthread_self(), SCHED_FIFO, &(struct sched_param){ 1 });
	for (__u32 i = 0; r->urgent ? !*r->done && !usleep(500) : i < LONG_FRAMES; i++) {
		run.data_in = r->frame.at;
		run.data_size_in = (__u32)r->frame.size;
		r->dropped += !bpf_prog_test_run_opts(r->program, &run) && run.retval == XDP_DROP;
	}
	*r->done = true;
	return NULL;
}

/* The long frame's last record is not the site's. */
static void two_threads_on_one_cpu(void **state)
{
	struct rig *rig = rig_get();
	atomic_bool done = false;
	struct receiver both[] = {
		{ rig->program, frame_of(sample_register(0, 1, 1)), true, &done },
		{ rig->program, frame_of(sample_register(57, 200, 1)), false, &done },
	};
	pthread_t threads[ARRAY_SIZE(both)];

	rig_apply(rig, SITES);
	for (size_t i = 0; i < ARRAY_SIZE(both); i++)
		assert_int_equal(pthread_create(&threads[i], NULL, receive, &both[i]), 0);
	for (size_t i = 0; i < ARRAY_SIZE(both); i++)
		pthread_join(threads[i], NULL);
	assert_int_equal(both[1].dropped, LONG_FRAMES);
	assert_int_equal(both[0].dropped, 0);
}

void add_preemption(void)
{
	TEST("kernel: preemption: a frame takes a free slot, and without one fails closed",
	     slots_in_use);
	TEST("kernel: preemption: two threads on one CPU each get their own verdict",
	     two_threads_on_one_cpu);
}
