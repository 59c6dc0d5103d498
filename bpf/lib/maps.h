/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The maps that every stage may use. Each stage has a maps.h with its own. Empty, they mean monitor
 * mode under the profile `deployed`.
 */
#ifndef LCAF_BPF_LIB_MAPS_H
#define LCAF_BPF_LIB_MAPS_H

#include "judge/policy.h"
#include "judge/work.h"

#ifdef __bpf__
#include "lib/platform.h"
#else
#include "host/platform.h"
#endif

#define EVENT_RING_BYTES (2 << 20)

/* The first part of the working space. The tracker's follows it in the same map. */
DEFINE_WORK(classifier_work);

/* Exact counts of everything. User space adds up the CPUs. */
DEFINE_MAP(lcaf_counters, PERCPU_ARRAY, __u32, struct lcaf_counters, 1);

/* Further counts, mostly of what happens in lcaf_registry and lcaf_router. */
DEFINE_MAP(lcaf_activity, PERCPU_ARRAY, __u32, struct lcaf_activity, 1);

/* Whatever is logged, dropped or would be: a struct lcaf_event and the frame. */
DEFINE_UNTYPED(lcaf_events, RINGBUF, 0, 0, EVENT_RING_BYTES);

/* A rate bucket for each reason, so that a flood of one does not silence the others. */
DEFINE_MAP(lcaf_event_rate, ARRAY, __u32, __u64, POLICY_FAULTS);

/* Entries that were removed on purpose, by table, to tell them from those that were evicted. */
DEFINE_SHARED(lcaf_cleared, __u64, TABLES_MAX);

#define ADD_ACTIVITY(counter, number)                                             \
	do {                                                                      \
		struct lcaf_activity *activity = lookup_index(&lcaf_activity, 0); \
                                                                                  \
		if (activity)                                                     \
			activity->counter += (number);                            \
	} while (0)
#define COUNT_ACTIVITY(counter) ADD_ACTIVITY(counter, 1)

static __always_inline void count_inserted(enum lcaf_table table)
{
	struct lcaf_counters *counters = lookup_index(&lcaf_counters, 0);

	if (counters)
		counters->inserted[table]++;
}

static __always_inline __u64 precise_now(void)
{
	return dry_running ? classifier_work->dry_run.now_ns : kernel_now();
}

#endif
