/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What each Map-Server was asked and has answered, step by step, in the history. */
#ifndef LCAF_HISTORY_SERVER_SAMPLES_H
#define LCAF_HISTORY_SERVER_SAMPLES_H

#include "history/line.h"
#include "output/emit.h"
#include "policy/choice.h"
#include "registry/servers.h"

/* The totals at the last step. Zeroed to start with. */
struct server_totals {
	struct lcaf_server in_slot[SERVERS_MAX];
	__u64 time_ns; /* It is 0 before the first. */
};

/* Writes what has been counted since the last call. A server that was idle gets no row. */
int server_samples_write(struct store *store, const struct maps *maps, const struct clock *clock,
			 struct server_totals *totals);

/* Puts the sums from @since_us on in the place of each server's counts and latencies. */
int server_samples_sum(struct store *store, __s64 since_us, struct servers *servers);

/* Prints a line for each server and step of @step_us in which it was asked or has answered. */
int server_samples_print(struct emitter *e, struct store *store,
			 const struct address_choice *server, __s64 since_us, __s64 step_us);

#endif
