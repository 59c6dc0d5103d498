/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What can go wrong in the network, and the lines that each must give. */
#ifndef LCAF_INCIDENTS_CAUSES_H
#define LCAF_INCIDENTS_CAUSES_H

#include "incidents/network.h"

#define NOBODY (~0U)
#define LINES_MAX 2
#define OVERDUE 70 /* A refresh that has not come by then is missing. */

/* A line that `problems` must give. Each time is 0 until it has come. */
struct expected {
	const char *kind;
	__u32 server, router, other_router, host; /* Each may be NOBODY. */
	bool on_ipv6;				  /* That is the server's address. */
	__u32 proved_at, cured_at;		  /* The wire has shown these. */
	__u32 may_end_at;		    /* It is the cure, which an outage may have hidden. */
	__u32 named_at, ended_at, openings; /* The product has said these. */
};

struct incident {
	const struct cause *cause;
	__u32 router, other_router, server, host;
	__u32 variant;
	__u32 starts_at, mends_at; /* The latter is set once the wire has proved it. */
	bool is_on, is_mended;
	__u32 next_at, steps, marks[4]; /* These are the cause's own. */
	struct expected lines[LINES_MAX];
	size_t line_count;
};

enum victim {
	ANY_ROUTER,
	UDP_ROUTER,
	TCP_ROUTER,
	ONLY_ONE, /* It strikes no router of its own, and so cannot be there twice. */
	ALONE,	  /* It may hide every other cause. */
};

struct cause {
	const char *name;
	enum victim victim;
	__u32 variants;
	void (*start)(struct network *n, struct incident *x);
	void (*mend)(struct network *n, struct incident *x);
	/* Whether the wire proves that line just now, by the rules of docs/problems.md. */
	bool (*is_shown)(const struct network *n, const struct incident *x,
			 const struct expected *line);
	void (*step)(struct network *n,
		     struct incident *x); /* It comes each second, if it is given. */
	bool needs_policy;
};

#define OUTAGE 0 /* That is its place among the causes. */
extern const struct cause causes[];
extern const size_t cause_count;

#endif
