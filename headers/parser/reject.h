/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Reads the prefix of a Map-Server's Reject. */
#ifndef LCAF_PARSER_REJECT_H
#define LCAF_PARSER_REJECT_H

#include "message.h"

/*
 * Leaves a record without locators as item 0, so that the prefix is keyed like the one that was
 * registered. That record's header lies over the bytes before the address, and changes the ID.
 */
static __always_inline void read_reject(struct walk *w)
{
	const __u32 mask_at = w->found.message_at + REJECT_PREFIX_AT - STREAM_HEADER;
	const __u32 at = mask_at + 1 - RECORD_HEADER;
	__u8 *record = w->frame + bounded(at, FRAME_MAX);

	record[RECORD_LOCATORS] = 0;
	record[RECORD_MASK_LEN] = *frame_at(w, mask_at);
	w->list.records = 1;
	w->list.locators = 0;
	record_step(w, at | STEP_MORE);
}

#endif
