// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What the Map-Servers hold, and whom they have answered. */
#include <string.h>

#include "incidents/network.h"

static void note_refusal(struct network *n, struct tie *tie)
{
	/* One Register without an answer may have been lost, so it takes a second and its due time.
	 */
	tie->wire.first_refused_at = tie->wire.first_refused_at ?: n->now;
	if (!tie->wire.refused_at &&
	    (tie->refusal == REJECTS || n->now > tie->wire.first_refused_at + DUE))
		tie->wire.refused_at = n->now + (tie->refusal == REJECTS ? 0 : DUE);
}

enum refusal server_take(struct network *n, __u32 router, __u32 server, struct record record)
{
	struct tie *tie = &n->routers[router].ties[server];
	const bool is_subject = record.host == n->routers[router].refused;

	tie->wire.is_rejected = tie->has_wrong_key && is_on_tcp(router);
	if (tie->has_wrong_key)
		return REJECTS;
	if (is_subject && tie->refusal) {
		note_refusal(n, tie);
		return tie->refusal;
	}
	if (is_subject)
		tie->wire.first_refused_at = tie->wire.refused_at = 0;
	n->servers[server].holds_until[record.host][router] = !record.locator	? 0 :
							      is_on_tcp(router) ? ~0U :
										  n->now + LIFETIME;
	return TAKES;
}

void server_restart(struct network *n, __u32 server)
{
	memset(n->servers[server].holds_until, 0, sizeof(n->servers[server].holds_until));
	n->servers[server].outage = PASSES;
	for (__u32 router = 0; router < ROUTERS; router++)
		n->routers[router].ties[server].is_forgotten = true;
}

void note_answer(struct network *n, __u32 router, __u32 server)
{
	struct map_server *s = &n->servers[server];

	s->answered_at[is_on_ipv6(router)] = n->now;
	s->back_at[is_on_ipv6(router)] = min_u32(s->back_at[is_on_ipv6(router)], n->now);
	for (__u32 other = 0; other < ROUTERS; other++)
		if (is_on_ipv6(other) == is_on_ipv6(router))
			n->routers[other].ties[server].wire.forsaken_at = 0;
}

void note_no_answer(struct network *n, __u32 router, __u32 server)
{
	struct tie *tie = &n->routers[router].ties[server];

	if (n->servers[server].outage && !tie->has_wrong_key && !tie->syns &&
	    !tie->wire.forsaken_at)
		tie->wire.forsaken_at = n->now;
}
