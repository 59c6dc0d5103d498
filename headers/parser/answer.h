/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Reads the prefix of a Map-Server's Ack or Reject. */
#ifndef LCAF_PARSER_ANSWER_H
#define LCAF_PARSER_ANSWER_H

#include "parser/message.h"

/* Of a framed message that has an ID. */
static __always_inline bool is_reject(const struct walk *w)
{
	return be16(frame_at(w, w->found.message_at - STREAM_HEADER)) == STREAM_REJECT;
}

/*
 * Writes the header of a record without locators over the bytes before the prefix, which changes
 * the ID of a Reject and the length of an Ack. Returns where it is, as record_step() takes it.
 */
GLOBAL(__u32 answer_as_record(struct walk *w))
{
	__u32 mask_at, at;
	__u8 *record;

	if (!w)
		return STOP;
	mask_at = w->found.message_at + is_reject(w) * (REJECT_PREFIX_AT - STREAM_HEADER);
	at = mask_at + 1 - RECORD_HEADER;
	record = w->frame + bounded(at, FRAME_MAX);
	record[RECORD_LOCATORS] = 0;
	record[RECORD_MASK_LEN] = *frame_at(w, mask_at);
	w->list.records = 1;
	w->list.locators = 0;
	return at | STEP_MORE;
}

/* Leaves that record as item 0, so that the prefix is keyed like the one that was registered. */
static __always_inline void read_answer(struct walk *w)
{
	record_step(w, answer_as_record(w));
}

/* So that the frame can be read again. */
static __always_inline void answer_restore_length(struct walk *w)
{
	const __u32 at = w->found.message_at - STREAM_HEADER;

	*(wire16 *)(w->frame + bounded(at + 2, FRAME_MAX)) =
		bpf_htons((__u16)(w->found.message_end + STREAM_MARKER_SIZE - at));
}

#endif
