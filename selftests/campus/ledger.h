/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What the Map-Servers have been asked and have answered. It knows nothing of the mirror. */
#ifndef LCAF_CAMPUS_LEDGER_H
#define LCAF_CAMPUS_LEDGER_H

#include "abi/pairs.h"
#include "campus/wire.h"

enum asking {
	REGISTERS,
	REQUESTS,
	ASKINGS,
};

/* Of one address of a server. */
struct account {
	struct {
		__u64 asked, answered;
		VECTOR(__u32) ignored; /* when */
	} of[ASKINGS];
	__u64 negative, forwarded;
	__u32 last_answer;
	/* These are of the requests in later seconds than that, of routers that it used to answer.
	 */
	__u32 forsaken_router, forsaken_questions;
	__u32 proved_at; /* When a second of them had asked, and five questions were put; or 0. */
	bool has_several;
	__u32 last_ignored; /* This is of any router that it used to answer. */
};

/* Of one router at one server. */
struct standing {
	__u64 asked[ASKINGS], answered[ASKINGS], rejected;
	__u32 opens;
	bool is_open;
	enum lcaf_side ended_by;
};

/* The last answer to a host's lookup. */
struct told {
	enum outcome outcome;
	__u32 server, locator;
};

struct ledger {
	struct account accounts[SERVERS][2];   /* IPv4 and IPv6 */
	struct standing (*standings)[SERVERS]; /* By router. */
	struct told *lookups;		       /* By host. */
};

struct ledger *ledger_new(const struct campus *c);
void ledger_free(struct ledger *ledger);

/* A Register that is answered is FOUND. */
void ledger_take(struct campus *c, __u32 router, __u32 server, enum asking asking,
		 enum outcome outcome);

/*
 * Whether, since its last answer, five questions of two routers that it used to answer are overdue.
 * Fewer can prove an outage, and so many always do.
 */
bool account_has_forsaken(const struct account *account, __u32 now);

/* How many are overdue at @now. */
__u64 account_unanswered(const struct account *account, enum asking asking, __u32 now);

#endif
