// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* A frame's way through the classifier: prefilter, copy, find the message, classify it. */
#include "classify.h"
#include "frame_load.h"
#include "parser/frame.h"
#include "parser/prefilter.h"
#include "sessions.h"

#include <xdp/xdp_helpers.h>

/*
 * 64 KiB of the shortest Registrations that routers send; more are counted as unread. A callback of
 * bpf_loop() would take a call frame from all that is below it.
 */
#define SEGMENT_MESSAGES_MAX 768

static __always_inline void read_segment(struct xdp_md *ctx, struct scratch *s,
					 struct lcaf_counters *counters)
{
	s->session.refused = s->judgement.verdict.action == ACTION_DROP;
	if (!segment_open(s))
		return;
#pragma nounroll
	for (__u32 i = 0; i < SEGMENT_MESSAGES_MAX && segment_next(ctx, s); i++)
		classify(s, counters);
	segment_close(s);
}

static __always_inline enum xdp_action read_frame(struct xdp_md *ctx, struct scratch *s,
						  struct lcaf_counters *counters)
{
	enum frame_class class;

	s->ifindex = ctx->ingress_ifindex;
	s->frame_len = frame_length(ctx);
	if (!frame_load(ctx, s->walk.frame, RELOAD(s->frame_len)))
		return XDP_PASS;
	class = read_headers(&s->walk, s->frame_len, s->frame_len);
	if (class == FRAME_OTHER)
		return XDP_PASS;
	s->subject = class == FRAME_CONTROL ? SUBJECT_DATAGRAM :
		     class == FRAME_HIDDEN  ? SUBJECT_HIDDEN :
					      SUBJECT_SEGMENT;
	classify(s, counters);
	if (!s->delivered)
		return XDP_DROP;
	if (s->subject == SUBJECT_SEGMENT)
		read_segment(ctx, s, counters);
	return XDP_PASS;
}

/* A frame that cannot be read fails closed under a policy that checks. */
static __always_inline enum xdp_action pass_or_drop_unread(struct lcaf_counters *counters)
{
	void *pages = lookup_index(&lcaf_policy, 0);
	const struct policy_head *head = pages ? lookup_index(pages, 0) : NULL;

	counters->reasons[REASON_BUSY]++;
	if (!head || !(head->policy.strict || head->options.tcp == TCP_DROP))
		return XDP_PASS;
	*(head->policy.enforce ? &counters->dropped : &counters->would_drop) += 1;
	return head->policy.enforce ? XDP_DROP : XDP_PASS;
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
	action = read_frame(ctx, s, counters);
	scratch_release(s);
	return (int)action;
}

char _license[] SEC("license") = "Dual BSD/GPL";
