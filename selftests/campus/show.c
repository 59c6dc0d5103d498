// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "campus/show.h"

#include <err.h>
#include <linux/if_packet.h>
#include <net/if.h>
#include <unistd.h>

#include "campus/ledger.h"
#include "campus/mirror.h"
#include "campus/model.h"
#include "campus/story.h"
#include "history/recorder.h"
#include "history/server_samples.h"
#include "history/transaction.h"
#include "maps/annotations.h"
#include "problems/detector.h"
#include "problems/stored.h"

#define ROUTERS 14
#define HOSTS 3000
#define PAST_SECONDS (6 * 3600)
#define LIVE_SECONDS (12 * 3600)
#define SWEEP_SECONDS 20

/* As the daemon would have, it keeps the sessions, the answers and the problems too. */
static void look_for_problems(struct detector *detector, struct recorder *recorder,
			      const struct clock *clock)
{
	struct store *store = recorder->with.store;
	struct facts facts;

	if (recorder_turn(recorder, true) ||
	    facts_read(&facts, recorder->with.maps, clock,
		       &(struct observations){ recorder->with.moves }))
		exit(1);
	detector_judge(detector, &facts);
	facts_free(&facts);
	moves_forget(recorder->with.moves,
		     (__s64)(clock->epoch_ns / NSEC_PER_USEC) - MOVES_KEPT_US);
	if (transaction_begin(store))
		exit(1);
	recorder_take_sessions(recorder);
	server_samples_write(store, recorder->with.maps, clock, recorder->server_totals);
	problems_write(store, &detector->list);
	transaction_commit(store);
}

static void record_past(struct campus *c, const struct maps *maps, const char *directory)
{
	struct clock clock = { c->now * NSEC_PER_SEC,
			       clock_now().epoch_ns - (__u64)PAST_SECONDS * NSEC_PER_SEC };
	struct recorder recorder;
	struct detector detector = { .notify = NULL };
	struct moves moves;
	struct store store;

	moves_open(&moves);
	if (store_open_to_write(&store, directory) ||
	    recorder_open(&recorder, &(struct recorder_setup){ &store, maps, .simulated = &clock,
							       .moves = &moves }))
		exit(1);
	while (++c->now <= FIRST_SECOND + PAST_SECONDS) {
		story_go_on(c);
		mirror_deliver(c->mirror, c->now);
		clock = (struct clock){ clock.now_ns + NSEC_PER_SEC,
					clock.epoch_ns + NSEC_PER_SEC };
		if (c->now % SWEEP_SECONDS == 0)
			look_for_problems(&detector, &recorder, &clock);
	}
	detector_free(&detector);
	moves_close(&moves);
	recorder_close(&recorder);
	store_close(&store);
}

static int open_link(const char *interface)
{
	const struct sockaddr_ll link = { .sll_family = AF_PACKET,
					  .sll_ifindex = (int)if_nametoindex(interface) };
	const int fd = socket(AF_PACKET, SOCK_RAW, 0);

	if (!link.sll_ifindex || bind(fd, (const struct sockaddr *)&link, sizeof(link)))
		err(1, "%s", interface);
	return fd;
}

int show_campus(const char *directory, const char *interface, const char *names)
{
	struct campus c = { dice_seed(), FIRST_SECOND, ROUTERS, HOSTS };
	struct engine engine;

	if (engine_open(&engine, false, "{}", &(struct table_sizes){ { 0 } }) ||
	    annotations_of_text(names))
		return 1;
	campus_is_calm = true;
	c.model = model_new(c.host_count);
	c.ledger = ledger_new(&c);
	c.mirror = mirror_new(&engine, 1);
	story_begin(&c, false);
	record_past(&c, &engine.runner.maps, directory);
	puts("recorded");
	fflush(stdout);
	if (getchar() == EOF)
		return 1;
	mirror_redirect(c.mirror, open_link(interface));
	story_reset_sessions(&c);
	for (; c.now <= FIRST_SECOND + PAST_SECONDS + LIVE_SECONDS; c.now++) {
		story_go_on(&c);
		mirror_deliver(c.mirror, c.now);
		sleep(1);
	}
	return 0;
}
