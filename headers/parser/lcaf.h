/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Reads one LCAF and all that it holds, by its row in layouts.h. One step opens an LCAF, reads a
 * few plain addresses and closes it, which is all that most need. Nesting and long lists take
 * further steps, with w->stack in place of recursion.
 */
#ifndef LCAF_PARSER_LCAF_H
#define LCAF_PARSER_LCAF_H

#include "parser/quirks.h"
#include "parser/rules.h"

#define MEMBERS_PER_STEP 4 /* a NAT-Traversal LCAF with one RTR has as many */
#define STEPS_PER_ROUND 4
/* A step reads at least an AFI, or closes an LCAF whose header is as long. */
#define LCAF_STEPS_MAX (FRAME_MAX / AFI_SIZE)

/* Added to the offset that a step returns, and passed on with it to the next step. */
enum step_flag {
	STEP_MORE = 1 << 16, /* some LCAF is still open, or a list goes on */
	STEP_OPEN = 1 << 17, /* the offset is that of an LCAF's header */
};

static __always_inline struct level *innermost(struct walk *w)
{
	return &AT(w->stack.levels, w->stack.depth);
}

GLOBAL(int blame_length(struct walk *w, __u32 index, __u32 at))
{
	if (!w || w->found.fault)
		return 0;
	w->found.fault_item = (__u16)index;
	fault_set(w, FAULT_LCAF_LENGTH, at, item_type(w, &AT(w->items, index)));
	return 0;
}

/* What is at @at does not fit the Length of the LCAF @index. */
static __always_inline __u32 overrun(struct walk *w, __u32 index, __u32 at)
{
	blame_length(w, index, at);
	return STOP;
}

/* An LCAF that breaks a rule is stepped over by its Length. */
static __always_inline __u32 ignore(struct level *level, enum lcaf_rule rule)
{
	level->rule = rule;
	return level->end;
}

#define KEY_SECTIONS_MAX 255 /* an 8-bit count */

/* Steps over the innermost LCAF's keys. That may lead past its end, which then ends the walk. */
GLOBAL(__u32 skip_key_sections(struct walk *w, __u32 at))
{
	const __u8 *count;
	__u32 next = at;
	struct item *item;

	if (!w)
		return STOP;
	item = &AT(w->items, innermost(w)->item);
	count = frame_at(w, item->body);
	/* Linux 6.1 sees no bound in the count; after a < for !=, clang drops the constant one. */
	__no_unroll
	for (__u32 i = 0; i < KEY_SECTIONS_MAX && i != RELOAD(*count); i++)
		next += 2U + be16(frame_at(w, next));
	item->locator = (__u16)min_u32(next, item->end);
	return next;
}

/*
 * Checks the innermost LCAF's fixed fields, which end at @at, and steps over a blob after them,
 * which may lead past its end.
 */
GLOBAL(__u32 read_irregular(struct walk *w, __u32 at))
{
	enum lcaf_rule rule;
	struct item *item;

	if (!w)
		return STOP;
	item = &AT(w->items, innermost(w)->item);
	rule = check_fields(w, item, at);
	if (in_force(w, rule))
		return ignore(innermost(w), rule);
	switch (item->layout) {
	case LAYOUT_JSON:
		return at + be16(frame_at(w, item->body));
	case LAYOUT_OPAQUE_KEY:
	case LAYOUT_VENDOR:
		return item->end;
	default:
		return at;
	}
}

/* The fields of either form of header, under their present names. */
struct lcaf_header {
	__u32 size, type, rsvd2;
	__u32 length; /* of the body; beyond any frame if the Length is too small */
	__u32 reserved_bits;
};

static __always_inline struct lcaf_header lcaf_header_at(const struct walk *w, __u32 at)
{
	const __u8 *p = frame_at(w, at);

	if (unlikely(has_quirk(w, QUIRK_SHORT_HEADER)))
		return (struct lcaf_header){ LCAF_00_HEADER, lcaf_00_renumber(p[0] & 0xfU), 0,
					     (__u16)(p[1] - AFI_SIZE - LCAF_00_HEADER), p[0] >> 4 };
	return (struct lcaf_header){ LCAF_HEADER, p[LCAF_TYPE], p[LCAF_RSVD2],
				     be16(p + LCAF_LENGTH), be16(p + LCAF_RSVD1) };
}

/* The innermost LCAF, as a step holds it in registers. */
struct open_lcaf {
	struct level *level;
	struct item *item;
	const struct layout *layout;
};

