/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * What the Map-Servers were asked, and what they answered: the values of lcaf_server and
 * lcaf_lookup. A public interface: see docs/maps.md. Times are CLOCK_MONOTONIC.
 */
#ifndef LCAF_ABI_ANSWERS_H
#define LCAF_ABI_ANSWERS_H

#include "abi/server_id.h"
#include "abi/tables.h"

#define SERVERS_MAX 128
#define ENTRIES_LOOKUP 32768
#define ANSWER_DUE_NS (5 * NSEC_PER_SEC)
#define LATENCY_BUCKETS 88

enum question_kind {
	QUESTION_REGISTER,
	QUESTION_REQUEST,
	QUESTION_KINDS,
};

/* What has become of a question. */
enum question_end {
	END_ANSWERED,
	END_UNANSWERED,
	END_UNSEEN, /* unanswered, as far as anyone could see while the server's side was hidden */
	END_FORGOTTEN, /* there was no room to wait for its answer, or that could not be read */
	QUESTION_ENDS,
};

struct lcaf_question_counts {
	__u64 asked;
	__u64 ends[QUESTION_ENDS]; /* an overdue question is in none until further ones are asked */
};

/* A slot of lcaf_server. */
struct lcaf_server {
	struct lisp_ip address; /* AFI_NONE: the slot is free */
	bool heard;		/* its messages arrive here, as on a mirror */
	__u8 pad[3];
	__u64 first_ns;
	__u64 last_answer_ns;
	__u64 waiting_ns; /* the first question since then, of a router that it used to answer */
	__u64 doubt_ns;	  /* of a question up to then, the answer may have been missed */
	struct lcaf_question_counts questions[QUESTION_KINDS];
	__u64 negative, forwarded; /* among the answered requests */
	__u64 latency_sum_us;
	__u64 latency[LATENCY_BUCKETS];
};

enum __packed lookup_result {
	RESULT_UNKNOWN,
	RESULT_FOUND,
	RESULT_NEGATIVE,
	RESULT_FORWARDED,
	RESULT_NONE, /* never stored: @waiting_ns is overdue */
};

/* Its key is a hash of its first four fields, which are as in struct lcaf_registry_key. */
struct lcaf_lookup {
	struct lcaf_addr eid;
	__u32 iid;
	__u8 iid_mask_len, mask_len;
	enum lookup_result result; /* of the last answer */
	__u8 server;		   /* the slot of the one that was asked at @waiting_ns */
	__u64 asked;
	__u64 last_ns;
	__u64 waiting_ns; /* the first request since that answer, or 0 */
	struct lisp_ip asker;
	__u32 details : 31;	 /* The number of its entry in track/details.h, or 0. */
	__u32 is_subscribed : 1; /* @asker wants to be told of changes (RFC 9437). */
};

static __always_inline bool is_overdue(__u64 asked_ns, __u64 now_ns)
{
	return now_ns > asked_ns + ANSWER_DUE_NS;
}

/* Of an overdue question. @watched_ns is since when answers are seen on their way out, or 0. */
static __always_inline enum question_end overdue_end(const struct lcaf_server *server,
						     __u64 watched_ns, __u64 asked_ns)
{
	if (asked_ns <= server->doubt_ns)
		return END_FORGOTTEN;
	return server->heard || (watched_ns && asked_ns >= watched_ns) ? END_UNANSWERED :
									 END_UNSEEN;
}

/* Four buckets for each power of two, up to 2^23. */
static __always_inline __u32 latency_bucket(__u32 us)
{
	__u32 shift = 0;

	__unroll
	for (__u32 step = 16; step; step /= 2)
		shift += step & all_if_below(3, us >> shift >> step);
	return 4 * shift + (us >> shift);
}

/* The fewest microseconds that go into @bucket. */
static __always_inline __u32 latency_floor(__u32 bucket)
{
	return bucket < 4 ? bucket : (4 + bucket % 4) << (bucket / 4 - 1);
}

#endif
