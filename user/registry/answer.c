// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "registry/answer.h"

#include "registry/rows.h"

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

const char *answer_name(enum answer answer)
{
	static const char *const names[ANSWER_COUNT] = { [ANSWER_ACCEPTED] = "accepted",
							 [ANSWER_REJECTED] = "rejected",
							 [ANSWER_LAPSED] = "none",
							 [ANSWER_NONE] = "none" };

	return names[answer];
}
