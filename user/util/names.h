/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The public names of the classifier's numbers, and the search for a name that was mistyped. */
#ifndef LCAF_USER_UTIL_NAMES_H
#define LCAF_USER_UTIL_NAMES_H

#include "abi/registry.h"
#include "util/text.h"

/* An enum's names by value. Entries that are NULL have no name. */
struct names {
	const char *what;
	const char *const *at;
	__u32 count;
};

#define NAMES(what, array)                     \
	{                                      \
		what, array, ARRAY_SIZE(array) \
	}

extern const struct names message_names, role_names, kind_names, reason_names, fault_names,
	stream_names, rule_names, note_names, profile_names, action_names, state_names;
/* The reasons, and the changes that `changes: log` reports. */
extern const struct names event_names;

/* NULL if @value has none. */
const char *name_of(const struct names *names, __u32 value);

/* In any letter case, and with _ for -. Returns the value, or -1. */
int name_find(const struct names *names, const char *name);

enum lcaf_kind kind_of_type(__u32 type);
/* A table by name or by LCAF type number. Returns KIND_UNKNOWN if there is none. */
enum lcaf_kind kind_find(const char *name);

/* The name of an LCAF type number, or the number itself. */
struct text type_name(__u32 type);

struct complaint {
	char s[512];
};

/* `unknown profile "bsi" (did you mean "bis"?)`, or else with all the names that there are. */
struct complaint name_unknown(const struct names *names, const char *name);

/* The action of a record, which means something else in a Map-Referral. */
const char *record_action_name(__u32 action, bool of_referral);

/* Of a row: a reason of the policy's, or a Map-Server's Reject. */
const char *refusal_name(enum lcaf_reason reason);

#endif
