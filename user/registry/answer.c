// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "registry/answer.h"

#include "registry/rows.h"
#include "util/text.h"

/* Of a session of which bytes are missing, the Ack may be among them. */
static enum answer state_answer(const struct servers *servers, const struct server_state *ss,
				const struct session *session)
{
	const __u64 asked_ns = state_asked_ns(ss, servers->now_ns);

	if (!ss->waiting || !is_overdue(asked_ns, servers->now_ns))
		return ss->accepted  ? ANSWER_ACCEPTED :
		       ss->rejection ? ANSWER_REJECTED :
				       ANSWER_UNKNOWN;
	if (!server_left_unanswered(servers, server_by_id(servers, ss->server), asked_ns) ||
	    (session && (session->times.missed || session->pending)))
		return ANSWER_UNKNOWN;
	return ss->accepted ? ANSWER_LAPSED : ANSWER_NONE;
}

/* One server's acceptance is enough. Of a live row, only the servers that hold it count. */
enum answer row_answer(const struct servers *servers, const struct sessions *sessions,
		       const struct table_entry *entry)
{
	const bool live = row_state_at(sessions, entry, servers->now_ns) == STATE_LIVE;
	struct server_states states;
	__u64 answers = 0;

	if (!live && entry->row.state == STATE_REFUSED && entry->row.reason >= REJECTED_SITE)
		return ANSWER_REJECTED;
	states_load(&states, &entry->row, states_capacity(&entry->registration.eid));
	for (const struct server_state *ss = states.at; ss < states.at + SERVER_STATES_MAX; ss++) {
		const struct session *session = session_of_state(sessions, entry, ss);

		if ((ss->waiting || ss->accepted || ss->rejection) && ss->status &&
		    (!live ||
		     state_deadline(ss, session ? &session->times : NULL) >= servers->now_ns))
			answers |= BIT(state_answer(servers, ss, session));
	}
	if (answers & BIT(ANSWER_ACCEPTED))
		return ANSWER_ACCEPTED;
	if (answers & BIT(ANSWER_UNKNOWN))
		return ANSWER_UNKNOWN;
	if (answers & (BIT(ANSWER_LAPSED) | BIT(ANSWER_NONE)))
		return answers & BIT(ANSWER_LAPSED) ? ANSWER_LAPSED : ANSWER_NONE;
	return answers && entry->row.state == STATE_REFUSED ? ANSWER_REJECTED : ANSWER_UNKNOWN;
}

/* A Reject stands for as long as the Registration would have. */
static bool is_current(const struct sessions *sessions, const struct table_entry *entry,
		       const struct server_state *ss, __u64 now_ns)
{
	const struct lcaf_session_key key = { entry->registration.sender, ss->server, ss->port };
	const struct session *session;

	if (ss->status != STATUS_TCP && ss->status != STATUS_REJECTED)
		return (ss->status == STATUS_UDP || ss->status == STATUS_OMITTED) &&
		       state_time(ss) >= now_ns;
	session = sessions_find(sessions, &key);
	return session_deadline(state_time(ss), session ? &session->times : NULL) >= now_ns;
}

static int compare_answers(const void *a, const void *b)
{
	return ip_compare(&((const struct server_answer *)a)->server,
			  &((const struct server_answer *)b)->server);
}

void row_answers(struct row_answers *answers, const struct servers *servers,
		 const struct sessions *sessions, const struct peerings *peerings,
		 const struct table_entry *entry)
{
	const struct lisp_ip *router = &entry->registration.sender;
	const bool live = row_state_at(sessions, entry, servers->now_ns) == STATE_LIVE;
	struct server_states states;

	*answers = (struct row_answers){ .overall = row_answer(servers, sessions, entry) };
	states_load(&states, &entry->row, states_capacity(&entry->registration.eid));
	for (const struct server_state *ss = states.at; ss < states.at + SERVER_STATES_MAX; ss++) {
		const struct session *session = session_of_state(sessions, entry, ss);
		const struct peering *peering = peering_find(peerings, router, ss->server);

		if (!ss->status || !ss->server ||
		    (live && !is_current(sessions, entry, ss, servers->now_ns)))
			continue;
		answers->at[answers->count++] =
			(struct server_answer){ *ss,
						peering ? peering->pair.server :
							  server_address_of(servers, router,
									    ss->server),
						peering, state_answer(servers, ss, session) };
		answers->is_stalled |= live && session && peering && peering->session == session &&
				       peering->state == PEERING_STALLED;
	}
	/* A Registration with a wrong key has no state, and the row itself names its server. */
	if (!answers->count && answers->overall == ANSWER_REJECTED)
		answers->at[answers->count++] =
			(struct server_answer){ { .rejection = entry->row.reason },
						server_address_of(servers, router,
								  entry->row.server),
						peering_find(peerings, router, entry->row.server),
						ANSWER_REJECTED };
	qsort(answers->at, answers->count, sizeof(answers->at[0]), compare_answers);
}

__u64 answers_given(const struct row_answers *answers)
{
	__u64 given = 0;

	for (size_t i = 0; i < answers->count; i++)
		given |= BIT(answers->at[i].answer);
	return given;
}

const char *answer_name(enum answer answer)
{
	static const char *const names[ANSWER_COUNT] = { [ANSWER_ACCEPTED] = "accepted",
							 [ANSWER_REJECTED] = "rejected",
							 [ANSWER_LAPSED] = "none",
							 [ANSWER_NONE] = "none" };

	return names[answer];
}
