/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The kinds of problem. Each has a function that reports findings, a function that puts a problem
 * into words, and a row in kinds.c. docs/problems.md gives the rules.
 */
#ifndef LCAF_PROBLEMS_KINDS_H
#define LCAF_PROBLEMS_KINDS_H

#include "problems/facts.h"
#include "problems/problem.h"

#define STRANGERS_MAX 20 /* Any more have no problems of their own. */

#define LIFETIME_SECONDS (REGISTRATION_LIFETIME_NS / NSEC_PER_SEC)
#define NEXT_REFRESH_SECONDS (REFRESH_SECONDS + 10) /* Every router has asked again by then. */
/* What comes with each refresh lasts so long, so that one lost frame does not end it. */
#define RECURS_SECONDS (2 * REFRESH_SECONDS + 5)

/* The findings of one look at the facts. */
struct inquiry {
	const struct facts *facts;
	struct detector *detector;
	VECTOR(struct finding) findings;
	enum problem_kind kind; /* The one at hand. */
};

/* What makes two findings of a kind and a server two problems. */
enum scope {
	BY_SERVER,
	BY_ROUTER,
	BY_EID,
};

typedef void find_fn(struct inquiry *q);
typedef void tell_fn(struct problem *p);

struct kind {
	find_fn *find;
	tell_fn *tell;
	enum scope scope;
	bool is_critical;
	bool needs_moves;     /* It is judged better, or only, where changes are followed. */
	bool loses_answers;   /* It explains why questions have had none. */
	bool outlasts_outage; /* It stays open while its server is down. */
};

extern const struct kind problem_kinds[PROBLEM_KINDS];

find_fn find_server_down, find_router_unanswered, find_session_down, find_session_stalled,
	find_session_flapping, find_router_silent, find_refused, find_disagreement,
	find_wrong_answer, find_duplicate, find_flapping, find_default_route_lost, find_dropping,
	find_flood, find_blind_spot;
tell_fn tell_server_down, tell_router_unanswered, tell_session_down, tell_session_stalled,
	tell_session_flapping, tell_router_silent, tell_refused, tell_disagreement,
	tell_wrong_answer, tell_duplicate, tell_flapping, tell_default_route_lost, tell_dropping,
	tell_flood, tell_blind_spot;

/* Reports a finding of the kind at hand, to be filled in. The addresses may be NULL. */
struct finding *report_finding(struct inquiry *q, __u64 since_ns, const struct lisp_ip *server,
			       const struct lisp_ip *router);

/*
 * Returns a problem of @kind with that server and that router that is open, or has ended within
 * @seconds; or NULL. An address of NULL stands for any.
 */
const struct problem *was_problem(const struct inquiry *q, enum problem_kind kind,
				  const struct lisp_ip *server, const struct lisp_ip *router,
				  __u64 seconds);
bool was_variant(const struct inquiry *q, enum problem_kind kind, __u32 variant, __u64 seconds);

/* Whether a problem explains why questions of the peering have had no answer. */
bool has_lost_by_problem(const struct peering *peering, const void *inquiry);

/* Whether questions of the peering may go unanswered by chance: see loss.h. */
bool may_be_chance(const struct inquiry *q, const struct peering *p);

/* Whether nothing reaches the classifier, or has for less than a refresh. */
bool is_blinded(const struct inquiry *q);

/* Returns the problem of the kind at hand that is open for that EID, or NULL. */
const struct problem *open_for_eid(const struct inquiry *q, const struct lcaf_registry_key *key);

/* Whether the server is down, or is back so lately that not every router has asked again. */
bool is_in_outage(const struct inquiry *q, const struct peering *p);

/* Whether the peering has a problem that explains whatever is wrong with its rows. */
bool explains_rows(const struct inquiry *q, const struct peering *p);

/* Whether the policy lists or names the sender, or a server has accepted it. */
bool is_known_router(const struct inquiry *q, const struct lisp_ip *router);

/* Whether a counter of the classifier has risen lately. A single look takes any but 0. */
enum gauge {
	GAUGE_SNAPPED,
	GAUGE_EVICTED,
	GAUGE_UNPLACED,
	GAUGES,
};

bool has_risen(struct inquiry *q, enum gauge gauge, __u64 value);

/* Returns the type of TCP message that a blind spot is about, or 0. */
__u32 finding_tcp_type(const struct finding *finding);

/* These write the two sentences. */
#define summarize(p, ...) snprintf((p)->summary, SENTENCE_MAX, __VA_ARGS__)
#define advise(p, ...) snprintf((p)->advice, SENTENCE_MAX, __VA_ARGS__)

/* These give the server, "192.0.2.1 and 3 other routers", and "10.0.0.1/32 and 3 other EIDs". */
struct text text_server(const struct problem *p);
struct text text_routers(const struct problem *p);
struct text text_eids(const struct problem *p);

#endif
