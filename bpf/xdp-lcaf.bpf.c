// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * A frame's way through the classifier: prefilter, copy, see what it is, and take that path.
 * user/host/classifier.c builds the same for captures.
 */
#include "path/shed.h"
#include "path/tcp.h"

/*
 * Takes a datagram, or a Registration over TCP, through the stages. That needs every call frame, so
 * only the program's entry calls this.
 */
GLOBAL(enum verdict handle_message(struct scratch *s))
{
	struct lcaf_counters *counters = lookup_index(&lcaf_counters, 0);
	const struct message *m;

	if (!s || !counters)
		return VERDICT_PASS;
	m = &s->classifier.message;
	if (classify_message(&s->classifier, counters) &&
	    (!RELOAD(m->snapshot.options.untracked) || m->walk.found.tcp))
		track_message(s);
	return m->verdict;
}

static __always_inline enum verdict classify_copy(frame_source *frame, struct scratch *s)
{
	struct message *m = &s->classifier.message;
	enum frame_class class;

	if (unlikely(m->shedding) && is_shed_by_headers(frame, m))
		return m->flood_verdict = VERDICT_DROP;
	m->flood_verdict = VERDICT_PASS;
	class = frame_take(frame, m);
	if (class == FRAME_OTHER)
		return VERDICT_PASS;
	if (class != FRAME_SEGMENT)
		return handle_message(s);
	read_segment(frame, s, handle_message);
	return m->segment_verdict;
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
	s = scratch_take(source_ifindex(frame));
	if (!s)
		return classify_unread(counters);
	verdict = classify_copy(frame, s);
	if (unlikely(s->classifier.message.flood_verdict == VERDICT_DROP))
		account_shed(s);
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
