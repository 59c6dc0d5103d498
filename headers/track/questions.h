/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The questions that wait for an answer: a ring in the order of asking, with a hash chain through
 * it. Nothing is ever removed, so there is no free list and no timer. A question is overwritten a
 * whole round later, and a chain ends where its next link has been. Not an interface.
 */
#ifndef LCAF_TRACK_QUESTIONS_H
#define LCAF_TRACK_QUESTIONS_H

#include "abi/answers.h"
#include "abi/pairs.h"
#include "abi/registry.h"

#define QUESTIONS_KEPT (1U << 19) /* 100,000 a second, until they are overdue */
#define QUESTION_CHAINS (QUESTIONS_KEPT / 4)
#define PARTS_KEPT 16384
#define NO_SERVER 0xff
#define NO_PAIR 0x3fff
_Static_assert(PAIRS_MAX <= NO_PAIR, "a question must hold any slot");

/* A question's state has these flags, above them its server's slot, and then its time. */
enum question_flag {
	QUESTION_OPEN = 1 << 0,	  /* No answer has named it. */
	QUESTION_COUNTS = 1 << 1, /* It has yet to be counted in its server's ends. */
	QUESTION_EARLY =
		1 << 2, /* It is an answer, which a mirror has shown before its question. */
	QUESTION_ROUND = 1 << 3, /* It was written in the first, third or so round of the ring. */
};
#define QUESTION_SERVER_SHIFT 4
#define QUESTION_TIME_SHIFT 12 /* In microseconds. */
#define QUESTION_TAG_MASK 0x1fffffffU

/* One for a Map-Request, and one for each record of a Map-Register, of which the first counts. */
struct question {
	__u64 state;
	union question_subject {
		__u64 lookup; /* Its key in lcaf_lookup. */
		struct {
			__u32 first; /* The number of the message's first record. */
			__u32 shape;
		} parts;
		__u64 outcome; /* If it is early, what it has said. */
	} subject;
	struct question_link {
		__u64 tag : 29;
		__u64 kind : 1;	     /* An enum question_kind. */
		__u64 pair : 14;     /* Its slot, or NO_PAIR. */
		__u64 previous : 20; /* The next older in its chain is so far back, or 0. */
	} link;
};

/* A shape has the count of a Register's records, and above that their hash if they are several. */
#define SHAPE_COUNT 0xffU

/* A Map-Notify rejects a record by leaving it out, so the rows of a longer Register are kept. */
struct question_part {
	struct lcaf_registry_key key;
	__u32 number;
	__u32 has_omission; /* In a Register's first: a Map-Notify has left a record out. */
};

struct questions {
	__u32 latest; /* The number of the newest. Numbers wrap, and 0 stands for none. */
	__u32 swept;  /* None up to this one is waiting, and the overdue ones have been counted. */
	__u64 overdue_ns; /* When one that was still open was last swept. */
	__u32 pad[12];
	__u32 chains[QUESTION_CHAINS];
	struct question_part parts[PARTS_KEPT];
	struct question ring[QUESTIONS_KEPT];
};

static __always_inline __u64 question_time(const struct question *question)
{
	return (question->state >> QUESTION_TIME_SHIFT) * 1000;
}

/* It is signed, since two CPUs can put their questions out of order. */
static __always_inline __s32 question_distance(const struct question *question)
{
	return (__s32)((__u32)question->link.previous << 12) >> 12;
}

static __always_inline __u32 question_server(const struct question *question)
{
	return (__u8)(question->state >> QUESTION_SERVER_SHIFT);
}

#endif
