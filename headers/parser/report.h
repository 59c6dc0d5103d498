/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* How a walk reports: notes, faults, marks and items. */
#ifndef LCAF_PARSER_REPORT_H
#define LCAF_PARSER_REPORT_H

#include "parser/walk.h"

static __always_inline void note(struct walk *w, enum lcaf_note what)
{
	w->found.notes |= 1U << what;
}

/* The first fault stands. */
static __always_inline void fault_set(struct walk *w, enum lcaf_reason why, __u32 at, __u32 type)
{
	if (!w->found.fault && !w->found.snapped) {
		w->found.fault = why;
		w->found.fault_at = (__u16)at;
		w->found.fault_type = (__u16)type;
	}
}

/*
 * Out of line: clang lays BPF code out in source order, and sound messages would jump over it all.
 */
GLOBAL(int fault_report(struct walk *w, enum lcaf_reason why, __u32 at, __u32 type))
{
	if (w)
		fault_set(w, why, at, type);
	return 0;
}

/*
 * Returns STOP. After a fault that leaves the framing intact the caller goes on, so that the policy
 * still sees the rest.
 */
static __always_inline __u32 fault_in(struct walk *w, enum lcaf_reason why, __u32 at, __u32 type)
{
	fault_report(w, why, at, type);
	return STOP;
}

static __always_inline __u32 fault(struct walk *w, enum lcaf_reason why, __u32 at)
{
	return fault_in(w, why, at, NO_TYPE);
}

static __always_inline void mark(struct walk *w, enum mark_kind kind, __u32 at, __u32 end)
{
	marks_add(&w->marks, kind, at, end, 0);
}

/* Steps over @size bytes of a message. */
static __always_inline __u32 skip_bytes(struct walk *w, __u32 at, __u32 end, __u32 size)
{
	return unlikely(at + size > end) ? fault(w, FAULT_TRUNCATED, at) : at + size;
}

/* Marks a field of @size bytes, or reports that the message ends before it does. */
static __always_inline bool field_fits(struct walk *w, enum mark_kind kind, __u32 at, __u32 end,
				       __u32 size)
{
	if (unlikely(at + size > end)) {
		fault(w, FAULT_TRUNCATED, at);
		return false;
	}
	mark(w, kind, at, at + size);
	return true;
}

/* Appends an item; ITEMS_MAX is more than any frame can hold. */
static __always_inline struct item *item_add(struct walk *w, enum layout_id layout, __u32 body,
					     __u8 flags)
{
	struct item *item = &AT(w->items, w->found.items++);

	*item = (struct item){
		.body = (__u16)body, .end = (__u16)body, .layout = layout, .flags = flags
	};
	return item;
}

#endif
