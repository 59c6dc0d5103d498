/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Takes the policy in force, and keeps what the later steps need of it. */
#ifndef LCAF_BPF_JUDGE_SNAPSHOT_H
#define LCAF_BPF_JUDGE_SNAPSHOT_H

#include "judge/pages.h"
#include "judge/trust.h"
#include "judge/maps.h"

/* Without a policy, the pages and their head are NULL. */
static __always_inline struct judge_context policy_take(struct message *m)
{
	void *pages = map_behind(&lcaf_policy);

	return (struct judge_context){ pages ? policy_page(pages, 0) : NULL, pages, &m->walk,
				       &m->judgement };
}

static __always_inline const union policy_page *policy_head(void)
{
	void *pages = map_behind(&lcaf_policy);

	return pages ? policy_page(pages, 0) : NULL;
}

static __always_inline const struct policy *policy_of(const union policy_page *head)
{
	return head ? &head->policy : &default_policy;
}

/* @head may be NULL. */
static __always_inline void snapshot_policy(struct message *m, const union policy_page *head)
{
	struct policy_snapshot *snapshot = &m->snapshot;

	if (!head) {
		snapshot->options = (struct policy_options){ .untracked = false };
		snapshot->enforce = snapshot->strict = snapshot->mirror = snapshot->flood = false;
		return;
	}
	snapshot->options = head->first.options;
	snapshot->enforce = head->policy.enforce;
	snapshot->strict = head->policy.strict;
	snapshot->mirror = head->policy.mirror;
	snapshot->flood = has_flood(head);
	/* Every policy with a rate limit is strict. */
	if (head->policy.strict) {
		snapshot->per_source = AT(head->policy.per_source, m->walk.found.message);
		snapshot->total = AT(head->policy.total, m->walk.found.message);
	}
}

#endif
