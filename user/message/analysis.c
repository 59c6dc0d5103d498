// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "message/analysis.h"

#include <string.h>

#include "judge/judge.h"
#include "parser/answer.h"
#include "parser/prefilter.h"
#include "tcp/stream.h"

bool analysis_walk(struct analysis *a, const struct policy *policy, const __u8 *frame, __u32 len,
		   __u32 wire_len)
{
	a->len = min_u32(len, FRAME_MAX);
	a->wire_len = wire_len;
	a->framed_at = 0;
	memcpy(a->walk.frame, frame, a->len);
	policy_configure(policy, &a->walk);
	a->class = read_headers(&a->walk, a->len, wire_len);
	if (a->class == FRAME_CONTROL)
		read_message(&a->walk);
	return a->class == FRAME_CONTROL || (a->class == FRAME_HIDDEN && policy->strict);
}

/* A mask-len and an address. */
static void read_prefix(struct walk *w, __u32 at, __u32 end)
{
	if (at != STOP && skip_bytes(w, at, end, 1) != STOP)
		read_lone_eid(w, at + 1, end, at);
}

/* The kernel has no use for any but the two registrations and the Reject. */
static void read_framed(struct walk *w, __u32 type, __u32 at, __u32 end)
{
	switch (type) {
	case STREAM_ERROR:
		skip_bytes(w, at, end, ERROR_FIELDS);
		break;
	case STREAM_REGISTRATION:
		read_message(w);
		break;
	case STREAM_CONTROLLER:
		if (w->found.controller)
			read_message(w);
		break;
	case STREAM_ACK:
		read_prefix(w, at, end);
		break;
	case STREAM_REFRESH:
	case STREAM_REJECT:
		if (skip_bytes(w, at, end, REJECT_PREFIX_AT - STREAM_HEADER) != STOP &&
		    (type == STREAM_REJECT || *frame_at(w, at)))
			read_prefix(w, at + REJECT_PREFIX_AT - STREAM_HEADER, end);
		break;
	case STREAM_NOTIFICATION:
		w->list.records = 1;
		read_records(w, skip_bytes(w, at, end, XTR_ID + SITE_ID));
		break;
	default:
		break;
	}
}

void analysis_read_framed(struct analysis *a, __u32 at)
{
	const struct walk_result *found = &a->walk.found;

	a->framed_at = at;
	a->len = a->wire_len = found->message_end + STREAM_MARKER_SIZE;
	read_framed(&a->walk, analysis_stream_type(a), found->message_at, found->message_end);
}

void analysis_walk_framed(struct analysis *a, const struct policy *policy, const __u8 *frame,
			  __u32 len)
{
	__u32 at;

	analysis_walk(a, policy, frame, len, len);
	at = tcp_data_at(&a->walk);
	if (a->class != FRAME_SEGMENT || at + STREAM_HEADER > a->len)
		return;
	walk_framed(&a->walk, at, a->len - at);
	analysis_read_framed(a, at);
}

void analysis_read_answer(struct analysis *a)
{
	walk_framed(&a->walk, a->framed_at, a->len - a->framed_at);
	read_answer(&a->walk);
}

static void judge_walk(struct analysis *a, union policy_page *pages)
{
	judge_fault(&pages->policy, &a->walk, &a->judgement);
	judge_content(&(struct judge_context){ pages, pages, &a->walk, &a->judgement });
}

static void judge_first_fragment(struct analysis *a, union policy_page *pages)
{
	const struct walk_result whole = a->walk.found;

	a->walk.found = (struct walk_result){ .fault = FAULT_FRAGMENT,
					      .fault_type = NO_TYPE,
					      .message = whole.message,
					      .message_at = whole.message_at,
					      .partial = true };
	judge_walk(a, pages);
	a->walk.found = whole;
}

enum lcaf_reason analysis_reason(const struct analysis *a)
{
	const struct decision *v = &a->judgement.decision;

	return v->action != ACTION_DROP && a->route.fragmented && !a->framed_at ?
		       FAULT_FRAGMENT :
		       decision_reason(v, &a->walk);
}

void analysis_judge(struct analysis *a, union policy_page *pages)
{
	struct judgement *j = &a->judgement;

	j->decision = (struct decision){ .action = ACTION_PASS, .type = NO_TYPE };
	if (a->class == FRAME_SEGMENT)
		judge_segment(&(struct judge_context){ pages, pages, &a->walk, j });
	if (j->decision.action == ACTION_DROP ||
	    (a->class == FRAME_SEGMENT && !analysis_is_registration(a)))
		return;
	if (a->route.fragmented && !a->framed_at)
		judge_first_fragment(a, pages);
	else
		judge_walk(a, pages);
}

__u32 analysis_sound_profiles(const struct analysis *a, const struct policy *policy)
{
	static struct analysis other;
	struct policy under = *policy;
	__u32 sound = 0;

	for (under.profile = 0; under.profile < PROFILE_COUNT; under.profile++) {
		if (a->framed_at)
			analysis_walk_framed(&other, &under, a->walk.frame, a->len);
		else if (!analysis_walk(&other, &under, a->walk.frame, a->len, a->wire_len))
			continue;
		sound |= (__u32)!other.walk.found.fault << under.profile;
	}
	return sound;
}

bool analysis_prefilter(const __u8 *frame, __u32 len)
{
	return first_look(frame, frame + len) != LOOK_OTHER;
}
