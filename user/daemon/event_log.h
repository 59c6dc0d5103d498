/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Writes the daemon's events. Each sender has an allowance of bytes for each reason, and so have
 * all senders together. Beyond that, one line stands for many and says for how many.
 */
#ifndef LCAF_DAEMON_EVENT_LOG_H
#define LCAF_DAEMON_EVENT_LOG_H

#include <stdio.h>

#include "abi/state.h"
#include "util/memory_map.h"

struct event_log {
	FILE *out;
	bool json;
	bool writes_all; /* there are no allowances */
	struct memory_map senders;
	struct reason_total {
		__u64 full_at;	/* a rate bucket */
		__u64 left_out; /* events that no line of their sender will stand for */
		__u64 told_ns;	/* when that number was last written */
	} totals[POLICY_FAULTS];
};

void event_log_open(struct event_log *log, FILE *out, bool json, bool writes_all);
/* Writes all that has been held back. */
void event_log_close(struct event_log *log);

void event_log_add(struct event_log *log, const struct lcaf_event *event, const __u8 *frame,
		   __u64 now_ns);
/* Writes what has been held back and has its allowance now. Call it every few seconds. */
void event_log_catch_up(struct event_log *log, __u64 now_ns);

#endif
