/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The kernel's parser and judge, run on the host, with a trace of every field that they pass. */
#ifndef LCAF_USER_MESSAGE_ANALYSIS_H
#define LCAF_USER_MESSAGE_ANALYSIS_H

#include "judge/policy.h"
#include "judge/state.h"
#include "message/route.h"
#include "parser/frame.h"

struct analysis {
	struct walk walk;
	struct judgement judgement;
	bool bare;	    /* set by the caller: the headers in front of the message are made up */
	struct route route; /* likewise */
	__u32 len, wire_len;
	enum frame_class class;
	__u32 framed_at; /* the header of the one message in a TCP segment, or 0 */
};

/* Walks @len bytes of a frame of @wire_len. Returns whether it is LISP control over UDP. */
bool analysis_walk(struct analysis *a, const struct policy *policy, const __u8 *frame, __u32 len,
		   __u32 wire_len);

/* Goes on after stream_next() has put a message into a->walk, at @at. */
void analysis_read_framed(struct analysis *a, __u32 at);
/* Walks a segment that holds one whole message, as that of an event does. */
void analysis_walk_framed(struct analysis *a, const struct policy *policy, const __u8 *frame,
			  __u32 len);

/* Reads an Ack or a Reject again as the kernel does, with its prefix as a record. */
void analysis_read_answer(struct analysis *a);

/* The enum stream_type of a message over TCP. */
static inline __u32 analysis_stream_type(const struct analysis *a)
{
	return be16(frame_at(&a->walk, a->framed_at));
}

/* As the kernel sees it: only one that goes to a Map-Server. */
static inline bool analysis_is_registration(const struct analysis *a)
{
	return a->walk.found.controller ||
	       (a->framed_at && analysis_stream_type(a) == STREAM_REGISTRATION &&
		is_to_server(&a->walk));
}

/* Sets a->judgement.decision for the frame just walked, by all of the policy but its rates. */
void analysis_judge(struct analysis *a, union policy_page *pages);

/* Then, the reason that the kernel would give. */
enum lcaf_reason analysis_reason(const struct analysis *a);

/* BIT(profile) for each profile under which the frame in @a has no fault. */
__u32 analysis_sound_profiles(const struct analysis *a, const struct policy *policy);

/* Whether the kernel's prefilter would hand this frame to the parser. */
bool analysis_prefilter(const __u8 *frame, __u32 len);

#endif
