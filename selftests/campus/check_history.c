// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "campus/check_history.h"

#include <err.h>

#include "campus/model.h"
#include "history/read.h"
#include "history/recorder.h"

#define SWEEP_SECONDS 5
/* As in check.c, and for a row that makes room before a sweep. */
#define MARGIN (3 + SWEEP_SECONDS)
#define KILLED_EVERY 1777
#define DEAD_FOR 250

struct holding {
	__u32 second, host, router;
	__u32 locator; /* or 0: any */
	bool certain, found;
};

struct chronicle {
	const struct campus *campus;
	const struct maps *maps;
	struct store store;
	struct recorder recorder;
	struct clock clock;
	VECTOR(__u32) checkpoints;
	VECTOR(struct holding) holdings;
	/* While it is checked. */
	struct findings *findings;
	__u32 second;
	bool *live; /* by host and router */
};

static void start_recorder(struct chronicle *k)
{
	k->clock.now_ns = k->clock.epoch_ns = k->campus->now * NSEC_PER_SEC;
	if (recorder_open(&k->recorder, &(struct recorder_setup){ &k->store, k->maps, 1 << 22,
								  .simulated = &k->clock }))
		errx(1, "no recorder");
}

struct chronicle *chronicle_new(const struct campus *c, const struct maps *maps)
{
	struct chronicle *k = zalloc(1, sizeof(*k));

	*k = (struct chronicle){ c, maps };
	if (store_open_in_memory(&k->store))
		errx(1, "no store");
	start_recorder(k);
	return k;
}

static void note_holdings(struct chronicle *k)
{
	const struct campus *c = k->campus;

	*vector_add(&k->checkpoints) = c->now;
	for (__u32 host = 0; host < c->host_count; host++)
		for (size_t i = 0; model_holder(c->model, host, i) != NOWHERE; i++) {
			const __u32 router = model_holder(c->model, host, i);

			if (model_deadline(c->model, host, router) >= c->now - MARGIN)
				*vector_add(&k->holdings) = (struct holding){
					c->now, host, router, model_locator(c->model, host, router),
					model_sure_deadline(c->model, host, router) >
						c->now + MARGIN
				};
		}
}

void chronicle_go_on(struct chronicle *k, bool is_checkpoint)
{
	const __u32 now = k->campus->now;

	k->clock.now_ns = k->clock.epoch_ns = now * NSEC_PER_SEC;
	if (now % KILLED_EVERY == 0)
		recorder_close(&k->recorder);
	else if (now % KILLED_EVERY == DEAD_FOR && !k->recorder.with.store)
		start_recorder(k);
	else if (k->recorder.with.store && recorder_turn(&k->recorder, now % SWEEP_SECONDS == 0))
		errx(1, "the recorder has failed");
	if (is_checkpoint)
		note_holdings(k);
}

static void wrong(struct chronicle *k, __u32 host, __u32 router, const char *how)
{
	if (k->findings->wrong++ < SHOWN_MAX)
		printf("# in the history of second %u, host %u at router %u %s\n", k->second, host,
		       router, how);
}

static int compare_holdings(const void *left, const void *right)
{
	const struct holding *a = left, *b = right;

	return ORDER(a->second, b->second)     ?:
		       ORDER(a->host, b->host) ?:
						 ORDER(a->router, b->router);
}

static int check_row(const struct line *line, void *context)
{
	struct chronicle *k = context;
	const struct holding row = { k->second, host_of(&line->entry.registration.eid),
				     router_of(&line->entry.registration.sender) };
	struct holding *held =
		bsearch(&row, k->holdings.at, k->holdings.count, sizeof(row), compare_holdings);

	if (!leaves_live(line->kind))
		return 0;
	k->findings->past_rows++;
	if (!held)
		wrong(k, row.host, row.router, "is live, and no server held it");
	else if (held->locator && held->locator != locator_of(&line->entry.row.locators[0]))
		wrong(k, row.host, row.router, "has the wrong locator");
	if (held)
		held->found = true;
	return 0;
}

static void check_second(struct chronicle *k)
{
	const struct coverage coverage = coverage_at(&k->store, k->second * USEC_PER_SEC);

	if (coverage.gap_until_us || coverage.is_past_end)
		return;
	if (rows_each_at(&k->store, &(struct row_filter){ NULL }, coverage.epoch,
			 k->second * USEC_PER_SEC, check_row, k))
		errx(1, "no history");
	for (const struct holding *h = k->holdings.at; h < k->holdings.at + k->holdings.count; h++)
		if (h->second == k->second && h->certain && !h->found)
			wrong(k, h->host, h->router, "was held by a server, and is not live");
}

/* Only what is not live can arrive, and only what is live can change or end. */
static int check_line(const struct line *line, void *context)
{
	const __u32 host = host_of(&line->entry.registration.eid),
		    router = router_of(&line->entry.registration.sender);
	struct chronicle *k = context;
	bool *live = &k->live[(size_t)host * k->campus->router_count + router];

	k->second = (__u32)(line->time_us / USEC_PER_SEC);
	if (*live == (line->kind == LINE_ARRIVAL))
		wrong(k, host, router, "has a line twice, or out of order");
	*live = leaves_live(line->kind);
	return 0;
}

static int count_line(const struct line *line, void *context)
{
	((struct chronicle *)context)->findings->lines++;
	return line->kind == LINE_GAP ? 0 : check_line(line, context);
}

void chronicle_check(struct chronicle *k, struct findings *findings)
{
	size_t kept = 0;

	recorder_close(&k->recorder);
	k->findings = findings;
	vector_sort(&k->holdings, compare_holdings);
	for (size_t i = 0; i < k->holdings.count; i++)
		if (!kept || compare_holdings(&k->holdings.at[kept - 1], &k->holdings.at[i]))
			k->holdings.at[kept++] = k->holdings.at[i];
	k->holdings.count = kept;
	for (size_t i = 0; i < k->checkpoints.count; i++) {
		k->second = k->checkpoints.at[i];
		check_second(k);
	}
	k->live = zalloc((size_t)k->campus->host_count * k->campus->router_count, sizeof(bool));
	if (lines_each(&k->store, &(struct row_filter){ NULL }, (struct period){ 0, INT64_MAX },
		       NULL, count_line, k))
		errx(1, "no history");
	store_close(&k->store);
	free(k->live);
	free(k->checkpoints.at);
	free(k->holdings.at);
	free(k);
}
