// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Plays days of a healthy network to the host's classifier, and fails on any problem. Hosts roam,
 * with and without withdrawals; there are anycast, multihoming, retries, answers that overtake
 * their questions, and lookups of absent hosts. With `lossy`, the mirror loses one frame in 100,
 * which may be a blind spot.
 */
#include <err.h>
#include <string.h>

#include "campus/wire.h"
#include "history/recorder.h"
#include "lib/engine.h"
#include "problems/detector.h"

#define ROUTERS 12 /* The even ones are on UDP, and the odd ones on TCP. */
#define HOSTS 48
#define ANYCAST HOSTS	       /* Routers 0 to 3 all have this host. */
#define MULTIHOMED (HOSTS + 1) /* Routers 4 and 6 have this one, with one locator. */
#define ABSENT (HOSTS + 2)
#define RESTS_SECONDS 150 /* A host stays so long, so that roaming is no flapping. */
#define LOOK_SECONDS 5

static struct {
	struct engine engine;
	struct device routers[ROUTERS];
	struct host hosts[HOSTS];
	__u32 moved_at[HOSTS];
	struct clock clock;
	__u64 dice, nonce, alarms, blind_spots;
	__u32 now;
	bool is_lossy;
} net;

/* These numbers give IPv4 hosts. */
static struct record record_of_host(__u32 host, __u32 router)
{
	return (struct record){ 5 * host, 0xc6120000 + (host == MULTIHOMED ? 4 : router) };
}

static void mirror(const __u8 *frame, size_t size)
{
	net.clock.now_ns = net.clock.epoch_ns += NSEC_PER_MSEC;
	if (!net.is_lossy || roll(&net.dice, 100))
		engine_run(&net.engine, (struct bytes){ frame, size },
			   &(struct lcaf_dry_run){ net.clock.now_ns });
}

static void exchange(__u32 router, __u32 server, const struct message *question,
		     const struct message *answer)
{
	__u8 asked[WIRE_FRAME_MAX], answered[WIRE_FRAME_MAX];
	const size_t asked_size =
			     wire_datagram(asked, &net.routers[router], server, false, question),
		     answered_size =
			     wire_datagram(answered, &net.routers[router], server, true, answer);
	const __u32 chance = roll(&net.dice, 20);

	if (chance == 0)
		mirror(answered, answered_size);
	mirror(asked, asked_size);
	if (chance == 1)
		mirror(asked, asked_size);
	if (chance != 0)
		mirror(answered, answered_size);
}

static void send_segment(__u32 router, __u32 server, bool from_server, __u8 flags, const __u8 *data,
			 size_t size)
{
	struct link *link = &net.routers[router].links[server];
	__u32 *seq = from_server ? &link->server_seq : &link->router_seq;
	const struct tcp_fields fields = {
		server, from_server, 40000, *seq, from_server ? link->router_seq : link->server_seq,
		flags
	};
	__u8 frame[WIRE_FRAME_MAX];

	mirror(frame, wire_segment(frame, &net.routers[router], fields, data, size));
	*seq += flags & SYN ? 1 : (__u32)size;
}

static void announce(__u32 router, const struct record *records, size_t count)
{
	struct message question, answer;

	for (__u32 server = 0; count && server < SERVERS; server++) {
		for (size_t i = 0; router % 2 && i < count; i++) {
			send_segment(router, server, false, ACK, question.bytes,
				     wire_registration(question.bytes, records[i], false));
			send_segment(router, server, true, ACK, answer.bytes,
				     wire_answer(answer.bytes, records[i].host, false));
			send_segment(router, server, false, ACK, NULL, 0);
		}
		if (router % 2)
			continue;
		wire_register(&question, ++net.nonce, records, count);
		wire_notify(&answer, net.nonce, records, count);
		exchange(router, server, &question, &answer);
	}
}

/* The first hosts stay at home, so that no router is left without any. */
static void announce_all(__u32 router)
{
	struct record records[HOSTS + 1];
	size_t count = 0;

	for (__u32 host = 0; host < HOSTS && count < 20; host++)
		if (net.hosts[host].router == router)
			records[count++] = record_of_host(host, router);
	if (router <= 4 || router == 6)
		records[count++] = record_of_host(router < 4 ? ANYCAST : MULTIHOMED, router);
	announce(router, records, count);
}

