/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* A problem, and the findings that it is made of. */
#ifndef LCAF_PROBLEMS_PROBLEM_H
#define LCAF_PROBLEMS_PROBLEM_H

#include "abi/registry.h"
#include "output/emit.h"
#include "policy/ignore.h"

#define SENTENCE_MAX 768

/* One piece of evidence. It is stored as it is, so it may only grow at its end. */
struct finding {
	__u32 kind;    /* An enum problem_kind. */
	__u32 variant; /* Its kind's own: findings that differ in it are never one problem. */
	__s64 since_us;
	__u64 amount;				     /* A figure for the summary. */
	struct lisp_ip server, router, other_router; /* Each has AFI_NONE if there is none. */
	bool is_critical;
	__u8 pad[3];
	struct lcaf_registry_key eid; /* Its address has AFI_NONE if there is none. */
};

struct problem {
	struct finding subject; /* What tells it from the others; the rest of this is zero. */
	struct finding first;	/* That with the lowest EID, or router. */
	VECTOR(struct lisp_ip) routers;
	__u64 count;
	__s64 since_us, until_us; /* The latter is 0 while it lasts. */
	bool is_critical;
	char summary[SENTENCE_MAX], advice[SENTENCE_MAX];
	__s64 found_us;	     /* The last look that has found it, or 0. */
	__s64 kept_until_us; /* It is from before a reboot, and cannot end before that. */
	__s64 id;	     /* In the history, or 0. */
	bool is_unsaved;     /* It has changed since it was written there. */
};

typedef VECTOR(struct problem) problem_list;

/* Adds a copy that has its own routers. */
void problem_list_add(problem_list *list, const struct problem *problem);
void problem_list_free(problem_list *list);

/* The open ones come first, and among them the worst. */
void problem_list_sort(problem_list *list);

/* Gives "198.51.100.7/32 in corp (4099)", or the EID alone in instance 0. */
struct text text_eid(const struct lcaf_registry_key *key);

/* Prints JSON, or else three lines for people. */
void problem_print(struct emitter *e, const struct problem *problem);

#endif
