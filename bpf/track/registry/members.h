/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Keeps lcaf_members: an entry lasts as long as some row has its LCAF. Rows under different locks
 * share entries, so the map has a lock of its own.
 */
#ifndef LCAF_BPF_TRACK_REGISTRY_MEMBERS_H
#define LCAF_BPF_TRACK_REGISTRY_MEMBERS_H

#include "lib/list_member.h"
#include "track/lock.h"

static const struct lcaf_members blank_members;

static __always_inline void members_drop(__u64 hash, __u64 place)
{
	const struct lcaf_members_key key = { hash, place };
	struct lcaf_members *members = map_lookup(&lcaf_members, &key);

	if (members && !--members->rows)
		map_delete(&lcaf_members, &key);
}

GLOBAL(int members_release(const struct lcaf_registry_value *row,
			   const struct lcaf_registry_key *key, bool with_eid))
{
	__u32 places;

	if (!row || !key || !(row->locators[0].row_flags & ROW_DESCRIBED))
		return 0;
	places = (__u32)(with_eid && eid_has_members(&key->eid)) << PLACE_EID;
	__unroll
	for (__u32 i = 0; i < LOCATORS_KEPT; i++)
		places |= (__u32)locator_has_members(&row->locators[i]) << i;
	if (likely(!opaque(places)))
		return 0;
	inner_lock_take(LOCK_OF_MEMBERS);
	__unroll
	for (__u32 i = 0; i <= PLACE_EID; i++)
		if (places >> i & 1)
			members_drop(i == PLACE_EID ? eid_hash(key) : row->locators_hash, i);
	unlock(LOCK_OF_MEMBERS);
	return 0;
}

/*
 * Returns the offset of the two addresses of a multicast or source/destination EID, or STOP. Their
 * mask lengths come right before that. *@index becomes the index of its item.
 */
static __always_inline __u32 pair_at(const struct row_work *r, const struct walk *w, __u32 *index)
{
	const __u32 body = r->record.end - r->key.eid.length;
	const struct item *item;

	*index = item_find(w, r->record_index, body - LCAF_HEADER);
	item = &AT(w->items, *index);
	if (item->flags & ITEM_IGNORED || item->body != body || item->members != 2)
		return STOP;
	return item->body + (__u32)layout_of(item->layout)->fixed;
}

static __always_inline void copy_pair(struct lcaf_members *members, const struct row_work *r,
				      const struct walk *w)
{
	__u32 index, at = pair_at(r, w, &index);

	if (at == STOP)
		return;
	members->list.tags[0] = frame_at(w, at - 2)[0];
	members->list.tags[1] = frame_at(w, at - 2)[1];
	at = copy_address(w, &members->list.addresses[0], be16(frame_at(w, at)), at + AFI_SIZE,
			  index);
	copy_address(w, &members->list.addresses[1], be16(frame_at(w, at)), at + AFI_SIZE, index);
	members->count = 2;
}

static __always_inline void copy_list(struct lcaf_members *members, const struct walk *w,
				      __u32 index)
{
	const struct item *item = &AT(w->items, index);
	const enum lcaf_kind kind = layout_of(item->layout)->kind;

	if (item->flags & ITEM_IGNORED ||
	    (kind != KIND_AFI_LIST && kind != KIND_ELP && kind != KIND_RLE))
		return;
	copy_members(w, &members->list, index);
	members->count = item->members;
}

/* Counts the row that was just changed in the entry of its LCAF at @place, if @r says so. */
GLOBAL(int members_take(struct row_work *r, const struct walk *w, __u32 place))
{
	struct lcaf_members_key key = { .place = place };
	struct lcaf_members *members;

	if (!r || !w || !(r->to_describe >> (place & 31) & 1))
		return 0;
	r->to_describe &= ~(1U << (place & 31));
	key.hash = place == PLACE_EID ? eid_hash(&r->key) : r->locators_hash;
	inner_lock_take(LOCK_OF_MEMBERS);
	map_insert(&lcaf_members, &key, &blank_members);
	members = map_lookup(&lcaf_members, &key);
	if (members && !members->rows++) {
		if (place == PLACE_EID)
			copy_pair(members, r, w);
		else
			copy_list(members, w, AT(r->described, place));
	}
	unlock(LOCK_OF_MEMBERS);
	return 0;
}

/* Comes after row_apply_record(), which has no call frame left for it. */
static __always_inline void describe_row(struct row_work *r, const struct walk *w)
{
	__unroll
	for (__u32 place = 0; place <= PLACE_EID; place++)
		members_take(r, w, place);
}

#endif
