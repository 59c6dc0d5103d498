/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Each prints a table of docs/performance.md. */
#ifndef LCAF_SELFTESTS_BENCH_SECTIONS_H
#define LCAF_SELFTESTS_BENCH_SECTIONS_H

#include "bench/measure.h"

/* A Map-Register of one Instance ID record, with this one locator. */
struct bytes with_locator(struct bytes locator);

void bench_streams(void);
void bench_streams_on_two_cpus(void);
void bench_outgoing(void);
void bench_auth(void);
void bench_flood(void);
void bench_mix(void);
void bench_costliest(void);
/* Only in the lab that run.sh sets up for it. */
void bench_veth(void);
void bench_fill_history(const char *directory);
/* It goes to standard output, and spans so many seconds. */
void bench_write_crowd(__u64 seconds, bool of_strangers);

#endif
