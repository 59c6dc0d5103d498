/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* All that one frame needs and the 512-byte stack cannot hold. Not an interface. */
#ifndef LCAF_BPF_PATH_SCRATCH_H
#define LCAF_BPF_PATH_SCRATCH_H

#include "judge/state.h"
#include "lib/maps.h"
#include "lib/judged.h"
#include "track/server_state.h"

#define COARSE_LAG_NS (NSEC_PER_SEC / 10) /* more than the coarse clock of any CPU is behind */

/* Of count/update.h and count/by_type.h: what the entries of one message share. */
struct table_work {
	/* Copies, which take fewer instructions to reach than the items themselves. */
	struct item item, record;  /* the item being stored, and the record that it belongs to */
	__u32 index, record_index; /* of those two */
	__u32 skip_until;	   /* an item that ends before this offset gets no entry */
	__u32 sender_mark;
	/* A first locator that is a name or an LCAF, copied once for all its record's entries. */
	bool has_locator;
	struct lcaf_addr locator;
	struct lcaf_prefix_key key __aligned8; /* this and the next: of refresh_iid() */
	bool repeated;
	union lcaf_value blank; /* a new entry; only its struct lcaf_seen is ever set */
};

/* Of path/examine.h: what the later steps need of the policy that has judged a message. */
struct policy_snapshot {
	struct policy_options options;
	bool enforce, strict, mirror, flood;
	struct rate_limit per_source, total; /* of the message's type, if @strict */
};

/* Of track/tcp/sessions.h: the session of the segment. */
struct session_work {
	struct lcaf_session_key key;
	__u32 other_id;	      /* of the server, beside that in @key: see abi/server_id.h */
	enum verdict verdict; /* of the segment */
	__u64 opened_ns;
	__u32 seq, seq_end; /* of the message being read */
	__u32 ack;
	bool has_ended;
	bool trusted;		    /* it has had a Registration admitted before */
	bool ack_tells;		    /* which Registrations a server's segment can answer */
	bool ahead;		    /* some of those have not been seen yet */
	bool registrations_pending; /* the mirror may still deliver earlier Registrations */
	/* What the messages of the segment have shown: as in struct lcaf_session. */
	bool admitted, untracked, rejects;
};

/* Of track/registry/record.h and its parts: the row being changed. */
struct row_work {
	struct item record; /* the one at hand */
	struct item eid;    /* its LCAF, or else the record itself */
	__u32 record_index;
	__u32 next_item; /* where the search for the next record goes on */
	struct lcaf_registry_key key;
	struct lcaf_registry_key displaced; /* see remove_displaced(); without a sender if none */
	struct server_states states;
	__u64 deadlines[SERVER_STATES_MAX];
	__u32 server, other_id; /* the ids of the one to which the record goes */
	__u32 room;		/* for holds */
	bool session_is_open;	/* s->session is one of the row's router, and has not ended */
	enum lcaf_state before, after;
	__u64 lapsed_ns; /* until when it was to be live, before the record */
	enum lcaf_reason rejection;
	__u32 made; /* rows, by this message */
	__u32 removals;
	/* LCAFs of the row that are to be counted in lcaf_members: the index of each one's item. */
	__u32 described[LOCATORS_KEPT + 1];
	__u32 to_describe; /* BIT() of their places */
	__u64 locators_hash;
	__u64 expires_ns; /* of the record being stored, or 0 for a withdrawal */
};

/* Of track/questions.h: the message that asks or answers, and the question at hand. */
struct question_work {
	struct lisp_ip router __aligned8;
	struct lisp_ip address __aligned8; /* the other end */
	__u32 server;			   /* its slot, or NO_SERVER */
	__u64 now_ns;			   /* by the precise clock */
	__u64 watched_ns;		   /* as in overdue_end() */
	__u64 stale_ns; /* a wait that began by then could never count as unanswered */
	__u64 nonce;
	__u64 hash;
	union question_subject subject;
	/* Questions with that hash, or 0. */
	__u32 own, own_likeness; /* the likeliest of this server's */
	__u32 open, twin;	 /* the newest two without an answer */
	__u32 early, asked;	 /* the newest that is early, and that is not */
	__u32 number;		 /* of the last that was put */
	__u32 shape, shape_mask; /* what the message shows of the Register that it is, or answers */
	__u32 open_shape;	 /* of the newest open one that the message could answer */
	__u32 answered;		 /* records that the message has answered */
	bool is_ambiguous;	 /* it may answer another Register than that in @subject */
	bool asks;		 /* the message is a Map-Register that wants an answer */
	bool visible;		 /* the server's side */
	bool named;		 /* a record of the Register in @subject has been accepted */
};

/* Of judge/flood.h. */
struct flood_work {
	enum verdict verdict; /* of this frame, if that were all */
	bool goes_on;	      /* the last that was put to the rate has been shed */
};

/* Of path/outgoing.h. */
struct outgoing_work {
	struct lisp_ip sender;
	__u32 next; /* the offset of the next of several datagrams */
	bool routed;
	struct lcaf_tcp_counters uncounted; /* lcaf_tcp is of what arrives */
};

struct scratch {
	struct walk walk; /* first, so that one register points to both */
	__u32 in_use;
	__u32 lock; /* the index of the one that is held, or 0 */
	__u32 slot; /* its own key */
	__u32 ifindex, frame_len;
	struct coarse_clock clock;
	__u64 now_ns;	      /* of this message */
	bool hidden;	      /* it is a FRAME_HIDDEN */
	enum verdict verdict; /* of this message */
	struct flood_work flood;
	struct policy_snapshot snapshot;
	struct session_work session;
	struct row_work row;
	struct table_work table;
	struct question_work question;
	struct judgement judgement;
	struct outgoing_work outgoing;
};

/*
 * One slot a CPU would do while softirqs are off. From Linux 6.18, PREEMPT_RT lets one receive
 * thread preempt another in the middle of a frame, so each takes a free slot.
 */
#define SCRATCH_SLOTS 4

/* A value of a per-CPU map has at most 32 KiB, so each slot has a second one for its segment. */
union scratch_value {
	struct scratch scratch;
	struct segment segment;
};

DEFINE_BUFFERS(lcaf_scratch, PERCPU_ARRAY, union scratch_value, 2 * SCRATCH_SLOTS);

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
	__no_unroll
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

/* Whether a frame that is shorter than its IP length was cut by whatever has copied it. */
static __always_inline bool is_copied(const struct scratch *s)
{
	return s->snapshot.mirror || (dry_running && classifier_work->dry_run.snapped);
}

/* Whether it is a Map-Register with records that the policy admits. */
static __always_inline bool registers(const struct scratch *s)
{
	const struct walk_result *found = &s->walk.found;

	return found->message == MSG_MAP_REGISTER && found->items && !found->fault &&
	       s->judgement.decision.action != ACTION_DROP;
}

#endif
