// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "message/analysis.h"

#include <string.h>

#include "parser/frame.h"
#include "parser/glance.h"
#include "policy/judge.h"

static __always_inline void walk_mark(struct walk *w, enum mark_kind kind, __u32 at)
{
	struct analysis *a = (struct analysis *)w;

	AT(a->marks, a->mark_count++) = (struct mark){
		.at = (__u16)at,
		.end = (__u16)w->off,
		.afi = (__u16)w->afi,
		.item = (__u16)(w->found.items - 1),
		.kind = kind,
	};
}

static __always_inline bool walk_is_marked(const struct walk *w)
{
	return !((const struct analysis *)w)->as_kernel;
}

static __always_inline union policy_page *policy_page(void *pages, __u32 index)
{
	union policy_page *first = pages;

	return index < first->policy.pages ? first + index : NULL;
}

static bool walk_copy(struct analysis *a, const __u8 *frame, __u32 len, __u32 wire_len)
{
	a->len = min_u32(len, FRAME_MAX);
	a->wire_len = wire_len;
	a->mark_count = 0;
	memcpy(a->walk.frame, frame, a->len);
	return walk_frame(&a->walk, a->len, wire_len);
}

bool analysis_walk(struct analysis *a, const struct policy *policy, const __u8 *frame, __u32 len,
		   __u32 wire_len)
{
	policy_configure(policy, &a->walk);
	return walk_copy(a, frame, len, wire_len);
}

void analysis_judge(struct analysis *a, union policy_page *pages)
{
	judge_fault(&pages->policy, &a->walk, &a->judgement);
	judge_content(pages, pages, &a->walk, &a->judgement);
}

__u32 analysis_sound_profiles(const struct analysis *a, const struct policy *policy)
{
	static struct analysis other;
	__u32 sound = 0;

	policy_configure(policy, &other.walk);
	for (__u32 profile = 0; profile < PROFILE_COUNT; profile++) {
		other.walk.profile = (enum lcaf_profile)profile;
		if (walk_copy(&other, a->walk.frame, a->len, a->wire_len) &&
		    !other.walk.found.fault)
			sound |= 1U << profile;
	}
	return sound;
}

bool analysis_glance(const __u8 *frame, __u32 len)
{
	return may_be_lisp(frame, frame + len);
}
