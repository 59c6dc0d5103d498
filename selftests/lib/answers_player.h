/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Plays questions and their answers to the classifier. Times count from the story's start. */
#ifndef LCAF_LIB_ANSWERS_PLAYER_H
#define LCAF_LIB_ANSWERS_PLAYER_H

#include "lib/packet.h"
#include "registry/servers.h"
#include "util/clock.h"

enum way {
	ON_HOST,
	IN_KERNEL,
	/* These are on the server's own host, so what it sends is outgoing. */
	OUTGOING_ON_HOST,
	OUTGOING_IN_KERNEL,
	WAYS,
};

/* Returns what the title of a test starts with. */
const char *way_name(enum way way);

/* With empty maps. @policy may be NULL. */
void answers_begin(enum way way, const char *policy);

/*
 * Each step is MS@SPEC: a message of lib/exchanges.h, and when it is seen. They are listed as they
 * were sent. The last has only the time, which is returned.
 */
__u64 answers_play(const char *story);

void answers_run(__u64 ns, struct bytes frame);
/* @count of them from the nonce @first on, one each @interval_ns. */
void answers_run_many(const char *spec, __u32 first, __u32 count, __u64 from_ns, __u64 interval_ns);
void answers_read_servers(struct servers *servers, __u64 ns);

/* What `where`, `servers`, `sessions` and `lookups` say at @ns, as for assert_json(). NULL: not
 * checked. */
void expect_rows(__u64 ns, const char *expected);
void expect_servers(__u64 ns, const char *expected);
void expect_sessions_of(const char *routers, __u64 ns, const char *expected);
void expect_lookups(__u64 ns, const char *expected);

#endif
