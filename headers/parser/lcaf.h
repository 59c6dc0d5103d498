/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Walks one LCAF and all that it holds. There is no recursion: w->levels is the stack, and each
 * step of the loop reads one address of the innermost open LCAF, or closes it.
 */
#ifndef LCAF_PARSER_LCAF_H
#define LCAF_PARSER_LCAF_H

#include "quirks.h"
#include "rules.h"

/* A step reads at least an AFI, or closes an LCAF whose header is longer than that. */
#define LCAF_STEPS_MAX (FRAME_MAX / AFI_SIZE)
__global int lcaf_close(struct walk *w, enum lcaf_rule rule);
__global int lcaf_read_fields(struct walk *w);
__global int lcaf_open_nested(struct walk *w);
__global int lcaf_read_member(struct walk *w);

static __always_inline struct level *level_at(struct walk *w, __u32 depth)
{
	return &AT(w->levels, depth - 1);
}

static __always_inline struct level *innermost(struct walk *w)
{
	return level_at(w, w->found.depth);
}

/* Something does not fit: blames the innermost LCAF's Length, or else the message. */
static __always_inline bool overrun(struct walk *w)
{
	if (!w->found.depth)
		return truncated(w);
	return fault_in(w, FAULT_LCAF_LENGTH, w->off,
			item_type(w, &AT(w->items, innermost(w)->item)));
}

/* Leaves the innermost LCAF by its Length: as valid, or as ignored under @rule. */
__global int lcaf_close(struct walk *w, enum lcaf_rule rule)
{
	struct level *level;
	struct item *item;

	if (!w)
		return false;
	level = innermost(w);
	item = &AT(w->items, level->item);
	if (rule) {
		item->flags |= ITEM_IGNORED;
		item->rule = rule;
	} else if (level->layout != LAYOUT_SEC_KEY) {
		item->members = level->members;
	}
	if (!level->scoped && (rule || !level->members))
		w->unscoped = true;

	w->off = level->end;
	if (!--w->found.depth) {
		w->end = w->message_end;
		w->ignored = rule != RULE_NONE;
		return true;
	}
	level = innermost(w);
	w->end = level->end;
	if (rule)
		level->spoiled = true;
	else
		level->usable = true;
	return true;
}

/* The innermost LCAF has all its addresses, or no bytes left for more. */
static __always_inline bool lcaf_finish(struct walk *w, const struct level *level,
					const struct layout *layout)
{
	if (!level->members && layout->min == 1 && layout->max == MANY)
		return lcaf_close(w, RULE_EMPTY_LIST);
	if (remaining(w) || level->members < layout->min)
		return overrun(w);
	/* An AFI List offers alternatives. Every other type needs each of its addresses. */
	if (level->spoiled && !(level->usable && level->layout == LAYOUT_AFI_LIST))
		return lcaf_close(w, RULE_MEMBER_IGNORED);
	return lcaf_close(w, RULE_NONE);
}

/* Steps over one Key Section; w->scan counts those that are left. */
static long key_section_step(__u32 index, void *context)
{
	struct walk *w = *(struct walk **)context;

	if (!skip(w, 2 + peek16(w, 0)))
		return LOOP_BREAK;
	w->scan--;
	return LOOP_CONTINUE;
}

/* Steps over what some types keep between their fixed fields and their addresses. */
static __always_inline bool skip_blob(struct walk *w, struct item *item, const __u8 *body)
{
	if (item->layout == LAYOUT_JSON)
		return skip(w, be16(body));
	if (item->layout == LAYOUT_SEC_KEY) {
		w->scan = body[0];
		bounded_loop(body[0], key_section_step, &w);
		item->locator = (__u16)w->off;
		return !w->scan;
	}
	return !layout_of(item->layout)->open_ended || skip(w, remaining(w));
}

/* Reads the innermost LCAF up to its first address. */
__global int lcaf_read_fields(struct walk *w)
{
	const struct layout *layout;
	enum lcaf_rule rule;
	struct item *item;
	const __u8 *body;

	if (!w)
		return false;
	item = &AT(w->items, innermost(w)->item);
	layout = layout_of(item->layout);
	body = take(w, layout->fixed);
	if (!body)
		return overrun(w);
	if (be64(body) & layout->reserved || item_rsvd2(w, item) & ~layout->rsvd2_used)
		note(w, NOTE_RESERVED_BITS);

	rule = check_fields(w, item);
	if (in_force(w, rule))
		return lcaf_close(w, rule);
	return skip_blob(w, item, body) || overrun(w);
}

/* The Length in @header, as the size of the body alone; beyond any frame if it is too small. */
static __always_inline __u32 declared_length(struct walk *w, const __u8 *header)
{
	const bool short_header = has_quirk(w, QUIRK_SHORT_HEADER);

	if (short_header ? header[0] >> 4 : be16(header + LCAF_RSVD1))
		note(w, NOTE_RESERVED_BITS);
	return short_header ? header[1] - (__u32)(AFI_SIZE + LCAF_00_HEADER) :
			      be16(header + LCAF_LENGTH);
}

