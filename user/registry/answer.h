/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What the Map-Servers have answered to a row's registrations. */
#ifndef LCAF_REGISTRY_ANSWER_H
#define LCAF_REGISTRY_ANSWER_H

#include "registry/peerings.h"
#include "track/server_state.h"

enum answer {
	ANSWER_UNKNOWN,
	ANSWER_ACCEPTED,
	ANSWER_REJECTED,
	ANSWER_LAPSED, /* none, after it had been accepted */
	ANSWER_NONE,
	ANSWER_COUNT,
};

/* Of a row as it is stored, at servers->now_ns. */
enum answer row_answer(const struct servers *servers, const struct sessions *sessions,
		       const struct table_entry *entry);

/* What each server that a row goes to has answered. */
struct row_answers {
	struct server_answer {
		struct server_state state;
		struct lisp_ip server;	       /* AFI_NONE if its address is not known. */
		const struct peering *peering; /* Or NULL. */
		enum answer answer;
	} at[SERVER_STATES_MAX];
	size_t count;
	enum answer overall; /* As row_answer() gives it. */
	bool is_stalled;     /* The row is live by a session that is stalled. */
};

/* They are sorted by address. Servers that have let go of a live row are left out. */
void row_answers(struct row_answers *answers, const struct servers *servers,
		 const struct sessions *sessions, const struct peerings *peerings,
		 const struct table_entry *entry);

/* Returns BIT() of each answer that some server has given. */
__u64 answers_given(const struct row_answers *answers);

/* NULL for ANSWER_UNKNOWN. */
const char *answer_name(enum answer answer);

#endif
