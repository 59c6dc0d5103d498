// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * A frame's way through the classifier: prefilter, copy, see what it is, and take that path.
 * user/host/classifier.c builds the same for captures.
 */
#include "path/datagram.h"
#include "path/frame_load.h"
#include "path/tcp.h"

static __always_inline enum verdict classify_copy(frame_source *frame, struct scratch *s,
						  struct lcaf_counters *counters)
{
	enum frame_class class;

	if (unlikely(s->flood.goes_on) && shed_by_headers(frame, s, counters))
		return VERDICT_DROP;
	s->flood.verdict = VERDICT_PASS;
	class = frame_take(frame, s);
	s->hidden = class == FRAME_HIDDEN;
	if (class == FRAME_SEGMENT)
		return classify_segment(frame, s, counters);
	return class == FRAME_OTHER ? VERDICT_PASS : classify_datagram(s, counters);
}

/* A frame that cannot be read fails closed under a policy that checks. */
static __always_inline enum verdict classify_unread(struct lcaf_counters *counters)
{
	const union policy_page *head = policy_head();

	counters->reasons[REASON_BUSY]++;
	if (!head || !(head->policy.strict || head->first.options.tcp == TCP_DROP))
		return VERDICT_PASS;
	*(head->policy.enforce ? &counters->dropped : &counters->would_drop) += 1;
	return head->policy.enforce ? VERDICT_DROP : VERDICT_WOULD_DROP;
}

static __always_inline enum verdict classify_frame(frame_source *frame)
{
	struct lcaf_counters *counters = lookup_index(&lcaf_counters, 0);
	struct scratch *s;
	enum verdict verdict;

	if (!counters)
		return VERDICT_PASS;
	counters->packets++;
	if (!may_be_lisp(frame))
		return VERDICT_PASS;
	s = scratch_take();
	if (!s)
		return classify_unread(counters);
	verdict = classify_copy(frame, s, counters);
	scratch_release(s);
	return verdict;
}

#ifdef __bpf__
#include <xdp/xdp_helpers.h>

/* For libxdp: run early, among the filters, and hand what passes to the next program. */
struct {
	__uint(priority, 10);
	__uint(XDP_PASS, 1);
} XDP_RUN_CONFIG(xdp_lcaf);

int xdp_lcaf(struct xdp_md *ctx);

SEC("xdp.frags")
int xdp_lcaf(struct xdp_md *ctx)
{
	return classify_frame(ctx) == VERDICT_DROP ? XDP_DROP : XDP_PASS;
}

char _license[] SEC("license") = "Dual BSD/GPL";
#endif
