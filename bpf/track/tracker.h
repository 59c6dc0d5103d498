/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The tracker's state while it follows one frame. */
#ifndef LCAF_BPF_TRACK_TRACKER_H
#define LCAF_BPF_TRACK_TRACKER_H

#include "track/maps.h"
#include "track/server_state.h"

/* What track/tcp/sessions.h tells the other parts of the segment's session. */
struct session_work {
	struct lcaf_session_key key;
	__u32 other_id; /* The server's id beside that in @key: see abi/server_id.h. */
	__u64 opened_ns;
	__u32 seq, seq_end; /* These bound the message being read. */
	__u32 ack;
	bool has_ended;
	bool trusted;		    /* The session has had a Registration admitted before. */
	bool ack_tells;		    /* The ACK shows which Registrations the server can answer. */
	bool ahead;		    /* Some of those have not been seen yet. */
	bool registrations_pending; /* The mirror may still deliver earlier Registrations. */
	/* The segment's messages set these for struct lcaf_session. */
	bool admitted, untracked, rejects;
};

/* The record at hand, and the row that it changes. */
struct row_work {
	struct item record;
	struct item eid; /* The record's LCAF, or else the record itself. */
	__u32 record_index;
	__u32 next_record;
	struct lcaf_registry_key key;
	struct lcaf_registry_key displaced; /* See remove_displaced(). It has no sender if none. */
	struct server_states states;
	__u64 deadlines[SERVER_STATES_MAX];
	__u32 server, other_id; /* The ids of the server to which the record goes. */
	__u32 capacity;		/* So many of @states fit into the row. */
	bool session_is_open; /* The segment's session is of the row's router, and has not ended. */
	enum lcaf_state before, after;
	enum lcaf_reason rejection;
	enum lcaf_reason changes[2]; /* The record's own, and that of an answer. */
	__u64 lapsed_ns;	     /* Before the record, the row was to be live until then. */
	__u32 made;		     /* The message has made so many rows. */
	__u32 removals;
	/*
	 * The row's LCAFs that are to be counted in lcaf_members, by the index of each one's item.
	 */
	__u32 described[LOCATORS_KEPT + 1];
	__u32 to_describe; /* BIT() of their places. */
	bool is_contested; /* Another router has registered the record's EID last. */
	__u64 interval_ns; /* As in struct lcaf_change. */
	__u64 locators_hash;
	__u64 expires_ns; /* It is 0 for a withdrawal. */
};

/* The message that asks or answers, and the question at hand. */
struct exchange {
	struct lisp_ip router __aligned8;
	struct lisp_ip address __aligned8; /* The other end, which is usually a server. */
	__u32 server;			   /* Its slot, or NO_SERVER. */
	__u32 pair;			   /* The slot of the two in lcaf_pair, or NO_PAIR. */
	__u32 victim;			   /* The slot that a new server or pair would take. */
	__u64 victim_priority, pair_hash;
	__u64 now_us, now_ns; /* These are by the precise clock, in whole microseconds. */
	__u64 watched_ns;     /* See overdue_end(). */
	__u64 stale_ns;	      /* A wait that began by then could never count as unanswered. */
	__u64 nonce;
	__u64 hash;
	union question_subject subject;
	/* The numbers of the questions that have that hash, or 0. */
	struct search {
		__u32 own, own_likeness; /* The likeliest of this server's. */
		__u32 open, twin;	 /* The newest two without an answer. */
		__u32 early, asked;	 /* The newest that is an early answer, and that is not. */
		__u32 open_shape;	 /* Of the newest open one that the message could answer. */
	} found __aligned8;
	__u32 number; /* That of the last question that was put. */
	__u32 shape,
		shape_mask;   /* What the message shows of the Register that it is, or answers. */
	__u32 answered;	      /* The message has answered so many records. */
	__u32 answer_records; /* The Map-Notify has so many, or 0 if that is not known. */
	bool is_ambiguous;    /* It may answer another Register than that in @subject. */
	bool asks;	      /* It is a Map-Register that wants an answer. */
	bool visible;	      /* The server's answers would be seen. */
	bool named;	      /* A record of the Register in @subject has been accepted. */
	bool tcp;
	bool is_sent_on;	   /* It is a request that a Map-Resolver hands to a Map-Server. */
	bool is_new_lookup;	   /* No earlier leg of that request has been seen. */
	enum lookup_result result; /* What it says, if it answers a request. */
	struct lookup_details details;
	struct lcaf_locator locator; /* This is on its way into @details. */
};

/* What a message is to the tracker. */
enum exchange_part {
	PART_NONE,
	PART_REGISTER,
	PART_REQUEST,
	PART_ANSWER,
};

struct tracker {
	enum exchange_part part;
	__u32 lock;   /* The index of the one that is held, or 0. */
	__u64 now_ns; /* This is by the coarse clock. */
	struct exchange exchange;
	struct row_work row;
	struct session_work session;
	struct lcaf_tcp_counters uncounted; /* Of outgoing segments, which lcaf_tcp leaves out. */
};

#endif