static __always_inline void level_push(struct walk *w, const struct item *item)
{
	const bool scoped = w->found.depth && innermost(w)->scoped;

	*level_at(w, ++w->found.depth) = (struct level){
		.item = (__u16)(w->found.items - 1),
		.end = item->end,
		.layout = item->layout,
		.scoped = scoped || layout_has_instance(item->layout),
	};
	w->end = item->end;
}

/* Reads the header that follows AFI 16387, and makes its LCAF the innermost. */
static __always_inline bool lcaf_open(struct walk *w)
{
	const __u32 at = w->off;
	const __u8 *header = take(w, lcaf_header_size(w));
	__u32 type, length;
	struct item *item;

	if (!header)
		return overrun(w);
	type = lcaf_type_at(w, at);
	if (w->found.depth >= LCAF_DEPTH_MAX)
		return fault_in(w, FAULT_TOO_DEEP, at - AFI_SIZE, type);

	item = item_add(w, profile_layout(w->profile, type), w->off);
	length = apply_quirks(w, item, declared_length(w, header));
	walk_mark(w, MARK_LCAF, at);
	if (length > remaining(w))
		return fault_in(w, FAULT_LCAF_LENGTH,
				w->off - (lcaf_header_size(w) == LCAF_HEADER ? 2 : 1), type);
	item->end = (__u16)(w->off + length);
	level_push(w, item);
	return true;
}

/* Steps over an address of @size bytes whose AFI, w->afi, has been read. */
static __always_inline bool take_plain(struct walk *w, __u32 size)
{
	const __u32 at = w->off;

	if (!skip(w, size))
		return overrun(w);
	if (!w->ip_at && afi_is_ip(w->afi)) {
		w->ip_at = at;
		w->ip_afi = w->afi;
	}
	walk_mark(w, MARK_ADDRESS, at);
	return true;
}

static __always_inline bool read_plain_member(struct walk *w, struct level *level,
					      const struct layout *layout)
{
	const __u32 at = w->off;
	const __u32 size = plain_size(w, w->afi, at);

	if (size == SIZE_UNKNOWN)
		return lcaf_close(w, RULE_INNER_AFI);
	if (!take_plain(w, size))
		return false;
	if (w->afi != AFI_NONE)
		level->usable = true;
	if (!level->scoped)
		w->unscoped = true;
	if (layout->kind == KIND_MULTICAST && level->members == 2 &&
	    in_force(w, RULE_MULTICAST_GROUP) && !is_group(w, level, at))
		return lcaf_close(w, RULE_MULTICAST_GROUP);
	return true;
}

/* Reads an AFI into w->afi, with the entry header that goes with it. */
static __always_inline bool take_entry(struct walk *w, const struct layout *layout)
{
	const __u32 at = w->off;
	const __u8 *entry = take(w, (__u32)layout->before_afi + AFI_SIZE + layout->after_afi);

	if (!entry)
		return overrun(w);
	if (be32(entry) & layout->entry_reserved)
		note(w, NOTE_RESERVED_BITS);
	w->afi = be16(frame_at(w, at + layout->before_afi));
	if (layout->entry_reserved)
		walk_mark(w, MARK_ENTRY, at);
	return true;
}

#define LCAF_NESTED 2 /* beside true and false: the address is an LCAF, whose header is next */

/* Reads the next address of the innermost LCAF, or closes that. */
__global int lcaf_read_member(struct walk *w)
{
	const struct layout *layout;
	struct level *level;
	enum lcaf_rule rule;

	if (!w)
		return false;
	level = innermost(w);
	layout = layout_of(level->layout);
	if (!remaining(w) || level->members == layout->max)
		return lcaf_finish(w, level, layout);
	if (level->named < level->members && lispers_name_at(w, level->layout, w->off, w->end)) {
		level->named = level->members;
		w->afi = AFI_NAME;
		return skip(w, AFI_SIZE) && take_plain(w, name_size(w, w->off));
	}

	if (!take_entry(w, layout))
		return false;
	rule = check_afi(w, level, layout, w->afi);
	if (rule)
		return lcaf_close(w, rule);
	if (!level->members++)
		level->first_afi = (__u16)w->afi;
	return w->afi == AFI_LCAF ? LCAF_NESTED : read_plain_member(w, level, layout);
}

__global int lcaf_open_nested(struct walk *w)
{
	return w && lcaf_open(w);
}

static __always_inline long lcaf_step(__u32 index, void *context)
{
	struct walk *w = *(struct walk **)context;
	const int result = lcaf_read_member(w);

	w->lost = result == LCAF_NESTED ? !lcaf_open_nested(w) || !lcaf_read_fields(w) : !result;
	return !w->lost && w->found.depth ? LOOP_CONTINUE : LOOP_BREAK;
}

/* With the cursor past AFI 16387. */
static __always_inline bool walk_lcaf(struct walk *w)
{
	w->lost = !lcaf_open(w) || !lcaf_read_fields(w);
	if (!w->lost && w->found.depth)
		eager_loop(2, LCAF_STEPS_MAX, lcaf_step, &w);
	return !w->lost;
}

#endif
