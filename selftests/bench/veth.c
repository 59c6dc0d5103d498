// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Floods from end to end. run.sh has put a filter on each of rx1 to rx6, and a program that drops
 * all on rx0. The receive path runs on the sender's CPU; a socket is read on another.
 */
#include <err.h>
#include <errno.h>
#include <linux/if_packet.h>
#include <net/if.h>
#include <netinet/in.h>
#include <pthread.h>
#include <stdatomic.h>
#include <unistd.h>

#include "bench/sections.h"
#include "lib/dice.h"
#include "lib/samples.h"
#include "util/clock.h"
#include "util/text.h"

#define BATCH 1024	  /* different frames, of which one is the router's */
#define BATCHES 8	  /* in a round */
#define UNTIMED_BATCHES 1 /* before those, to spend what a rate has saved up since the last */
#define VETH_ROUNDS 101
#define DRAIN_US 2000

static const char *const filters[] = { "Drop all",	    "xdp-lcaf, `others: 2000/s`",
				       "xdp-lcaf, `1/s`",   "nftables, input",
				       "nftables, ingress", "xdp-filter",
				       "No filter" };
#define FILTERS ARRAY_SIZE(filters)

static atomic_uint heard_from_router;

static void run_on(size_t cpu)
{
	cpu_set_t cpus;

	CPU_ZERO(&cpus);
	CPU_SET(cpu, &cpus);
	sched_setaffinity(0, sizeof(cpus), &cpus);
}

static void *listen_forever(void *fd)
{
	run_on(1);
	for (;;) {
		struct sockaddr_in from = { .sin_port = 0 };
		socklen_t size = sizeof(from);
		__u8 payload[2048];

		if (recvfrom(*(int *)fd, payload, sizeof(payload), 0, (struct sockaddr *)&from,
			     &size) >= 0 &&
		    from.sin_addr.s_addr == htonl(0xc0000201))
			heard_from_router++;
	}
}

static clockid_t start_listener(void)
{
	const struct sockaddr_in any = { .sin_family = AF_INET, .sin_port = htons(4342) };
	static int fd;
	pthread_t thread;
	clockid_t clock;

	fd = socket(AF_INET, SOCK_DGRAM, 0);
	if (bind(fd, (const struct sockaddr *)&any, sizeof(any)) ||
	    pthread_create(&thread, NULL, listen_forever, &fd) ||
	    pthread_getcpuclockid(thread, &clock))
		err(1, "listen");
	return clock;
}

static int open_link(size_t index)
{
	const struct sockaddr_ll link = { .sll_family = AF_PACKET,
					  .sll_ifindex = (int)if_nametoindex(
						  text_format("tx%zu", index).s) };
	const int fd = socket(AF_PACKET, SOCK_RAW, 0);

	if (!link.sll_ifindex || bind(fd, (const struct sockaddr *)&link, sizeof(link)))
		err(1, "tx%zu", index);
	return fd;
}

static __u64 read_clock(clockid_t clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return (__u64)now.tv_sec * NSEC_PER_SEC + (__u64)now.tv_nsec;
}

static void send_batches(int fd, struct mmsghdr *batch, __u32 batches)
{
	for (__u32 sent = 0; sent < BATCH * batches;) {
		const int count = sendmmsg(fd, batch + sent % BATCH, BATCH - sent % BATCH, 0);

		if (count < 0 && errno != ENOBUFS)
			err(1, "send");
		sent += count > 0 ? (__u32)count : 0;
	}
}

/* For each frame: the time on the sender's CPU, which never waits, and the listener's. */
static double time_round(int fd, struct mmsghdr *batch, clockid_t listener)
{
	__u64 listened, start, spent;

	send_batches(fd, batch, UNTIMED_BATCHES);
	listened = read_clock(listener);
	start = monotonic_ns();
	send_batches(fd, batch, BATCHES);
	spent = monotonic_ns() - start + read_clock(listener) - listened;
	usleep(DRAIN_US);
	return (double)spent / (BATCH * BATCHES);
}

static struct bytes small_register(__u32 n)
{
	return sample_register(n, 1, 1);
}

static struct bytes nested_lists(__u32 n)
{
	struct bytes members = NOTHING;

	for (__u32 i = 0; i < 22; i++)
		members = cat(members,
			      list(list(list(list(list(list(list(
				      name(text_format("%c%c", 'a' + i, '!' + n % 90).s)))))))));
	return map_register(record(iid(100, ipv4_number(0x0a000000 + n)), 32, list(members)));
}

static struct bytes long_reply(__u32 n)
{
	const struct bytes as_register = sample_register(35 * n, 35, 1);

	return cat(u32(0x20000000 | 35), zeros(8), tail(as_register, 12 + authentication(20).size));
}

static int compare(const void *a, const void *b)
{
	return ORDER(*(const double *)a, *(const double *)b);
}

static void print_row(const char *title, struct bytes (*message)(__u32 n), const int *links,
		      clockid_t listener)
{
	static struct mmsghdr batch[BATCH];
	static struct iovec frames[BATCH];
	double above[FILTERS][VETH_ROUNDS];
	__u32 heard[FILTERS] = { 0 };
	__u64 dice = dice_seed();

	for (__u32 i = 0; i < BATCH; i++) {
		const __u32 n = roll(&dice, 1 << 24);
		const struct bytes frame = i == BATCH / 2 ?
						   frame_of(small_register(0)) :
						   frame_from(text_format("10.%u.%u.%u", n >> 16,
									  n >> 8 & 0xff, n & 0xff)
								      .s,
							      message(i));

		frames[i] = (struct iovec){ (void *)(uintptr_t)frame.at, frame.size };
		batch[i].msg_hdr = (struct msghdr){ .msg_iov = &frames[i], .msg_iovlen = 1 };
	}
	for (size_t round = 0; round < VETH_ROUNDS; round++)
		for (size_t k = 0; k < FILTERS; k++) {
			above[k][round] =
				time_round(links[k], batch, listener) - (k ? above[0][round] : 0);
			heard[k] += atomic_exchange(&heard_from_router, 0);
		}
	printf("| %s, %zu bytes ", title, frames[0].iov_len);
	for (size_t k = 0; k < FILTERS; k++) {
		qsort(above[k], VETH_ROUNDS, sizeof(double), compare);
		printf(k ? "| %+.0f, %u %% " : "| %.0f ", above[k][VETH_ROUNDS / 2],
		       100 * heard[k] / (VETH_ROUNDS * (UNTIMED_BATCHES + BATCHES)));
	}
	puts("|");
}

void bench_veth(void)
{
	const clockid_t listener = start_listener();
	int links[FILTERS];

	run_on(0);
	printf("| Flood ");
	for (size_t k = 0; k < FILTERS; k++) {
		links[k] = open_link(k);
		printf("| %s ", filters[k]);
	}
	puts("|\n|---|---|---|---|---|---|---|---|");
	print_row("A Map-Register", small_register, links, listener);
	print_row("A Map-Register of nested lists", nested_lists, links, listener);
	print_row("A Map-Reply of 35 EIDs", long_reply, links, listener);
}
