// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "problems/kinds.h"

#include "output/naming.h"

/* They are looked for in this order. */
const struct kind problem_kinds[PROBLEM_KINDS] = {
	[PROBLEM_SERVER_DOWN] = { find_server_down, tell_server_down, BY_SERVER, true,
				  .loses_answers = true },
	[PROBLEM_DEFAULT_ROUTE_LOST] = { find_default_route_lost, tell_default_route_lost, BY_EID,
					 true },
	[PROBLEM_ROUTER_UNANSWERED] = { find_router_unanswered, tell_router_unanswered, BY_ROUTER,
					true, .loses_answers = true, .outlasts_outage = true },
	[PROBLEM_SESSION_DOWN] = { find_session_down, tell_session_down, BY_ROUTER, true },
	[PROBLEM_SESSION_STALLED] = { find_session_stalled, tell_session_stalled, BY_ROUTER, true,
				      .loses_answers = true },
	[PROBLEM_SESSION_FLAPPING] = { find_session_flapping, tell_session_flapping, BY_ROUTER },
	[PROBLEM_ROUTER_SILENT] = { find_router_silent, tell_router_silent, BY_ROUTER, true },
	[PROBLEM_DROPPING] = { find_dropping, tell_dropping, BY_ROUTER, true },
	[PROBLEM_SERVERS_DISAGREE] = { find_disagreement, tell_disagreement, BY_SERVER,
				       .loses_answers = true, .outlasts_outage = true },
	[PROBLEM_REGISTRATION_REFUSED] = { find_refused, tell_refused, BY_ROUTER,
					   .loses_answers = true, .outlasts_outage = true },
	[PROBLEM_WRONG_ANSWER] = { find_wrong_answer, tell_wrong_answer, BY_SERVER,
				   .outlasts_outage = true },
	[PROBLEM_DUPLICATE_EID] = { find_duplicate, tell_duplicate, BY_EID, .needs_moves = true },
	[PROBLEM_EID_FLAPPING] = { find_flapping, tell_flapping, BY_EID, .needs_moves = true },
	[PROBLEM_FLOOD] = { find_flood, tell_flood, BY_SERVER },
	[PROBLEM_BLIND_SPOT] = { find_blind_spot, tell_blind_spot, BY_SERVER },
};

struct text text_server(const struct problem *p)
{
	return text_device(&p->first.server);
}

struct text text_routers(const struct problem *p)
{
	const struct text first = text_device(&p->first.router);
	const size_t others = p->routers.count ? p->routers.count - 1 : 0;

	return others ? text_format("%s and %zu other router%s", first.s, others, plural(others)) :
			first;
}

struct text text_eids(const struct problem *p)
{
	const struct text first = text_eid(&p->first.eid);

	return p->count > 1 ? text_format("%s and %llu other EID%s", first.s, p->count - 1,
					  plural(p->count - 1)) :
			      first;
}
