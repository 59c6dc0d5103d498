/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Copies a record's locators into its row. */
#ifndef LCAF_BPF_TRACK_REGISTRY_LOCATORS_H
#define LCAF_BPF_TRACK_REGISTRY_LOCATORS_H

#include "lib/copy.h"
#include "track/registry/members.h"

/* The offset of the first AFI in the LCAF @index, or STOP if it has no address. */
static __always_inline __u32 first_afi_at(const struct walk *w, __u32 index)
{
	const struct item *item = &AT(w->items, index);
	const struct layout *layout = layout_of(item->layout);

	if (item->flags & ITEM_IGNORED || !layout->min)
		return STOP;
	return item_members_at(w, item) + layout->before_afi;
}

/* Copies the locator at @at, which comes after the item @after. Returns the offset of the next. */
GLOBAL(__u32 copy_locator_row(const struct walk *w, struct lcaf_locator *to, __u32 at, __u32 after,
			      __u32 *item_index))
{
	__u32 afi, next = STOP;
	const __u8 *header;

	if (!w || !to || !item_index)
		return STOP;
	header = frame_at(w, at);
	to->type = NO_TYPE;
	to->priority = header[LOCATOR_PRIORITY];
	to->weight = header[LOCATOR_WEIGHT];
	to->reachable = be16(header + LOCATOR_FLAGS) & LOCATOR_REACHABLE;
	afi = be16(header + LOCATOR_HEADER);
	at += LOCATOR_HEADER + AFI_SIZE;
	if (afi == AFI_LCAF) {
		const __u32 index = item_find(w, after, at), afi_at = first_afi_at(w, index);
		const struct item *item = &AT(w->items, index);

		to->type = (__u16)item_type(w, item);
		*item_index = index;
		next = item->end;
		afi = afi_at == STOP ? AFI_NONE : be16(frame_at(w, afi_at));
		at = afi_at + AFI_SIZE + layout_of(item->layout)->after_afi;
	}
	at = copy_any(w, &to->address, afi, at, after);
	return next == STOP ? at : next;
}

static __always_inline __u64 hash_locators(const struct walk *w, __u32 at, __u32 end)
{
	return unlikely(end - at > HASH_BLOCK) ? hash_long_range(w, at, end) :
						 hash_last(w, at, end, end - at);
}

/* Takes the locators of the record at hand. Returns whether they have changed. */
static __always_inline bool update_locators(struct lcaf_registry_value *row, struct row_work *r,
					    const struct walk *w)
{
	const struct item *record = &r->record;
	__u32 at = record->end;

	if (likely(row->locators_hash == r->locators_hash && row->locators[0].row_flags))
		return false;
	if (row->locators[0].row_flags)
		members_release(row, &r->key, false);
	r->to_describe =
		row->locators[0].row_flags ? 0 : (__u32)eid_has_members(&r->key.eid) << PLACE_EID;
	row->locator_count = frame_at(w, record->body)[RECORD_LOCATORS];
	__builtin_memset(row->locators, 0, sizeof(row->locators));
	row->locators[0].row_flags = ROW_DESCRIBED;
	for (__u32 i = 0; i < LOCATORS_KEPT && at < record->locators_end; i++) {
		at = copy_locator_row(w, &row->locators[i], at,
				      r->record_index + record_has_lcaf(record), &r->described[i]);
		r->to_describe |= (__u32)locator_has_members(&row->locators[i]) << i;
	}
	if (row->locators_hash == r->locators_hash)
		return false;
	row->locators_hash = r->locators_hash;
	return true;
}

#endif
