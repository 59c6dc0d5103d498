/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* All that one frame needs and the 512-byte stack cannot hold. Not an interface. */
#ifndef LCAF_BPF_SCRATCH_H
#define LCAF_BPF_SCRATCH_H

#include "maps.h"
#include "policy/judge_state.h"

/* Of table_update.h and entries.h: what the entries of one message share. */
struct table_work {
	/* Copies, which take fewer instructions to reach than the items themselves. */
	struct item item, record;  /* the item being stored, and the record that it belongs to */
	__u32 index, record_index; /* of those two */
	__u32 skip_until;	   /* an item that ends before this offset gets no entry */
	bool tracked;		   /* the records go into lcaf_registry too */
	/* A first locator that is a name or an LCAF, copied once for all its record's entries. */
	bool has_locator;
	struct lcaf_addr locator;
	union lcaf_value blank; /* a new entry; only its struct lcaf_seen is ever set */
};

/* What is being classified. */
enum subject {
	SUBJECT_DATAGRAM,
	SUBJECT_REGISTRATION,
	SUBJECT_HIDDEN,
	SUBJECT_SEGMENT, /* as a whole, before its messages */
	SUBJECT_REJECT,
};

/* Of sessions.h: what the messages of one segment share. */
struct session_work {
	struct lcaf_session_key key;
	__u64 opened_ns;
	bool refused;	/* only monitor mode lets the segment pass */
	bool registers; /* the policy has admitted a Registration in it */
};

struct scratch {
	struct walk walk; /* first, so that one register points to both */
	__u32 in_use;
	__u32 slot; /* its own key */
	__u32 ifindex, frame_len;
	__u64 jiffies, coarse_ns;      /* the clock as last read, and when */
	__u64 now_ns;		       /* of this message */
	struct policy_options options; /* of the policy that judges this message */
	enum subject subject;
	bool delivered;
	struct session_work session;
	struct table_work table;
	struct judgement judgement;
};

/*
 * One slot a CPU would do while softirqs are off. From Linux 6.18, PREEMPT_RT lets one receive
 * thread preempt another in the middle of a frame, so each takes a free slot.
 */
#define SCRATCH_SLOTS 4

struct {
	__uint(type, BPF_MAP_TYPE_PERCPU_ARRAY);
	__uint(max_entries, SCRATCH_SLOTS);
	__uint(key_size, sizeof(__u32));
	__uint(value_size, sizeof(struct scratch));
} lcaf_scratch SEC(".maps");

/*
 * Linux 6.1 takes no map key or value from behind a global function's argument, but does from this.
 */
static __always_inline struct scratch *scratch_at(__u32 slot)
{
	return lookup_index(&lcaf_scratch, slot);
}

/* Returns NULL if every slot is in use. */
static __always_inline struct scratch *scratch_take(void)
{
#pragma nounroll
	for (__u32 slot = 0; slot < SCRATCH_SLOTS; slot++) {
		struct scratch *s = scratch_at(slot);

		if (s && !__sync_lock_test_and_set(&s->in_use, 1)) {
			s->slot = slot;
			return s;
		}
	}
	return NULL;
}

static __always_inline void scratch_release(struct scratch *s)
{
	barrier();
	s->in_use = 0;
}

/* The Registrations in a refused segment share its verdict, which has been counted with it. */
static __always_inline bool verdict_counts(const struct scratch *s)
{
	return s->subject != SUBJECT_REGISTRATION || !s->session.refused;
}

/* Whether it is a Map-Register with records that the policy admits. */
static __always_inline bool registers(const struct scratch *s)
{
	const struct walk_result *found = &s->walk.found;

	return found->message == MSG_MAP_REGISTER && found->items && !found->fault &&
	       s->judgement.verdict.action != ACTION_DROP;
}

/* The coarse clock moves only with the tick, and reading the tick count takes no call. */
static __always_inline __u64 coarse_now(struct scratch *s)
{
	const __u64 jiffies = bpf_jiffies64();

	if (dry_running)
		return dry_run.now_ns;
	if (s->jiffies != jiffies) {
		s->jiffies = jiffies;
		s->coarse_ns = bpf_ktime_get_coarse_ns();
	}
	return s->coarse_ns;
}

#endif
