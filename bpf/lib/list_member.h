/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Copies the members of an AFI List, an ELP or an RLE, for a table's entry or for a row. */
#ifndef LCAF_BPF_LIB_LIST_MEMBER_H
#define LCAF_BPF_LIB_LIST_MEMBER_H

#include "lib/copy.h"
#include "parser/quirks.h"
#include "parser/values.h"

/* Copies the member at @at of the list @index into @slot. Returns the offset of the next. */
GLOBAL(__u32 list_member(const struct walk *w, struct lcaf_list_value *list, __u32 index, __u32 at,
			 __u32 slot))
{
	const struct layout *layout;
	struct lcaf_addr *address;

	if (!w || !list)
		return STOP;
	layout = layout_of(AT(w->items, index).layout);
	address = &AT(list->addresses, slot);
	AT(list->tags, slot) = entry_tag(AT(w->items, index).layout, frame_at(w, at));
	at += layout->before_afi;
	at = copy_any(w, address, be16(frame_at(w, at)), at + AFI_SIZE + layout->after_afi, index);
	if (address->afi == AFI_NAME && address->length && !list->name[0])
		copy_text(list->name, sizeof(list->name), w, at - address->length - 1,
			  address->length);
	if (lispers_name_at(w, layout, at, AT(w->items, index).end))
		at += AFI_SIZE + name_size(w, at + AFI_SIZE);
	return at;
}

/* Copies the first members of the list @index. */
static __always_inline void copy_members(const struct walk *w, struct lcaf_list_value *list,
					 __u32 index)
{
	const struct item *item = &AT(w->items, index);
	__u32 at = item->body;

	list->cut = item->members > LIST_MEMBERS_KEPT;
	__no_unroll
	for (__u32 i = 0; i < LIST_MEMBERS_KEPT && opaque(i) < item->members; i++)
		at = list_member(w, list, index, at, i);
}

#endif
