/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The verbs of the command, each defined in a file of user/verbs. */
#ifndef LCAF_USER_CLI_VERB_H
#define LCAF_USER_CLI_VERB_H

#include "cli/options.h"

#define ANY_NUMBER SIZE_MAX

struct verb {
	const char *name; /* one word or two */
	const char *operands;
	size_t least, most;
	__u64 options; /* BIT(enum option_id) */
	const char *summary;
	const char *examples;
	int (*run)(const struct options *options);
};

extern const struct verb verb_load, verb_unload, verb_status, verb_stats, verb_problems,
	verb_explain, verb_where, verb_history, verb_routers, verb_servers, verb_sessions,
	verb_lookups, verb_dump, verb_clear, verb_policy_check, verb_policy_apply, verb_policy_show,
	verb_policy_learn, verb_events, verb_daemon, verb_decode, verb_audit, verb_replay;

#endif