/* Reads the fixed fields, and whatever else comes before the first address. */
static __always_inline __u32 read_fields(struct walk *w, const struct open_lcaf *lcaf, __u32 body,
					 __u32 rsvd2)
{
	const __u8 *fields = frame_at(w, body);
	const __u32 at = body + lcaf->layout->fixed, end = lcaf->level->end;
	enum lcaf_rule rule;

	if (unlikely(at > end))
		return overrun(w, lcaf->level->item, body);
	if (unlikely(be64(fields) & lcaf->layout->reserved || rsvd2 & ~lcaf->layout->rsvd2_used))
		note(w, NOTE_RESERVED_BITS);
	if (unlikely(lcaf->layout->irregular)) {
		const __u32 next = lcaf->layout->kind == KIND_SEC_KEY ? skip_key_sections(w, at) :
									read_irregular(w, at);

		return next > lcaf->level->end ? overrun(w, lcaf->level->item, at) : next;
	}
	if (lcaf->layout->kind != KIND_IID)
		return at;
	rule = check_iid(w, fields, rsvd2, at + AFI_SIZE > end ? PAST_END : be16(fields + 4));
	return rule ? ignore(lcaf->level, rule) : at;
}

/* Makes the LCAF whose header is at @at the innermost, and reads it up to its first address. */
static __always_inline __u32 lcaf_open(struct walk *w, struct open_lcaf *lcaf, __u32 at)
{
	struct lcaf_header header = lcaf_header_at(w, at);
	const __u32 index = w->found.items, body = at + header.size, end = innermost(w)->end;

	if (unlikely(body > end))
		return w->stack.depth ? overrun(w, innermost(w)->item, at) :
					fault(w, FAULT_TRUNCATED, at);
	if (unlikely(w->stack.depth >= LCAF_DEPTH_MAX))
		return fault_in(w, FAULT_TOO_DEEP, at - AFI_SIZE, header.type);
	if (unlikely(header.reserved_bits))
		note(w, NOTE_RESERVED_BITS);
	lcaf->item = item_add(w, profile_layout(&w->options.profile, header.type), body,
			      w->stack.role_flag);
	marks_add(&w->marks, MARK_LCAF, at, body, index);
	lcaf->layout = layout_of(lcaf->item->layout);
	if (unlikely(has_quirk(w, lcaf->layout->quirks))) {
		/* Through memory, so that the verifier leaves every quirk in one state. */
		w->stack.position = apply_quirks(w, lcaf->item, end, header.length);
		barrier();
		header.length = RELOAD(w->stack.position);
		lcaf->layout = layout_of(RELOAD(lcaf->item->layout));
	}
	if (unlikely(body + header.length > end))
		return overrun(w, index, body - (has_quirk(w, QUIRK_SHORT_HEADER) ? 1 : 2));

	lcaf->item->end = (__u16)(body + header.length);
	w->stack.depth++;
	lcaf->level = innermost(w);
	__builtin_memset(lcaf->level, 0, sizeof(*lcaf->level));
	lcaf->level->item = (__u16)index;
	lcaf->level->end = (__u16)(body + header.length);
	return read_fields(w, lcaf, body, header.rsvd2);
}

/* Steps over an address at @at that is no LCAF. */
static __always_inline __u32 read_plain_member(struct walk *w, const struct open_lcaf *lcaf,
					       __u32 afi, __u32 at)
{
	struct level *level = lcaf->level;
	__u32 next;

	if (afi_is_ip(afi)) {
		next = at + ip_size(afi);
		if (!w->stack.first_ip) {
			w->stack.first_ip = (__u16)at;
			w->stack.first_ip_afi = (__u8)afi;
		}
		level->contents |= HOLDS_UNSCOPED | HOLDS_USABLE;
	} else {
		level->contents |= HOLDS_UNSCOPED | (afi == AFI_NONE ? 0 : HOLDS_USABLE);
		next = (__u32)opaque(at + plain_size(w, afi, at));
	}
	if (unlikely(next > level->end))
		return next - at == SIZE_UNKNOWN ? ignore(level, RULE_INNER_AFI) :
						   overrun(w, level->item, at);
	marks_add(&w->marks, MARK_ADDRESS, at, next, afi);
	if (unlikely(lcaf->layout->kind == KIND_MULTICAST) && level->members == 2 &&
	    in_force(w, RULE_MULTICAST_GROUP) && !is_group(w, level->item, at))
		return ignore(level, RULE_MULTICAST_GROUP);
	return next;
}

static __always_inline __u32 read_lispers_name(struct walk *w, struct level *level, __u32 at)
{
	const __u32 next = at + name_size(w, at);

	if (next > level->end)
		return overrun(w, level->item, at);
	level->named = level->members;
	marks_add(&w->marks, MARK_ADDRESS, at, next, AFI_NAME);
	return next;
}

