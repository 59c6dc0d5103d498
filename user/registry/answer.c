// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "registry/answer.h"

#include "registry/rows.h"

/* Of a session of which bytes are missing, the Ack may be among them. */
static enum answer hold_answer(const struct servers *servers, const struct hold *hold,
			       const struct session *session)
{
	const __u64 asked_ns = hold_asked_ns(hold, servers->now_ns);

	if (!hold->waiting || !is_overdue(asked_ns, servers->now_ns))
		return hold->accepted  ? ANSWER_ACCEPTED :
		       hold->rejection ? ANSWER_REJECTED :
					 ANSWER_UNKNOWN;
	if (!server_left_unanswered(servers, server_by_id(servers, hold->server), asked_ns) ||
	    (session && (session->times.missed || session->pending)))
		return ANSWER_UNKNOWN;
	return hold->accepted ? ANSWER_LAPSED : ANSWER_NONE;
}

/* One server's acceptance is enough. Of a live row, only the servers that hold it count. */
enum answer row_answer(const struct servers *servers, const struct sessions *sessions,
		       const struct table_entry *entry)
{
	const bool live = row_state_at(sessions, entry, servers->now_ns) == STATE_LIVE;
	struct holds holds;
	__u64 answers = 0;

	if (!live && entry->row.state == STATE_REFUSED && entry->row.reason >= REJECTED_SITE)
		return ANSWER_REJECTED;
	holds_load(&holds, &entry->row, holds_room(&entry->registration.eid));
	for (const struct hold *hold = holds.at; hold < holds.at + HOLDS_MAX; hold++) {
		const struct session *session = session_of_hold(sessions, entry, hold);

		if ((hold->waiting || hold->accepted || hold->rejection) && hold->state &&
		    (!live ||
		     hold_deadline(hold, session ? &session->times : NULL) >= servers->now_ns))
			answers |= BIT(hold_answer(servers, hold, session));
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
