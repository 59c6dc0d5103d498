// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Simulates a campus, and checks `where`, `servers` and `lookups` against its Map-Servers. SEED
 * picks the story. */
#include <string.h>
#include <unistd.h>

#include "campus/check.h"
#include "campus/check_history.h"
#include "campus/ledger.h"
#include "campus/mirror.h"
#include "campus/model.h"
#include "campus/show.h"
#include "campus/story.h"
#include "maps/egress_state.h"
#include "track/eviction.h"

#define CHECKPOINTS 200
#define CHRONICLED_HOSTS_MAX 10000 /* the history is kept in memory */
#define ENFORCING \
	"{mode: enforce, replies: asked, tcp: listed, sites: {from: [198.18.0.0/15, '2001:db8::/64'], iid: 4099, eids: any}}"
#define USAGE \
	"campus host|kernel|two-cpus ROUTERS HOSTS HOURS [lossy|nonce-0|on-server]\ncampus show DIR IFACE NAMES\n"

struct run {
	const char *where;
	__u64 routers, hosts, hours;
	const char *variant; /* or "" */
	bool lossy, without_nonces, on_server;
};

static bool has_history(const struct run *run)
{
	return !run->lossy && run->hosts <= CHRONICLED_HOSTS_MAX;
}

/* A small campus gets small tables, so that they too have to make room. */
static struct table_sizes sizes_for(const struct run *run)
{
	const __u32 slack = LRU_ENTRIES_PER_CPU * ((__u32)sysconf(_SC_NPROCESSORS_CONF) + 1);
	struct table_sizes sizes = { .sessions = min_u32(2 * (__u32)run->routers + 40 + slack,
							 ENTRIES_SESSION) };

	sizes.entries[TABLE_REGISTRY] = run->hosts > ENTRIES_REGISTRY / 2 ?
						ENTRIES_REGISTRY :
						2 * (__u32)run->hosts + slack;
	sizes.entries[TABLE_ROUTER] = ENTRIES_ROUTER;
	return sizes;
}

static __u64 play(const struct run *run, struct engine *engine, struct findings *findings)
{
	const __u32 seconds = (__u32)run->hours * 3600, period = seconds / CHECKPOINTS;
	struct campus c = { dice_seed(), FIRST_SECOND, (__u32)run->routers, (__u32)run->hosts };
	struct chronicle *chronicle =
		has_history(run) ? chronicle_new(&c, &engine->runner.maps) : NULL;
	__u64 frames = 0;

	c.without_nonces = run->without_nonces;
	c.on_server = run->on_server;
	if (run->on_server)
		egress_state_begin(&engine->runner.maps, NSEC_PER_SEC);
	c.model = model_new(c.host_count);
	c.ledger = ledger_new(&c);
	c.mirror = mirror_new(engine, strcmp(run->where, "two-cpus") ? 1 : 2);
	story_begin(&c, run->lossy);
	while (++c.now <= FIRST_SECOND + seconds) {
		story_go_on(&c);
		frames = mirror_deliver(c.mirror, c.now);
		if (chronicle)
			chronicle_go_on(chronicle, (c.now - FIRST_SECOND) % period == 0);
		if ((c.now - FIRST_SECOND) % period == 0) {
			check_campus(&c, &engine->runner.maps, findings);
			check_answers(&c, &engine->runner.maps, run->lossy || run->without_nonces,
				      findings);
		}
	}
	if (chronicle)
		chronicle_check(chronicle, findings);
	story_end(&c);
	mirror_free(c.mirror);
	ledger_free(c.ledger);
	model_free(c.model);
	return frames;
}

int main(int argc, char **argv)
{
	struct run run = { argc > 1 ? argv[1] : "", .variant = argc > 5 ? argv[5] : "" };
	struct findings f = { 0 };
	struct table_sizes sizes;
	struct engine engine;
	__u64 frames;
	bool right;

	log_init(false);
	if (argc == 5 && !strcmp(run.where, "show"))
		return show_campus(argv[2], argv[3], argv[4]);
	run.lossy = !strcmp(run.variant, "lossy");
	run.without_nonces = !strcmp(run.variant, "nonce-0");
	run.on_server = !strcmp(run.variant, "on-server");
	if (argc < 5 || (*run.variant && !run.lossy && !run.without_nonces && !run.on_server) ||
	    !parse_number(argv[2], 60000, &run.routers) || run.routers < 2 ||
	    !parse_number(argv[3], 1U << 24, &run.hosts) || !run.hosts ||
	    !parse_number(argv[4], 100000, &run.hours) || !run.hours) {
		fputs(USAGE, stderr);
		return 2;
	}
	sizes = sizes_for(&run);
	if (engine_open(&engine, strcmp(run.where, "host") != 0, run.on_server ? ENFORCING : "{}",
			&sizes))
		return 1;
	frames = play(&run, &engine, &f);
	engine_close(&engine);
	right = !f.wrong && !f.evicted && f.rows && f.accepted && f.lookups &&
		(f.past_rows || !has_history(&run));
	printf("%s - campus, %s, seed %llu: %llu routers, %llu hosts, %llu hours%s%s\n",
	       right ? "ok" : "not ok", run.where, dice_seed(), run.routers, run.hosts, run.hours,
	       *run.variant ? ", " : "", run.variant);
	printf("%s%llu frames; %llu live rows at %llu checkpoints; %llu wrong, and %llu more at routers that lost bytes; %llu dead rows made room, %llu entries were evicted\n",
	       right ? "" : "# ", frames, f.rows, f.checkpoints, f.wrong, f.explained, f.reclaimed,
	       f.evicted);
	printf("%s%llu rows were accepted and %llu had none; %llu lookups; a server was silent %llu times\n",
	       right ? "" : "# ", f.accepted, f.unanswered, f.lookups, f.silent);
	if (has_history(&run))
		printf("%sthe history had %llu lines, and %llu live rows at the checkpoints\n",
		       right ? "" : "# ", f.lines, f.past_rows);
	return !right;
}
