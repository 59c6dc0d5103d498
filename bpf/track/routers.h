/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Keeps lcaf_router: who has sent what. */
#ifndef LCAF_BPF_TRACK_ROUTERS_H
#define LCAF_BPF_TRACK_ROUTERS_H

#include "lib/copy.h"
#include "track/blank_row.h"

/* Makes the sender's row, unless it is unregistered and those come too fast. Returns whether it
 * has. */
GLOBAL(bool router_make(const struct scratch *s, struct lcaf_counters *counters, bool accepted))
{
	struct lcaf_router_value *row;
	struct lisp_ip sender;

	if (!s || !counters)
		return false;
	sender = s->walk.sender;
	if (!accepted && map_is_bounded(&lcaf_router)) {
		union unregistered_slot *slot = unregistered_slot_take(QUEUE_OF_ROUTER, s->now_ns);

		if (!slot) {
			COUNT_ACTIVITY(senders_unlisted);
			return false;
		}
		row = map_lookup(&lcaf_router, &slot->router);
		if (row && !row->accepted && map_delete(&lcaf_router, &slot->router))
			count_cleared(TABLE_ROUTER);
		slot->router = sender;
	}
	row = blank_row_make(&lcaf_router, &sender, &counters->inserted[TABLE_ROUTER]);
	if (row)
		row->first_ns = s->now_ns;
	return true;
}

/* Returns the sender's row, or NULL if it gets none. */
static __always_inline struct lcaf_router_value *
track_sender(struct scratch *s, struct lcaf_counters *counters, enum verdict verdict, bool accepted)
{
	const struct lisp_ip sender = s->walk.sender;
	struct lcaf_router_value *row;

	if (sender.afi == AFI_NONE)
		return NULL;
	row = map_lookup(&lcaf_router, &sender);
	if (unlikely(!row) && router_make(s, counters, accepted))
		row = map_lookup(&lcaf_router, &sender);
	if (!row)
		return NULL;
	row->last_ns = s->now_ns;
	if (is_refusal(verdict)) {
		__sync_fetch_and_add(verdict == VERDICT_DROP ? &row->dropped : &row->would_drop, 1);
		row->last_reason = s->judgement.decision.reason;
	}
	return row;
}

static __always_inline void track_message(struct scratch *s, struct lcaf_counters *counters,
					  enum verdict verdict)
{
	const struct walk *w = &s->walk;
	const bool accepted = registers(s);
	struct lcaf_router_value *row = track_sender(s, counters, verdict, accepted);

	if (!row)
		return;
	__sync_fetch_and_add(&AT(row->messages, w->found.message), 1);
	if (accepted)
		row->accepted = true;
	if (accepted && w->found.ids_at) {
		copy_bytes(row->xtr_id, XTR_ID, w, w->found.ids_at, XTR_ID);
		copy_bytes(row->site_id, SITE_ID, w, w->found.ids_at + (__u32)XTR_ID, SITE_ID);
		row->has_ids = true;
	}
}

#endif
