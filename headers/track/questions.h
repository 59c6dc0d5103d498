/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The questions that wait for an answer: a ring in the order of asking, with a hash chain through
 * it. Nothing is ever removed, so there is no free list and no timer. A question is overwritten a
 * whole round later, and a chain ends where its next link has been. Not an interface.
 */
#ifndef LCAF_TRACK_QUESTIONS_H
#define LCAF_TRACK_QUESTIONS_H

#include "abi/answers.h"
#include "abi/registry.h"

#define QUESTIONS_KEPT (1U << 19) /* 100,000 a second, until they are overdue */
#define QUESTION_CHAINS (QUESTIONS_KEPT / 2)
#define PARTS_KEPT 16384
#define ENTRIES_ANSWERED 16384
#define NO_SERVER 0xff

enum question_flag {
	QUESTION_OPEN = 1 << 0,	  /* no answer has named it */
	QUESTION_COUNTS = 1 << 1, /* it has yet to be counted in its server's ends */
	QUESTION_EARLY = 1 << 2,  /* an answer, which a mirror has shown before its question */
	QUESTION_IS_REQUEST = 1 << 3,
	QUESTION_IS_FAMILIAR = 1 << 4, /* lcaf_answered has its router, server and kind */
};

/* Above its flags, a question has the round of the ring in which it was written, from 1 on. */
#define QUESTION_ROUND_SHIFT 8

/* One for a Map-Request, and one for each record of a Map-Register, of which the first counts. */
struct question {
	__u64 asked_ns;
	union question_subject {
		__u64 lookup; /* its key in lcaf_lookup */
		struct {
			__u32 first; /* the number of the message's first record */
			__u32 shape; /* see below */
		} parts;
		__u64 outcome; /* if early: an enum lookup_result, or the enum lcaf_reason of a
				  Reject */
	} subject;
	__u32 tag;
	__u32 previous; /* the number of the one before it in its chain */
	__u32 flags;
	__u32 asker : 24; /* a hash of its address */
	__u32 server : 8; /* its slot, or NO_SERVER */
};

/* A shape has the count of a Register's records, and above that a hash of them if they are several.
 */
#define SHAPE_COUNT 0xffU

/* A Map-Notify rejects a record by leaving it out, so the rows of a longer Register are kept. */
struct question_part {
	struct lcaf_registry_key key;
	__u64 number;
};

struct questions {
	__u32 latest;	  /* its number. Numbers wrap, and 0 stands for none */
	__u32 swept;	  /* none up to this one is waiting, and those that were overdue have been
			     counted */
	__u64 overdue_ns; /* When one that was still open was last swept. */
	__u32 pad[12];
	__u32 chains[QUESTION_CHAINS];
	struct question_part parts[PARTS_KEPT];
	struct question ring[QUESTIONS_KEPT];
};

static __always_inline enum question_kind question_kind(__u32 flags)
{
	return (enum question_kind)(flags / QUESTION_IS_REQUEST % QUESTION_KINDS);
}

#endif
