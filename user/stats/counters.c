// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "stats/counters.h"

#define GROUP(member, label, names, help)                                              \
	{                                                                              \
#member, label, help, &(names), offsetof(struct lcaf_counters, member) \
	}

const struct counter_group counter_groups[] = {
	GROUP(messages, "message", message_names, "Control messages, by innermost type."),
	GROUP(reasons, "reason", reason_names,
	      "Messages by why they were or would be dropped, or else by their fault."),
	GROUP(faults, "fault", fault_names, "Messages by fault, whatever the verdict."),
	GROUP(rules, "rule", rule_names, "LCAFs and records ignored, by rule."),
	GROUP(notes, "note", note_names, "Messages with a deviation that a receiver tolerates."),
	{ .key = NULL },
};

__u64 type_count(const struct lcaf_counters *counters, __u32 kind, __u32 role)
{
	__u64 count = 0;

	for (size_t message = 0; message < MSG_COUNT; message++)
		count += counters->types[message][role][kind];
	return count;
}
