// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "message/analysis.h"

#include <string.h>

#include "parser/frame.h"
#include "parser/message.h"
#include "parser/prefilter.h"
#include "policy/judge.h"

bool analysis_walk(struct analysis *a, const struct policy *policy, const __u8 *frame, __u32 len,
		   __u32 wire_len)
{
	enum frame_class class;

	a->len = min_u32(len, FRAME_MAX);
	a->wire_len = wire_len;
	memcpy(a->walk.frame, frame, a->len);
	policy_configure(policy, &a->walk);
	class = read_headers(&a->walk, a->len, wire_len);
	if (class == FRAME_CONTROL)
		read_message(&a->walk, a->walk.found.message_at);
	return class == FRAME_CONTROL || (class == FRAME_HIDDEN && policy->strict);
}

void analysis_judge(struct analysis *a, union policy_page *pages)
{
	judge_fault(&pages->policy, &a->walk, &a->judgement);
	judge_content(pages, pages, &a->walk, &a->judgement);
}

__u32 analysis_sound_profiles(const struct analysis *a, const struct policy *policy)
{
	static struct analysis other;
	struct policy under = *policy;
	__u32 sound = 0;

	for (under.profile = 0; under.profile < PROFILE_COUNT; under.profile++)
		if (analysis_walk(&other, &under, a->walk.frame, a->len, a->wire_len) &&
		    !other.walk.found.fault)
			sound |= 1U << under.profile;
	return sound;
}

bool analysis_prefilter(const __u8 *frame, __u32 len)
{
	return may_be_lisp(frame, frame + len);
}
