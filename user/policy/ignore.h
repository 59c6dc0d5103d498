/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The kinds of problem, and the policy's list of those that are known and meant. */
#ifndef LCAF_POLICY_IGNORE_H
#define LCAF_POLICY_IGNORE_H

#include "policy/choice.h"
#include "util/names.h"
#include "util/vector.h"

/* Among those of one severity, the worst come first. */
enum problem_kind {
	PROBLEM_SERVER_DOWN,
	PROBLEM_DEFAULT_ROUTE_LOST,
	PROBLEM_ROUTER_UNANSWERED,
	PROBLEM_SESSION_DOWN,
	PROBLEM_SESSION_STALLED,
	PROBLEM_SESSION_FLAPPING,
	PROBLEM_ROUTER_SILENT,
	PROBLEM_DROPPING,
	PROBLEM_SERVERS_DISAGREE,
	PROBLEM_REGISTRATION_REFUSED,
	PROBLEM_WRONG_ANSWER,
	PROBLEM_DUPLICATE_EID,
	PROBLEM_EID_FLAPPING,
	PROBLEM_FLOOD,
	PROBLEM_BLIND_SPOT,
	PROBLEM_KINDS,
};

extern const struct names problem_names;

enum ignore_key {
	IGNORE_KIND,
	IGNORE_SERVER,
	IGNORE_ROUTER,
	IGNORE_IID,
	IGNORE_EID,
	IGNORE_TCP_TYPE,
	IGNORE_KEYS,
};

extern const struct names ignore_key_names;

/* An entry of `ignore`. A problem must match all that it gives. */
struct ignored {
	char *text[IGNORE_KEYS]; /* As written, or NULL. The choices point into these. */
	enum problem_kind kind;
	struct address_choice server, router;
	struct instance_choice instances;
	struct prefix eid; /* Of IP, or of AFI_MAC. */
	__u32 tcp_type;
};

typedef VECTOR(struct ignored) ignore_list;

struct emitter;

void ignore_print(struct emitter *e, const ignore_list *list);
void ignore_free(ignore_list *list);

#endif
