// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* A frame's way through the classifier: glance, copy, walk, judge, then count, file and report. */
#include "account.h"
#include "events.h"
#include "frame_load.h"
#include "parser/frame.h"
#include "parser/glance.h"

#include <xdp/xdp_helpers.h>

/* The kernel needs the items only, not every field. */
static __always_inline void walk_mark(struct walk *w, enum mark_kind kind, __u32 at)
{
}

static __always_inline bool walk_is_marked(const struct walk *w)
{
	return false;
}

static __always_inline void judge_rate(const struct policy *policy, struct scratch *s)
{
	const struct rate_limit *per_source = &AT(policy->per_source, s->walk.found.message);
	const struct rate_limit *total = &AT(policy->total, s->walk.found.message);
	struct verdict *v = &s->judgement.verdict;

	if (s->walk.found.fault == FAULT_UNKNOWN_MESSAGE)
		return; /* its type is in plain sight, and is none that has a limit */
	if (v->action != ACTION_DROP && (per_source->interval_ns || total->interval_ns) &&
	    !rate_admits(&s->walk, per_source, total))
		consider(v, ACTION_DROP, REASON_RATE, NO_TYPE, 0);
}

static __always_inline enum xdp_action classify(struct xdp_md *ctx, struct scratch *s,
						struct lcaf_counters *counters)
{
	/* The one look at lcaf_policy: this frame keeps these pages, whatever is applied. */
	void *pages = lookup_index(&lcaf_policy, 0);
	const union policy_page *applied = pages ? lookup_index(pages, 0) : NULL;
	const struct policy *policy = applied ? &applied->policy : &default_policy;
	const struct verdict *v;
	bool drop;

	policy_configure(policy, &s->walk);
	s->frame_len = frame_length(ctx);
	if (!frame_load(ctx, s->walk.frame, *(volatile __u32 *)&s->frame_len) ||
	    !walk_frame(&s->walk, s->frame_len, s->frame_len))
		return XDP_PASS;

	v = &s->judgement.verdict;
	judge_fault(policy, &s->walk, &s->judgement);
	if (pages && applied) {
		judge_content(applied, pages, &s->walk, &s->judgement);
		judge_rate(policy, s);
	}
	drop = v->action == ACTION_DROP && policy->enforce;

	account(s, counters, !drop);
	if (dry_running)
		dry_run = (struct lcaf_dry_run){ .lisp = true,
						 .message = s->walk.found.message,
						 .action = v->action,
						 .reason = verdict_reason(v, &s->walk) };
	else if (v->action != ACTION_PASS)
		report(ctx, s, counters, drop);
	return drop ? XDP_DROP : XDP_PASS;
}

/* A frame that cannot be read fails closed under a policy that checks. */
static __always_inline enum xdp_action pass_or_drop_unread(struct lcaf_counters *counters)
{
	void *pages = lookup_index(&lcaf_policy, 0);
	const struct policy *policy = pages ? lookup_index(pages, 0) : NULL;

	refer_to_cleared();
	counters->reasons[REASON_BUSY]++;
	if (!policy || !policy->sealed)
		return XDP_PASS;
	*(policy->enforce ? &counters->dropped : &counters->would_drop) += 1;
	return policy->enforce ? XDP_DROP : XDP_PASS;
}

/* For libxdp: run early, among the filters, and hand what passes to the next program. */
struct {
	__uint(priority, 10);
	__uint(XDP_PASS, 1);
} XDP_RUN_CONFIG(xdp_lcaf);

int xdp_lcaf(struct xdp_md *ctx);

SEC("xdp.frags")
int xdp_lcaf(struct xdp_md *ctx)
{
	struct lcaf_counters *counters = lookup_index(&lcaf_counters, 0);
	enum xdp_action action;
	struct scratch *s;

	if (!counters)
		return XDP_PASS;
	counters->packets++;
	if (!may_be_lisp((const __u8 *)(long)ctx->data, (const __u8 *)(long)ctx->data_end))
		return XDP_PASS;
	s = scratch_take();
	if (!s)
		return (int)pass_or_drop_unread(counters);
	action = classify(ctx, s, counters);
	scratch_release(s);
	return (int)action;
}

char _license[] SEC("license") = "Dual BSD/GPL";
