// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Plays a network to the host's build of the classifier, and scores what `problems` says of it.
 * STORY=N in the environment plays that story alone, and VERBOSE=1 prints each line.
 */
#include <err.h>
#include <string.h>

#include "history/recorder.h"
#include "incidents/score.h"
#include "problems/detector.h"

#define LOOK_SECONDS 2	    /* So often the daemon looks. */
#define HEALTHY_SECONDS 620 /* Then the first opening of each session is no part of a flapping. */
#define STORY_SECONDS_MAX 3600
#define AFTERMATH_SECONDS 300
#define POLICY \
	"{mode: enforce, sites: {from: [198.18.0.0/24, '2001:db8::/120'], iid: 4099, eids: any}}"

/* What the daemon has. */
struct observer {
	struct clock clock;
	struct store store;
	struct moves moves;
	struct recorder recorder;
	struct detector detector;
};

static void observer_open(struct observer *o, struct story *s, const char *policy)
{
	*o = (struct observer){ { s->net.now_ns, s->net.now_ns } };
	moves_open(&o->moves);
	if (engine_open(&s->net.engine, false, policy, &(struct table_sizes){ { 0 } }) ||
	    store_open_in_memory(&o->store) ||
	    recorder_open(&o->recorder,
			  &(struct recorder_setup){ &o->store, &s->net.engine.runner.maps,
						    .simulated = &o->clock, .moves = &o->moves }))
		errx(1, "no classifier");
}

static void observer_close(struct observer *o, struct story *s)
{
	detector_free(&o->detector);
	recorder_close(&o->recorder);
	store_close(&o->store);
	moves_close(&o->moves);
	engine_close(&s->net.engine);
}

static void look(struct observer *o, struct network *n)
{
	struct facts facts;

	o->clock = (struct clock){ n->now_ns, n->now_ns };
	if (recorder_turn(&o->recorder, n->now % 60 == 0) ||
	    facts_read(&facts, &n->engine.runner.maps, &o->clock,
		       &(struct observations){ &o->moves }))
		errx(1, "no facts");
	detector_judge(&o->detector, &facts);
	facts_free(&facts);
	detector_forget(&o->detector, false);
	if (n->now % 60 == 0)
		moves_forget(&o->moves, (__s64)(n->now_ns / NSEC_PER_USEC) - MOVES_KEPT_US);
}

static bool is_taken(const struct story *s, __u32 router)
{
	for (size_t i = 0; i < s->count; i++)
		if (s->incidents[i].router == router || s->incidents[i].other_router == router)
			return true;
	return false;
}

/* No two incidents strike one router. */
static __u32 free_router(struct story *s, enum victim victim)
{
	__u32 router;

	do
		router = CROWD + roll(&s->net.dice, ROUTERS - CROWD);
	while (is_taken(s, router) || (victim == UDP_ROUTER && is_on_tcp(router)) ||
	       (victim == TCP_ROUTER && !is_on_tcp(router)));
	return router;
}

static void plan_incident(struct story *s, const struct cause *cause)
{
	struct incident *x = &s->incidents[s->count];
	__u64 *dice = &s->net.dice;

	for (size_t i = 0; i < s->count; i++)
		if (cause->victim == ALONE || s->incidents[i].cause->victim == ALONE ||
		    (cause->victim == ONLY_ONE && s->incidents[i].cause == cause))
			return;
	*x = (struct incident){ cause, free_router(s, cause->victim), NOBODY, roll(dice, SERVERS) };
	s->count++;
	x->other_router = roll(dice, 2) ? free_router(s, ANY_ROUTER) : roll(dice, CROWD);
	x->host = own_host(x->router, OWN_HOSTS - 1 - roll(dice, 4));
	x->variant = roll(dice, cause->variants);
	x->starts_at = FIRST_SECOND + HEALTHY_SECONDS + roll(dice, 300);
}

/* An outage would end the very session that a cause is about, or that of a router that hangs. */
static void spare_sessions(struct story *s, __u32 down)
{
	for (size_t i = 0; i < s->count; i++)
		if (s->incidents[i].cause->victim == TCP_ROUTER) {
			s->incidents[i].server = !down;
			s->incidents[i].variant = 1;
		}
}

/* The first cause goes by turns, so that a short run has each. Returns the policy. */
static const char *plan_story(struct story *s)
{
	bool has_policy = roll(&s->net.dice, 2);

	plan_incident(s, &causes[s->number % cause_count]);
	for (__u32 more = s->number / cause_count % 2 * (1 + roll(&s->net.dice, AT_ONCE_MAX - 1));
	     more; more--)
		plan_incident(s, &causes[roll(&s->net.dice, cause_count)]);
	for (size_t i = 0; i < s->count; i++) {
		has_policy |= s->incidents[i].cause->needs_policy;
		if (s->incidents[i].cause == &causes[OUTAGE])
			spare_sessions(s, s->incidents[i].server);
	}
	return has_policy ? POLICY : "{}";
}