/* Reads an address with its entry header, or finds that it is an LCAF. */
static __always_inline __u32 read_member(struct walk *w, const struct open_lcaf *lcaf, __u32 at)
{
	const struct layout *layout = lcaf->layout;
	struct level *level = lcaf->level;
	const __u8 *entry;
	enum lcaf_rule rule;
	__u32 address, afi;

	if (unlikely(lispers_name_at(w, layout, at, level->end)) && level->named < level->members)
		return read_lispers_name(w, level, at + AFI_SIZE);
	entry = frame_at(w, at);
	address = at + layout->before_afi + AFI_SIZE + layout->after_afi;
	if (unlikely(address > level->end || level->members == layout->max))
		return overrun(w, level->item, at);
	if (layout->entry_reserved)
		mark(w, MARK_ENTRY, at, address);
	if (unlikely(be32(entry) & layout->entry_reserved))
		note(w, NOTE_RESERVED_BITS);
	afi = be16(entry + layout->before_afi);
	rule = unlikely(has_quirk(w, QUIRK_AFI_RULES)) ?
		       (enum lcaf_rule)check_afi(w, level->item, level->members, afi) :
		       RULE_NONE;
	if (rule)
		return ignore(level, rule);
	level->members++;
	return afi == AFI_LCAF ? address | STEP_MORE | STEP_OPEN :
				 read_plain_member(w, lcaf, afi, address);
}

/* Leaves an LCAF that has been read to its end, and tells the one around it what it held. */
static __always_inline __u32 lcaf_close(struct walk *w, const struct open_lcaf *lcaf)
{
	const struct level *level = lcaf->level;
	enum lcaf_rule rule = level->rule;
	__u8 outcome = level->contents & HOLDS_UNSCOPED;

	if (!rule && level->members < lcaf->layout->min) {
		if (lcaf->layout->min > 1 || lcaf->layout->max != MANY)
			return overrun(w, level->item, level->end);
		rule = RULE_EMPTY_LIST;
	}
	/* An AFI List offers alternatives. Every other type needs each of its addresses. */
	if (level->contents & HOLDS_IGNORED && !rule &&
	    !(level->contents & HOLDS_USABLE && lcaf->layout->kind == KIND_AFI_LIST))
		rule = RULE_MEMBER_IGNORED;

	if (lcaf->layout->has_instance)
		outcome = 0;
	else if (rule || !level->members)
		outcome = HOLDS_UNSCOPED;
	if (rule) {
		lcaf->item->flags |= ITEM_IGNORED;
		lcaf->item->rule = rule;
		if (rule == RULE_MEMBER_IGNORED)
			outcome |= level->contents & HOLDS_BROKEN;
		else if (rule != RULE_UNKNOWN_TYPE)
			outcome |= HOLDS_BROKEN;
	} else if (lcaf->layout->kind != KIND_SEC_KEY) {
		lcaf->item->members = level->members;
	}
	w->stack.depth--;
	innermost(w)->contents |= outcome | (rule ? HOLDS_IGNORED : HOLDS_USABLE);
	return w->stack.depth ? level->end | STEP_MORE : level->end;
}

/* Takes and returns an offset with its enum step_flag. */
GLOBAL(__u32 lcaf_step(struct walk *w, __u32 position))
{
	__u32 at = position & ~(__u32)(STEP_MORE | STEP_OPEN);
	struct open_lcaf lcaf;

	if (!w)
		return STOP;
	if (position & STEP_OPEN) {
		at = lcaf_open(w, &lcaf, at);
		if (at == STOP)
			return STOP;
	} else {
		lcaf.level = innermost(w);
		lcaf.item = &AT(w->items, lcaf.level->item);
		lcaf.layout = layout_of(lcaf.item->layout);
	}
	__no_unroll
	for (__u32 i = 0; at != lcaf.level->end; i++) {
		if (i == MEMBERS_PER_STEP)
			return at | STEP_MORE;
		/* Through memory, so that the verifier starts each member in one state. */
		w->stack.position = at;
		barrier();
		at = RELOAD(w->stack.position);
		at = read_member(w, &lcaf, at);
		if (at == STOP || at & STEP_OPEN)
			return at;
	}
	return lcaf_close(w, &lcaf);
}

/* bpf_loop() hands nothing from one round to the next, so the position waits in the walk. */
static long lcaf_round(__u32 index, void *context)
{
	struct walk *w = *(struct walk **)context;
	__u32 position = w->stack.position;

	for (__u32 i = 0; i < STEPS_PER_ROUND && position & STEP_MORE; i++)
		position = lcaf_step(w, position);
	w->stack.position = position;
	return position & STEP_MORE ? LOOP_CONTINUE : LOOP_BREAK;
}

/* Reads the LCAF whose header is at @at. Afterwards lcaf_contents() tells what it held. */
static __always_inline __u32 read_lcaf(struct walk *w, __u32 at, __u32 end, enum lisp_role role)
{
	struct walk *context = w;

	w->stack.depth = 0;
	w->stack.first_ip = 0;
	w->stack.role_flag = role == ROLE_RLOC ? ITEM_RLOC : 0;
	w->stack.levels[0].end = (__u16)end;
	w->stack.levels[0].contents = 0;
	at = lcaf_step(w, at | STEP_OPEN);
	if (!(at & STEP_MORE))
		return at;
	w->stack.position = at;
	bounded_loop(LCAF_STEPS_MAX / STEPS_PER_ROUND, lcaf_round, &context);
	return w->stack.position;
}

/* As enum level_content. */
static __always_inline __u32 lcaf_contents(const struct walk *w)
{
	return w->stack.levels[0].contents;
}

#endif
