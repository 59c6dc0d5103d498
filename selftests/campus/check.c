// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "campus/check.h"

#include <err.h>

#include "campus/ledger.h"
#include "campus/model.h"
#include "registry/answer.h"
#include "registry/incomplete.h"
#include "registry/rows.h"

#define MARGIN 3 /* seconds around an expiry, by which a handshake may shift it */

struct pair {
	__u32 host, router;
};

struct check {
	const struct campus *campus;
	struct sessions sessions;
	struct servers servers;
	bool *named; /* by router */
	VECTOR(struct pair) live;
	struct findings *findings;
};

static void differs(const struct check *k, struct pair pair, const char *how)
{
	const struct device *r = &k->campus->routers[pair.router];

	if ((k->named[pair.router] && (r->lost[0] || r->lost[1])) ||
	    r->excused_until >= k->campus->now)
		k->findings->explained++;
	else if (k->findings->wrong++ < SHOWN_MAX)
		printf("# at second %u, host %u at router %u %s\n", k->campus->now, pair.host,
		       pair.router, how);
}

static bool servers_were_heard(const struct campus *c, __u32 router)
{
	const bool ipv6 = c->routers[router].address.afi != 1;

	return c->ledger->accounts[0][ipv6].last_answer && c->ledger->accounts[1][ipv6].last_answer;
}

static void check_answer(struct check *k, struct pair pair, enum answer answer)
{
	const enum expectation expected =
		model_answer(k->campus->model, pair.host, pair.router, k->campus->now, MARGIN);

	k->findings->accepted += expected == EXPECT_ACCEPTED;
	k->findings->unanswered += expected == EXPECT_NONE;
	if (expected == EXPECT_ACCEPTED && answer != ANSWER_ACCEPTED)
		differs(k, pair, "was accepted, and does not say so");
	else if (expected == EXPECT_NONE && servers_were_heard(k->campus, pair.router) &&
		 answer != ANSWER_NONE && answer != ANSWER_LAPSED)
		differs(k, pair, "had no answer, and does not say so");
}

static int check_row(const struct table_entry *entry, void *context)
{
	struct check *k = context;
	const struct campus *c = k->campus;
	const struct pair pair = { host_of(&entry->registration.eid),
				   router_of(&entry->registration.sender) };
	const __u32 deadline = model_deadline(c->model, pair.host, pair.router);
	const __u32 locator = model_locator(c->model, pair.host, pair.router);

	if (row_state_at(&k->sessions, entry, c->now * NSEC_PER_SEC) != STATE_LIVE)
		return 0;
	*vector_add(&k->live) = pair;
	if (deadline < c->now - MARGIN)
		differs(k, pair, "is live, and no server holds it");
	else if (locator && locator_of(&entry->row.locators[0]) != locator)
		differs(k, pair, "has the wrong locator");
	else
		check_answer(k, pair, row_answer(&k->servers, &k->sessions, entry));
	return 0;
}

static int compare_pairs(const void *left, const void *right)
{
	const struct pair *a = left, *b = right;

	return a->host != b->host ? ORDER(a->host, b->host) : ORDER(a->router, b->router);
}

static void check_holdings(struct check *k)
{
	const struct campus *c = k->campus;

	vector_sort(&k->live, compare_pairs);
	for (__u32 host = 0; host < c->host_count; host++)
		for (size_t i = 0; model_holder(c->model, host, i) != NOWHERE; i++) {
			const struct pair pair = { host, model_holder(c->model, host, i) };

			if (model_sure_deadline(c->model, host, pair.router) > c->now + MARGIN &&
			    !(k->live.count && bsearch(&pair, k->live.at, k->live.count,
						       sizeof(pair), compare_pairs)))
				differs(k, pair, "is held by a server, and not live");
		}
}

static void check_names(struct check *k)
{
	const struct campus *c = k->campus;

	for (size_t i = 0; i < k->sessions.list.count; i++) {
		const struct session *session = &k->sessions.list.at[i];
		const __u32 router = router_of(&session->key.router);
		const struct device *r = &c->routers[router];

		if (!session_is_incomplete(&k->sessions, session, c->now * NSEC_PER_SEC))
			continue;
		k->named[router] = true;
		if (!r->lost[0] && !r->lost[1] && r->excused_until < c->now &&
		    k->findings->wrong++ < SHOWN_MAX)
			printf("# at second %u, router %u is named, and has lost nothing (joined %d, missed %u, pending %u)\n",
			       c->now, router, session->joined, session->times.missed,
			       session->pending);
	}
}

void check_campus(const struct campus *c, const struct maps *maps, struct findings *findings)
{
	struct check k = { c, .named = zalloc(c->router_count, sizeof(bool)),
			   .findings = findings };
	struct table_usage usage;

	if (sessions_read(&k.sessions, maps) ||
	    servers_read(&k.servers, maps, c->now * NSEC_PER_SEC))
		errx(1, "no sessions");
	check_names(&k);
	if (table_survey(maps, TABLE_REGISTRY, check_row, &k, &usage))
		errx(1, "no rows");
	check_holdings(&k);
	findings->checkpoints++;
	findings->rows += k.live.count;
	findings->evicted = usage.evicted + k.sessions.evicted;
	findings->reclaimed = maps_cleared(maps, TABLE_REGISTRY);
	free(k.sessions.list.at);
	free(k.servers.list.at);
	free(k.live.at);
	free(k.named);
}
