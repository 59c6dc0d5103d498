/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Keeps lcaf_lookup, and the details of its answers: see track/details.h. */
#ifndef LCAF_BPF_TRACK_ANSWERS_LOOKUPS_H
#define LCAF_BPF_TRACK_ANSWERS_LOOKUPS_H

#include "track/answers/ring.h"
#include "track/registry/key.h"
#include "track/registry/locators.h"

static const struct lcaf_lookup blank_lookup;

static __always_inline struct lcaf_lookup *lookup_find(__u64 key)
{
	return map_lookup(&lcaf_lookup, &key);
}

/* Returns the key of the EID in @r->key. */
static __always_inline __u64 lookup_key(const struct row_work *r)
{
	return row_key_hash(r, 0, offsetof(struct lcaf_registry_key, sender));
}

static __always_inline struct lookup_details *details_at(__u32 number)
{
	return &AT(tracker_work->details.at, number);
}

static __always_inline __u32 details_reserve(void)
{
	return __sync_fetch_and_add(&tracker_work->details.latest, 1) + 1;
}

/* Returns the AFI that struct lookup_details has for @address, after copying it. */
static __always_inline __u8 details_copy(__u8 *to, const struct lcaf_addr *address)
{
	const __u64 kept = BIT(AFI_IPV4) | BIT(AFI_IPV6) | BIT(AFI_MAC);
	const __u32 afi = address->afi == AFI_MAC48 ? AFI_MAC : address->afi;

	ip_copy(to, address->bytes, AFI_IPV6);
	return (__u8)(afi * (kept >> (afi & 63) & all_if_below(afi, 64) & 1));
}

/* Of an EID that has two addresses, the row keeps only a hash. So its details get the second. */
GLOBAL(int lookup_keep_group(struct lcaf_lookup *row, struct tracker *t, const struct walk *w))
{
	struct lcaf_addr *address;
	struct lookup_details *details;
	__u32 index, at;

	if (!row || !t || !w || details_are_kept(&tracker_work->details, row->details))
		return 0;
	address = &t->exchange.locator.address;
	at = pair_at(&t->row, w, &index);
	if (at == STOP)
		return 0;
	row->details = details_reserve() & DETAILS_NUMBERS;
	details = details_at(row->details);
	*details = (struct lookup_details){ .tag = (__u16)t->exchange.subject.lookup,
					    NO_SERVER,
					    .flags = DETAIL_PREFIX_IS_GROUP,
					    *frame_at(w, at - 1) };
	at = copy_address(w, address, be16(frame_at(w, at)), at + AFI_SIZE, index);
	copy_address(w, address, be16(frame_at(w, at)), at + AFI_SIZE, index);
	details->prefix_afi = details_copy(details->prefix, address);
	return 0;
}

/* Makes the row of @key, for the EID in @eid. */
GLOBAL(int lookup_make(__u64 key, const struct lcaf_registry_key *eid))
{
	struct lcaf_lookup *row;

	if (map_insert(&lcaf_lookup, &key, &blank_lookup))
		COUNT_ACTIVITY(lookups);
	row = lookup_find(key);
	if (!row || !eid)
		return 0;
	row->eid = eid->eid;
	row->iid = eid->iid;
	row->iid_mask_len = eid->iid_mask_len;
	row->mask_len = eid->mask_len;
	return 0;
}

/* A request that is sent again while it waits, or is sent on, is no further lookup. */
static __always_inline void lookup_ask(struct lcaf_lookup *row, const struct exchange *q,
				       bool subscribes)
{
	if (q->is_new_lookup || !row->asked) {
		row->asker = q->router;
		/* Its word also has the number of the details, which an answer may be writing. */
		if (unlikely(row->is_subscribed != subscribes))
			row->is_subscribed = subscribes;
		if (!is_waiting(q, q->found.open) || !row->asked)
			__sync_fetch_and_add(&row->asked, 1);
	}
	row->last_ns = q->now_ns;
	if (row->waiting_ns <= q->stale_ns) {
		row->waiting_ns = q->now_ns;
		row->server = (__u8)q->server;
	}
}

/* Puts the record at hand into t->exchange.details. */
static __always_inline void details_read(struct tracker *t, const struct walk *w)
{
	const struct row_work *r = &t->row;
	const __u8 *header = frame_at(w, r->record.body);
	const __u8 *afi = frame_at(w, r->record.end + (__u32)LOCATOR_HEADER);
	struct lookup_details *details = &t->exchange.details;
	struct lcaf_locator *locator = &t->exchange.locator;

	details->prefix_afi = details_copy(details->prefix, &r->key.eid);
	details->mask_len = r->key.mask_len;
	details->iid = r->key.iid;
	details->ttl = be32(header + RECORD_TTL);
	details->action = header[RECORD_ACTION] >> 5;
	details->flags = (__u8)(DETAIL_HAS_RECORD |
				(w->found.message == MSG_MAP_REFERRAL) * DETAIL_IS_REFERRAL |
				(w->found.records > 1) * DETAIL_HAS_OTHERS);
	locator->address.afi = AFI_NONE;
	if (header[RECORD_LOCATORS] && likely(afi_is_ip(be16(afi))))
		copy_ip(&locator->address, be16(afi), afi + AFI_SIZE);
	else if (header[RECORD_LOCATORS])
		copy_locator_row(w, locator, r->record.end,
				 r->record_index + record_has_lcaf(&r->record),
				 &t->row.described[0]);
	barrier();
	details->locator_afi = details_copy(details->locator, &locator->address);
}

/*
 * Gives the row of @key the @result and q->details, as an answer of the server in the slot @server.
 */
static __always_inline void lookup_take_answer(struct lcaf_lookup *row, __u64 key,
					       struct exchange *q, __u32 server)
{
	struct lookup_details *details = details_at(row->details);

	row->result = q->result;
	if (!details_are_kept(&tracker_work->details, row->details)) {
		row->details = details_reserve() & DETAILS_NUMBERS;
		details = details_at(row->details);
	} else if (unlikely(row->eid.afi == AFI_LCAF) && details->flags & DETAIL_PREFIX_IS_GROUP) {
		ip_copy(q->details.prefix, details->prefix, AFI_IPV6);
		q->details.prefix_afi = details->prefix_afi;
		q->details.mask_len = details->mask_len;
		q->details.flags |= DETAIL_PREFIX_IS_GROUP;
	}
	q->details.tag = (__u16)key;
	q->details.server = (__u8)server;
	*details = q->details;
}

/*
 * A server publishes (RFC 9437) with a Map-Notify that answers nothing. Its record at hand is the
 * new answer to that EID's lookup, if it goes to the router that has last asked, and subscribed.
 */
GLOBAL(int lookup_take_publication(struct tracker *t, const struct walk *w))
{
	const __u64 key = t ? lookup_key(&t->row) : 0;
	struct lcaf_lookup *row = lookup_find(key);

	if (!t || !w || !row || !row->is_subscribed || !ip_equals(&row->asker, &t->exchange.router))
		return 0;
	details_read(t, w);
	t->exchange.result = t->row.record.flags & ITEM_NEGATIVE || !t->exchange.details.ttl ?
				     RESULT_NEGATIVE :
				     RESULT_FOUND;
	barrier();
	lookup_take_answer(row, key, &t->exchange, t->exchange.server);
	row->waiting_ns = 0;
	return 0;
}

static __always_inline bool has_asked_for_eids(const struct exchange *q)
{
	const struct lcaf_pair *pair = lookup_index(&lcaf_pair, q->pair);

	return pair && pair->requests.asked;
}

#endif