static void act(struct network *n, struct incident *x)
{
	if (n->now == x->starts_at) {
		x->cause->start(n, x);
		x->is_on = true;
	}
	if (x->is_on && x->mends_at && n->now >= x->mends_at) {
		x->cause->mend(n, x);
		x->is_on = false;
		x->is_mended = true;
	}
	if (x->is_on && x->cause->step && n->now >= x->next_at)
		x->cause->step(n, x);
}

/*
 * Until each router has had its turn after an outage, the wire does not tell what else is wrong at
 * that server. The strangers send to the first.
 */
static bool is_hidden(const struct network *n, const struct expected *line)
{
	const __u32 server = strcmp(line->kind, "flood") ? line->server : 0;
	const __u32 back_at = server == NOBODY ? 0 : n->servers[server].back_at[line->on_ipv6];

	return strcmp(line->kind, "server-down") != 0 && n->now - OVERDUE <= back_at;
}

/* Notes what the wire shows of the incident. Returns whether it is over. */
static bool follow(struct network *n, struct incident *x)
{
	bool is_proved = x->line_count, is_over = x->is_mended;

	for (struct expected *line = x->lines; line < x->lines + x->line_count; line++) {
		const bool is_shown = !line->cured_at && x->cause->is_shown(n, x, line);

		if (line->proved_at && n->now <= line->proved_at + NAMED_WITHIN &&
		    is_hidden(n, line) && !line->named_at)
			line->proved_at = x->mends_at = 0;
		if (is_shown && !line->proved_at && !is_hidden(n, line))
			line->proved_at = n->now;
		if (!is_shown && line->proved_at && !line->cured_at && x->is_mended) {
			line->may_end_at = line->may_end_at ?: n->now;
			line->cured_at = is_hidden(n, line) ? 0 : n->now;
		}
		is_proved &= line->proved_at != 0;
		is_over &= line->cured_at != 0;
	}
	if (is_proved && !x->mends_at)
		x->mends_at = n->now + NAMED_WITHIN + 5 + roll(&n->dice, 240);
	return is_over;
}

/* Without incidents it lasts @seconds, and otherwise until a while after the last. */
static void play(struct story *s, const char *policy, __u32 seconds)
{
	struct network *n = &s->net;
	struct observer observer;
	__u32 ends_at = FIRST_SECOND + seconds;

	observer_open(&observer, s, policy);
	for (; n->now < ends_at; n->now++) {
		bool is_over = s->count;

		n->now_ns = n->now * NSEC_PER_SEC;
		for (size_t i = 0; i < s->count; i++)
			act(n, &s->incidents[i]);
		network_play_second(n);
		for (size_t i = 0; i < s->count; i++)
			is_over &= follow(n, &s->incidents[i]);
		if (is_over)
			ends_at = min_u32(ends_at, n->now + AFTERMATH_SECONDS);
		if (n->now % LOOK_SECONDS == 0) {
			look(&observer, n);
			score_take_look(s, &observer.detector.list);
		}
	}
	observer_close(&observer, s);
	score_take_story(s);
}

static void begin_story(struct story *s, struct score *score, __u32 number)
{
	memset(s, 0, sizeof(*s));
	s->number = number;
	s->score = score;
	s->net.dice = (dice_seed() << 32 | number) * 0x9e3779b97f4a7c15ULL;
	s->net.dice ^= s->net.dice >> 29; /* Neighbouring stories would otherwise roll alike. */
	network_start(&s->net);
}

int main(int argc, char **argv)
{
	const __u32 amount = argc == 3 ? (__u32)strtoul(argv[2], NULL, 10) : 0;
	const char *only = getenv("STORY");
	struct score score = { zalloc(cause_count, sizeof(struct tally)) };
	struct story *s = zalloc(1, sizeof(*s));
	bool is_right;

	if (amount && !strcmp(argv[1], "caused")) {
		for (__u32 number = 0, caused = 0; caused < amount;
		     number++, caused += (__u32)s->count) {
			const char *policy;

			begin_story(s, &score, number);
			policy = plan_story(s);
			if (!only || number == strtoul(only, NULL, 10))
				play(s, policy, STORY_SECONDS_MAX);
		}
	} else if (amount && (!strcmp(argv[1], "healthy") || !strcmp(argv[1], "lossy"))) {
		begin_story(s, &score, 0);
		s->net.is_lossy = !strcmp(argv[1], "lossy");
		play(s, "{}", 3600 * amount);
	} else {
		errx(2, "usage: incidents caused INCIDENTS | healthy HOURS | lossy HOURS");
	}
	is_right = score_print(&score, text_format("%s %u", argv[1], amount).s);
	free(score.of_cause);
	free(s);
	return !is_right;
}
