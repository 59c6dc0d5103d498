// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "util/clock.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "base/target.h"

static __u64 namespace_offset_ns;

/* Its first line is "monotonic SECONDS NANOSECONDS". Without time namespaces there is none. */
static void read_offset(void)
{
	FILE *file = fopen("/proc/self/timens_offsets", "re");
	char seconds[32], nanoseconds[32];

	if (!file)
		return;
	if (fscanf(file, "%*s %31s %31s", seconds, nanoseconds) == 2)
		namespace_offset_ns = (__u64)strtoll(seconds, NULL, 10) * NSEC_PER_SEC +
				      strtoull(nanoseconds, NULL, 10);
	fclose(file);
}

static __u64 clock_ns(clockid_t clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return (__u64)now.tv_sec * NSEC_PER_SEC + (__u64)now.tv_nsec;
}

__u64 own_monotonic_ns(void)
{
	return clock_ns(CLOCK_MONOTONIC);
}

__u64 monotonic_ns(void)
{
	static pthread_once_t once = PTHREAD_ONCE_INIT;

	pthread_once(&once, read_offset);
	return own_monotonic_ns() - namespace_offset_ns;
}

__u64 epoch_ns_of(__u64 ns)
{
	return clock_ns(CLOCK_REALTIME) - monotonic_ns() + ns;
}

struct clock clock_now(void)
{
	return (struct clock){ monotonic_ns(), clock_ns(CLOCK_REALTIME) };
}
