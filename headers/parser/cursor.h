/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The one way to move through a frame: check, then advance. Also how a walk reports. */
#ifndef LCAF_PARSER_CURSOR_H
#define LCAF_PARSER_CURSOR_H

#include "walk.h"

/* Whoever includes the parser defines this. The marked bytes run from @at to the cursor. */
static __always_inline void walk_mark(struct walk *w, enum mark_kind kind, __u32 at);

/* And this: whether marks are wanted. The shortcuts leave none. */
static __always_inline bool walk_is_marked(const struct walk *w);

static __always_inline __u32 remaining(const struct walk *w)
{
	return w->end - w->off;
}

static __always_inline bool skip(struct walk *w, __u32 size)
{
	if (size > remaining(w))
		return false;
	w->off += size;
	return true;
}

/* The next @size bytes, or NULL with the cursor unmoved. */
static __always_inline const __u8 *take(struct walk *w, __u32 size)
{
	const __u32 at = w->off;

	return skip(w, size) ? frame_at(w, at) : NULL;
}

#define PEEK_PAST_END 0x10000U

/* The 16 bits that lie @ahead bytes after the cursor, or a value that no field can have. */
static __always_inline __u32 peek16(const struct walk *w, __u32 ahead)
{
	return ahead + 2 > remaining(w) ? PEEK_PAST_END : be16(frame_at(w, w->off + ahead));
}

static __always_inline void note(struct walk *w, enum lcaf_note what)
{
	w->found.notes |= 1U << what;
}

/*
 * Records a fault, unless an earlier one stands. Returns false, as every walk_*() function does
 * when nothing further can be located; after a fault that leaves the framing intact the caller
 * goes on, so that the policy still sees the rest.
 */
static __always_inline bool fault_in(struct walk *w, enum lcaf_reason why, __u32 at, __u32 type)
{
	if (!w->found.fault && !w->found.snapped) {
		w->found.fault = why;
		w->found.fault_at = (__u16)at;
		w->found.fault_type = (__u16)type;
	}
	return false;
}

static __always_inline bool fault(struct walk *w, enum lcaf_reason why, __u32 at)
{
	return fault_in(w, why, at, NO_TYPE);
}

static __always_inline bool truncated(struct walk *w)
{
	return fault(w, FAULT_TRUNCATED, w->off);
}

/* Appends an item; ITEMS_MAX is more than any frame can hold. */
static __always_inline struct item *item_add(struct walk *w, enum layout_id layout, __u32 body)
{
	struct item *item = &AT(w->items, w->found.items++);

	item->body = (__u16)body;
	item->end = (__u16)body;
	item->members = 0;
	item->layout = layout;
	item->flags = w->role == ROLE_RLOC ? ITEM_RLOC : 0;
	return item;
}

#endif
