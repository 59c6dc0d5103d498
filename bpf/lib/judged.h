/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* A message as parsing and judging leave it. Counting and tracking take it as const. */
#ifndef LCAF_BPF_LIB_JUDGED_H
#define LCAF_BPF_LIB_JUDGED_H

#include "abi/server_id.h"
#include "judge/state.h"
#include "lib/maps.h"

#define COARSE_LAG_NS (NSEC_PER_SEC / 10) /* The coarse clock of no CPU is so far behind. */

/* What becomes of a frame or a message: the policy's decision, under its mode. */
enum verdict {
	VERDICT_PASS = ACTION_PASS,
	VERDICT_LOG = ACTION_LOG,
	VERDICT_WOULD_DROP = ACTION_DROP, /* Monitor mode, or TCP, lets it pass. */
	VERDICT_DROP,
	VERDICT_SESSION_REFUSED, /* Its segment has been counted as VERDICT_WOULD_DROP. */
};

/* What the later steps need of the policy that has judged a message. */
struct policy_snapshot {
	struct policy_options options;
	bool enforce, strict, mirror, flood;
	struct rate_limit per_source, total; /* These are of the message's type, if @strict. */
};

struct message {
	struct walk walk; /* It comes first, so that one register points to both. */
	__u32 ifindex, frame_len;
	struct coarse_clock clock;
	__u64 now_ns;
	bool routed;   /* The frame is outgoing, and this host only passes it on. */
	bool shedding; /* The last frame that was put to the rate of `flood` was shed. */
	enum verdict verdict, segment_verdict;
	enum verdict flood_verdict; /* What `flood` alone would make of the frame. */
	struct policy_snapshot snapshot;
	struct judgement judgement;
};

static __always_inline void message_set_time(struct message *m)
{
	m->now_ns = dry_running ? classifier_work->dry_run.now_ns : kernel_coarse_now(&m->clock);
}

static __always_inline bool is_refusal(enum verdict verdict)
{
	return verdict == VERDICT_WOULD_DROP || verdict == VERDICT_DROP;
}

/* Whether a frame that is shorter than its IP length was cut by whatever has copied it. */
static __always_inline bool is_copied(const struct message *m)
{
	return m->snapshot.mirror || (dry_running && classifier_work->dry_run.snapped);
}

static __always_inline bool is_admitted(const struct message *m)
{
	return m->judgement.decision.action != ACTION_DROP;
}

#endif
