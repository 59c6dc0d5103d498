/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The kernel's monotonic clock, by which the tables go, and the time of day. */
#ifndef LCAF_UTIL_CLOCK_H
#define LCAF_UTIL_CLOCK_H

#include <linux/types.h>

#define NSEC_PER_USEC 1000
#define NSEC_PER_MSEC 1000000ULL
#define USEC_PER_SEC 1000000LL

/* One instant, on both. */
struct clock {
	__u64 now_ns, epoch_ns;
};

struct clock clock_now(void);

static inline __u64 clock_age(const struct clock *clock, __u64 then_ns)
{
	return clock->now_ns > then_ns ? clock->now_ns - then_ns : 0;
}

/* As a BPF program reads it: without the offset of this process's time namespace. */
__u64 monotonic_ns(void);
/* With that offset, as the service manager reads it. */
__u64 own_monotonic_ns(void);
/* The time of day at which monotonic_ns() was @ns. */
__u64 epoch_ns_of(__u64 ns);

#endif
