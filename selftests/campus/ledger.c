// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "campus/ledger.h"

struct ledger *ledger_new(const struct campus *c)
{
	struct ledger *ledger = zalloc(1, sizeof(*ledger));

	ledger->standings = zalloc(c->router_count, sizeof(*ledger->standings));
	ledger->lookups = zalloc(c->host_count, sizeof(*ledger->lookups));
	return ledger;
}

void ledger_free(struct ledger *ledger)
{
	for (__u32 i = 0; i < 2 * SERVERS; i++)
		for (enum asking asking = 0; asking < ASKINGS; asking++)
			free(ledger->accounts[i / 2][i % 2].of[asking].ignored.at);
	free(ledger->standings);
	free(ledger->lookups);
	free(ledger);
}

void ledger_take(struct campus *c, __u32 router, __u32 server, enum asking asking,
		 enum outcome outcome)
{
	struct account *a = &c->ledger->accounts[server][c->routers[router].address.afi != 1];
	struct standing *standing = &c->ledger->standings[router][server];

	a->of[asking].asked++;
	standing->asked[asking]++;
	if (outcome != UNANSWERED) {
		a->of[asking].answered++;
		a->negative += outcome == NEGATIVE;
		a->forwarded += outcome == FORWARDED;
		a->last_answer = c->now;
		a->forsaken_questions = a->proved_at = 0;
		a->has_several = false;
		standing->answered[asking]++;
		return;
	}
	*vector_add(&a->of[asking].ignored) = c->now;
	if (!standing->answered[REGISTERS] && !standing->answered[asking])
		return;
	a->last_ignored = c->now;
	if (c->now == a->last_answer || asking != REQUESTS)
		return;
	a->has_several |= a->forsaken_questions++ && a->forsaken_router != router;
	a->forsaken_router = router;
	if (!a->proved_at && a->has_several && a->forsaken_questions >= 5)
		a->proved_at = c->now;
}

bool account_has_forsaken(const struct account *account, __u32 now)
{
	return account->proved_at && now - account->proved_at > DUE;
}

__u64 account_unanswered(const struct account *account, enum asking asking, __u32 now)
{
	size_t count = account->of[asking].ignored.count;

	while (count && now - account->of[asking].ignored.at[count - 1] <= DUE)
		count--;
	return count;
}
