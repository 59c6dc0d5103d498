/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * What a wireless controller's registration (TCP type 31) has that a Map-Register lacks. No
 * document gives its layout, so one that does not fit is an unread type, and no fault.
 */
#ifndef LCAF_PARSER_CONTROLLER_H
#define LCAF_PARSER_CONTROLLER_H

#include "parser/report.h"

#define TLVS_MAX 32 /* one has been seen */

/* Whether TLVs fill the bytes from @at to @end. */
static __always_inline bool tlvs_fit(const struct walk *w, __u32 at, __u32 end)
{
	for (__u32 i = 0; i < TLVS_MAX && at + TLV_HEADER <= end; i++) {
		const __u32 size = be16(frame_at(w, at) + 2);

		if (size < TLV_HEADER)
			return false;
		at = (__u32)opaque(at + size);
	}
	return at == end;
}

/* From @at, the end of the record or STOP. If they do not fit, nothing of the message is left. */
GLOBAL(int read_tlvs(struct walk *w, __u32 at))
{
	if (!w)
		return 0;
	if (at != STOP && tlvs_fit(w, at, w->found.message_end)) {
		mark(w, MARK_TLVS, at, w->found.message_end);
		return 0;
	}
	w->found = (struct walk_result){
		.tcp = true,
		.ip_at = w->found.ip_at,
		.payload_at = w->found.payload_at,
		.message_at = w->found.message_at,
		.message_end = w->found.message_end,
	};
	marks_clear(&w->marks);
	return 0;
}

/* After read_message(). Any other message has a type or a fault. */
static __always_inline bool is_unread_type(const struct walk *w)
{
	return w->found.message == MSG_UNKNOWN && !w->found.fault && w->found.tcp;
}

#endif