static void roam(void)
{
	const __u32 host = ROUTERS + roll(&net.dice, HOSTS - ROUTERS),
		    to = roll(&net.dice, ROUTERS), from = net.hosts[host].router;
	const struct record arrival = record_of_host(host, to);

	if (to == from || net.now < net.moved_at[host] + RESTS_SECONDS)
		return;
	net.moved_at[host] = net.now;
	net.hosts[host].router = to;
	announce(to, &arrival, 1);
	if (from % 2 || roll(&net.dice, 2))
		announce(from, &(struct record){ arrival.host, 0 }, 1);
}

static void look_up(void)
{
	const __u32 router = roll(&net.dice, ROUTERS),
		    host = roll(&net.dice, 4) ? roll(&net.dice, HOSTS) : ABSENT;
	struct message question, answer;

	wire_request(&question, ++net.nonce, &net.routers[router].address, 5 * host);
	wire_reply(&answer, net.nonce,
		   host == ABSENT ? (struct record){ 5 * host, 0 } :
				    record_of_host(host, net.hosts[host].router));
	exchange(router, roll(&net.dice, SERVERS), &question, &answer);
}

static void start_router(__u32 router)
{
	net.routers[router].address = router_address(router);
	for (__u32 server = 0; router % 2 && server < SERVERS; server++) {
		send_segment(router, server, false, SYN, NULL, 0);
		send_segment(router, server, true, SYN | ACK, NULL, 0);
		send_segment(router, server, false, ACK, NULL, 0);
	}
	announce_all(router);
}

static void take_problem(const struct problem *p, void *context)
{
	if (p->until_us)
		return;
	if (net.is_lossy && p->subject.kind == PROBLEM_BLIND_SPOT)
		net.blind_spots++;
	else if (net.alarms++ < 10)
		printf("# at second %u: %s\n", net.now, p->summary);
}

static void look(struct recorder *recorder, struct detector *detector)
{
	struct facts facts;

	if (recorder_turn(recorder, net.now % 60 == 0) ||
	    facts_read(&facts, &net.engine.runner.maps, &net.clock,
		       &(struct observations){ recorder->with.moves }))
		errx(1, "no facts");
	detector_judge(detector, &facts);
	facts_free(&facts);
	if (net.now % 60 == 0)
		moves_forget(recorder->with.moves,
			     (__s64)(net.clock.epoch_ns / NSEC_PER_USEC) - MOVES_KEPT_US);
}

static void play_second(void)
{
	net.clock.now_ns = net.clock.epoch_ns = net.now * NSEC_PER_SEC;
	for (__u32 router = 0; router < ROUTERS; router++)
		if (net.now == FIRST_SECOND)
			start_router(router);
		else if (router % 2 == 0 && net.now % 60 == 5 * router)
			announce_all(router);
	if (!roll(&net.dice, 20))
		roam();
	if (!roll(&net.dice, 5))
		look_up();
}

int main(int argc, char **argv)
{
	const __u32 hours = argc > 1 ? (__u32)strtoul(argv[1], NULL, 10) : 0;
	struct detector detector = { .notify = take_problem };
	struct recorder recorder;
	struct store store;
	struct moves moves;

	if (!hours)
		errx(2, "usage: healthy HOURS [lossy]");
	net.dice = dice_seed();
	net.is_lossy = argc > 2;
	net.clock = (struct clock){ FIRST_SECOND * NSEC_PER_SEC, FIRST_SECOND * NSEC_PER_SEC };
	for (__u32 host = 0; host < HOSTS; host++)
		net.hosts[host].router = host % ROUTERS;
	moves_open(&moves);
	if (engine_open(&net.engine, false, "{}", &(struct table_sizes){ { 0 } }) ||
	    store_open_in_memory(&store) ||
	    recorder_open(&recorder,
			  &(struct recorder_setup){ &store, &net.engine.runner.maps,
						    .simulated = &net.clock, .moves = &moves }))
		return 1;
	for (net.now = FIRST_SECOND; net.now < FIRST_SECOND + 3600 * hours; net.now++) {
		play_second();
		if (net.now % LOOK_SECONDS == 0)
			look(&recorder, &detector);
	}
	printf("%sok - %u healthy hours%s, seed %llu: %llu false alarms, and %llu blind spots\n",
	       net.alarms ? "not " : "", hours, net.is_lossy ? " on a lossy mirror" : "",
	       dice_seed(), net.alarms, net.blind_spots);
	detector_free(&detector);
	recorder_close(&recorder);
	store_close(&store);
	moves_close(&moves);
	engine_close(&net.engine);
	return net.alarms != 0;
}
