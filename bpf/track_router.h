/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Keeps lcaf_router: who has sent what. */
#ifndef LCAF_BPF_TRACK_ROUTER_H
#define LCAF_BPF_TRACK_ROUTER_H

#include "copy.h"
#include "rows.h"

static __always_inline struct lcaf_router_value *
router_make(const struct lisp_ip *sender, struct lcaf_counters *counters, bool accepted, __u64 now)
{
	union guest *place = accepted ? NULL : guest_place(&lcaf_router, GUESTS_OF_ROUTER, now);
	struct lcaf_router_value *row;

	if (!accepted && !place) {
		COUNT_ACTIVITY(senders_unlisted);
		return NULL;
	}
	if (place)
		place->router = *sender;
	row = row_make(&lcaf_router, sender, &counters->inserted[TABLE_ROUTER]);
	if (row)
		row->first_ns = now;
	return row;
}

__global int track_sender(struct scratch *s, struct lcaf_counters *counters);

__global int track_sender(struct scratch *s, struct lcaf_counters *counters)
{
	struct lcaf_router_value *row;
	const struct walk *w;
	struct lisp_ip sender;
	bool accepted;

	if (!s || !counters || s->walk.sender.afi == AFI_NONE)
		return 0;
	/* A segment is no message, and matters here only if it is refused. */
	if (s->subject == SUBJECT_SEGMENT && s->judgement.verdict.action != ACTION_DROP)
		return 0;
	w = &s->walk;
	sender = w->sender;
	row = bpf_map_lookup_elem(&lcaf_router, &sender);
	accepted = registers(s);
	if (!row)
		row = router_make(&sender, counters, accepted, s->now_ns);
	if (!row)
		return 0;
	if (s->subject != SUBJECT_SEGMENT)
		__sync_fetch_and_add(&AT(row->messages, w->found.message), 1);
	row->last_ns = s->now_ns;
	if (s->judgement.verdict.action == ACTION_DROP && verdict_counts(s)) {
		__sync_fetch_and_add(s->delivered ? &row->would_drop : &row->dropped, 1);
		row->last_reason = s->judgement.verdict.reason;
	}
	if (accepted)
		row->accepted = true;
	if (accepted && w->found.ids_at) {
		copy_bytes(row->xtr_id, XTR_ID, w, w->found.ids_at, XTR_ID);
		copy_bytes(row->site_id, SITE_ID, w, w->found.ids_at + (__u32)XTR_ID, SITE_ID);
		row->has_ids = true;
	}
	return 0;
}

#endif
