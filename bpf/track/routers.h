/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Keeps lcaf_router: who has sent what. */
#ifndef LCAF_BPF_TRACK_ROUTERS_H
#define LCAF_BPF_TRACK_ROUTERS_H

#include "lib/copy.h"
#include "track/unregistered.h"

/* Whether it is a Map-Register with records that the policy admits. */
static __always_inline bool registers(const struct message *m)
{
	const struct walk_result *found = &m->walk.found;

	return found->message == MSG_MAP_REGISTER && found->items && !found->fault &&
	       is_admitted(m);
}

/* Makes the sender's row. Returns false if it is unregistered and those come too fast. */
GLOBAL(bool router_make(const struct message *m))
{
	struct lcaf_router_value *row;
	struct lisp_ip sender;

	if (!m || m->walk.sender.afi == AFI_NONE)
		return false;
	sender = m->walk.sender;
	if (!registers(m) && map_is_bounded(&lcaf_router)) {
		union unregistered_slot *slot = unregistered_slot_take(QUEUE_OF_ROUTER, m->now_ns);

		if (!slot) {
			COUNT_ACTIVITY(senders_unlisted);
			return false;
		}
		row = map_lookup(&lcaf_router, &slot->router);
		if (row && !row->accepted && map_delete(&lcaf_router, &slot->router))
			count_cleared(TABLE_ROUTER);
		slot->router = sender;
	}
	if (map_insert(&lcaf_router, &sender, &blank_row))
		count_inserted(TABLE_ROUTER);
	row = map_lookup(&lcaf_router, &sender);
	if (row)
		row->first_ns = m->now_ns;
	return true;
}

/* Notes a message or a refused segment. Returns the sender's row, or NULL if it gets none. */
static __always_inline struct lcaf_router_value *track_sender(const struct message *m,
							      enum verdict verdict)
{
	const struct lisp_ip sender __aligned8 = m->walk.sender;
	struct lcaf_router_value *row = map_lookup(&lcaf_router, &sender);

	if (unlikely(!row) && router_make(m))
		row = map_lookup(&lcaf_router, &sender);
	if (!row)
		return NULL;
	row->last_ns = m->now_ns;
	if (unlikely(is_refusal(verdict))) {
		__sync_fetch_and_add(verdict == VERDICT_DROP ? &row->dropped : &row->would_drop, 1);
		row->last_drop_s = (__u32)(m->now_ns / NSEC_PER_SEC);
		row->last_reason = m->judgement.decision.reason;
	}
	return row;
}

static __always_inline void track_router(const struct message *m)
{
	struct lcaf_router_value *row = track_sender(m, m->verdict);
	const struct walk *w = &m->walk;

	if (!row)
		return;
	__sync_fetch_and_add(&AT(row->messages, w->found.message), 1);
	if (!registers(m))
		return;
	row->accepted = true;
	if (w->found.ids_at) {
		copy_bytes(row->xtr_id, XTR_ID, w, w->found.ids_at, XTR_ID);
		copy_bytes(row->site_id, SITE_ID, w, w->found.ids_at + (__u32)XTR_ID, SITE_ID);
		row->has_ids = true;
	}
}

#endif
