// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "campus/mirror.h"

#include <err.h>
#include <pthread.h>
#include <unistd.h>

#define SEGMENT_MAX 1460
#define LANES 2
#define NO_MISHAP 49 /* a roll of the dice that delays, repeats and loses nothing */

struct flight {
	__u64 order;
	size_t size;
	__u8 *bytes;
	bool outgoing;
};

struct lane {
	struct mirror *mirror;
	VECTOR(struct flight) flights;
};

struct mirror {
	struct engine *engine;
	__u32 cpus;
	__u64 now_ns, sent, delivered;
	struct lane lanes[LANES];
	pthread_t second;
	pthread_barrier_t turn;
	bool ending;
	int fd; /* in place of the engine, or 0 */
};

static int compare_flights(const void *a, const void *b)
{
	return ORDER(((const struct flight *)a)->order, ((const struct flight *)b)->order);
}

static void send_flight(int fd, const struct flight *f)
{
	while (write(fd, f->bytes, f->size) < 0)
		if (errno != ENOBUFS || usleep(100))
			err(1, "send");
}

static void run_lane(struct lane *lane)
{
	vector_sort(&lane->flights, compare_flights);
	for (size_t i = 0; i < lane->flights.count; i++) {
		const struct flight *f = &lane->flights.at[i];

		if (lane->mirror->fd)
			send_flight(lane->mirror->fd, f);
		else if (engine_run(lane->mirror->engine, (struct bytes){ f->bytes, f->size },
				    &(struct lcaf_dry_run){ lane->mirror->now_ns,
							    .outgoing = f->outgoing }) != XDP_PASS)
			errx(1, "a frame did not pass");
		free(f->bytes);
	}
	lane->flights.count = 0;
}

static void *run_second_lane(void *context)
{
	struct mirror *m = context;

	for (pthread_barrier_wait(&m->turn); !m->ending; pthread_barrier_wait(&m->turn)) {
		run_lane(&m->lanes[1]);
		pthread_barrier_wait(&m->turn);
	}
	return NULL;
}

struct mirror *mirror_new(struct engine *engine, __u32 cpus)
{
	struct mirror *m = zalloc(1, sizeof(*m));

	*m = (struct mirror){ engine, cpus, .lanes = { { m }, { m } } };
	pthread_barrier_init(&m->turn, NULL, LANES);
	if (cpus > 1 && pthread_create(&m->second, NULL, run_second_lane, m))
		errx(1, "no second thread");
	return m;
}

void mirror_redirect(struct mirror *m, int fd)
{
	m->fd = fd;
}

void mirror_free(struct mirror *m)
{
	m->ending = true;
	if (m->cpus > 1) {
		pthread_barrier_wait(&m->turn);
		pthread_join(m->second, NULL);
	}
	for (size_t i = 0; i < LANES; i++)
		free(m->lanes[i].flights.at);
	free(m);
}

/* It comes after the @delay frames that are sent next. */
static struct flight *flight_add(struct mirror *m, __u32 lane, __u32 delay)
{
	struct flight *f = vector_add(&m->lanes[lane % m->cpus].flights);

	f->order = 2 * (m->sent++ + delay) + (delay != 0);
	f->bytes = must(malloc(WIRE_FRAME_MAX));
	return f;
}

static __u32 lane_of(__u32 router, __u32 server, bool from_server)
{
	return server + (from_server & router);
}

static void send_datagram(struct campus *c, __u32 router, __u32 server, bool from_server,
			  const struct message *message)
{
	struct flight *f;

	if (!message->size)
		return;
	f = flight_add(c->mirror, lane_of(router, server, from_server), 0);
	f->outgoing = c->on_server && from_server;
	f->size = wire_datagram(f->bytes, &c->routers[router], server, from_server, message);
}

/* A copy that comes after the answer is a new question, so there is none where that could happen.
 */
void mirror_exchange(struct campus *c, __u32 router, __u32 server, const struct message *question,
		     const struct message *answer)
{
	const __u32 luck = c->on_server ? NO_MISHAP : roll(&c->dice, 50);

	if (luck < 3)
		send_datagram(c, router, server, true, answer);
	send_datagram(c, router, server, false, question);
	if (luck == 3 && lane_of(router, server, true) == server)
		send_datagram(c, router, server, false, question);
	if (luck >= 2)
		send_datagram(c, router, server, true, answer);
}

struct part {
	size_t from, until;
	__u32 delay;
};

static void send_part(struct campus *c, __u32 router, struct tcp_fields fields, const __u8 *data,
		      struct part part)
{
	struct flight *f = flight_add(c->mirror, lane_of(router, fields.server, fields.from_server),
				      part.delay);

	f->outgoing = c->on_server && fields.from_server;
	fields.seq += (__u32)part.from;
	f->size = wire_segment(f->bytes, &c->routers[router], fields, data + part.from,
			       part.until - part.from);
}

/* A retransmission may start earlier, end later, and come in two parts. */
static void retransmit(struct campus *c, __u32 router, struct tcp_fields fields, const __u8 *data,
		       struct part lost, size_t size)
{
	const size_t from = lost.from - roll(&c->dice, 1 + min_u32((__u32)lost.from, 30));
	const size_t until =
		lost.until + roll(&c->dice, 1 + min_u32((__u32)(size - lost.until), 30));
	const size_t middle = from + roll(&c->dice, until - from);

	if (middle > from)
		send_part(c, router, fields, data,
			  (struct part){ from, middle, 10 + roll(&c->dice, 100) });
	send_part(c, router, fields, data,
		  (struct part){ middle, until, 10 + roll(&c->dice, 100) });
}

bool mirror_stream(struct campus *c, __u32 router, struct tcp_fields fields, const __u8 *data,
		   size_t size)
{
	const __u32 longest = roll(&c->dice, 4) ? SEGMENT_MAX : 20 + roll(&c->dice, 200);
	struct part part = { 0, 0 };
	bool lost = false;

	do {
		const __u32 luck = c->on_server ? NO_MISHAP : roll(&c->dice, 100);

		part = (struct part){ part.until,
				      min_u32((__u32)part.until + longest, (__u32)size) };
		part.delay = luck < 6 ? 1 + roll(&c->dice, 8) : 0;
		if (size && luck == 99 && c->routers[router].lossy)
			lost = true;
		else if (size && luck >= 96)
			retransmit(c, router, fields, data, part, size);
		else
			send_part(c, router, fields, data, part);
		part.delay = roll(&c->dice, 20);
		if (luck >= 6 && luck < 9)
			send_part(c, router, fields, data, part);
	} while (part.until < size);
	return lost;
}

__u64 mirror_deliver(struct mirror *m, __u32 now)
{
	const bool both = m->lanes[1].flights.count;

	m->now_ns = now * NSEC_PER_SEC;
	m->delivered += m->lanes[0].flights.count + m->lanes[1].flights.count;
	if (both)
		pthread_barrier_wait(&m->turn);
	run_lane(&m->lanes[0]);
	if (both)
		pthread_barrier_wait(&m->turn);
	return m->delivered;
}
