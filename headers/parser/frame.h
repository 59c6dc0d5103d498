/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The entry to the parser: finds the control message in an Ethernet frame, and walks it. */
#ifndef LCAF_PARSER_FRAME_H
#define LCAF_PARSER_FRAME_H

#include "message.h"

/* Linux strips any number of priority tags, so a deeper stack can hide a control message. */
#define VLAN_TAGS_FOLLOWED 8

/*
 * Any program can be handed 4342 as its source port, and a NAT traversal sends data from it.
 * So without the destination port, only what looks like an answer to a request counts.
 */
static __always_inline bool is_control(const struct walk *w)
{
	const __u32 destination = peek16(w, 2);
	__u32 type;

	if (destination == LISP_CONTROL_PORT)
		return true;
	if (peek16(w, 0) != LISP_CONTROL_PORT || destination < FIRST_EPHEMERAL_PORT ||
	    destination == LISP_DATA_PORT || peek16(w, 4) == UDP_HEADER)
		return false;
	if (remaining(w) <= UDP_HEADER)
		return w->found.fragment; /* the next fragment may make it any type */
	type = *frame_at(w, w->off + UDP_HEADER) >> 4;
	return type == LISP_MAP_REPLY || (type >= LISP_MAP_NOTIFY && type <= LISP_INFO);
}

/* Leaves the number of tags in w->scan. */
static __always_inline long vlan_step(__u32 index, void *context)
{
	struct walk *w = *(struct walk **)context;

	if (!is_vlan(peek16(w, 0)))
		return LOOP_BREAK;
	return ++w->scan <= VLAN_TAGS_FOLLOWED && skip(w, VLAN_TAG) ? LOOP_CONTINUE : LOOP_BREAK;
}

static __always_inline enum ip_result find_udp(struct walk *w, __u32 wire_len)
{
	enum ip_result result;
	__u32 type, at;

	if (!skip(w, ETHER_ADDRESSES))
		return IP_OTHER;
	w->scan = 0;
	eager_loop(VLAN_TAGS_MAX, VLAN_TAGS_FOLLOWED + 1, vlan_step, &w);
	w->found.obscured = w->scan > VLAN_TAGS_MAX;
	if (w->scan > VLAN_TAGS_FOLLOWED)
		return IP_UNKNOWN;
	type = peek16(w, 0);
	if ((type != ETHER_IPV4 && type != ETHER_IPV6) || !skip(w, 2))
		return IP_OTHER;

	at = w->off;
	/* Linux delivers all of the frame for length 0, in a jumbogram or a segmentation offload.
	 */
	result = walk_ip(w, type == ETHER_IPV4 ? 4 : 6, wire_len);
	w->sender.afi = type == ETHER_IPV4 ? AFI_IPV4 : AFI_IPV6;
	ip_copy(w->sender.bytes, w, at + (type == ETHER_IPV4 ? 12 : 8), w->sender.afi);
	w->found.ip_at = (__u16)at;
	if (result == IP_UDP && w->found.fragment && w->ip_end < w->off + 4)
		return IP_UNKNOWN;
	/* The ports, or the type that is_control() asks for, lie beyond what was copied. */
	if (result == IP_UDP && w->ip_end > FRAME_MAX && w->off + UDP_HEADER >= FRAME_MAX)
		return IP_UNKNOWN;
	return result;
}

/* Bounds the cursor by the UDP length, or finds out why the whole message is not here. */
static __always_inline void limit_to_datagram(struct walk *w, __u32 wire_len)
{
	const __u32 at = w->off;
	const __u32 udp_end = take_udp(w);

	if (wire_len > FRAME_MAX)
		fault(w, FAULT_TOO_LARGE, FRAME_MAX);
	else if (w->ip_end > wire_len)
		fault(w, FAULT_TRUNCATED, wire_len);
	else if (w->found.fragment)
		fault(w, FAULT_FRAGMENT, w->ip_end);
	else if (w->end < w->ip_end && (udp_end > w->end || w->off == at))
		w->found.snapped = true;
	else if (!udp_end || udp_end > w->ip_end)
		fault(w, FAULT_TRUNCATED, at + 4);

	w->found.udp_at = (__u16)at;
	w->found.partial = w->found.fault || w->found.snapped;
	w->end = udp_end ? min_u32(w->end, udp_end) : w->off;
}

enum frame_class {
	FRAME_OTHER,
	FRAME_OBSCURED, /* may be LISP control, behind more headers than any router sends */
	FRAME_CONTROL,	/* the cursor is at the message */
};

__global int walk_headers(struct walk *w, __u32 wire_len);

/* Returns an enum frame_class. */
__global int walk_headers(struct walk *w, __u32 wire_len)
{
	enum ip_result result;

	if (!w)
		return FRAME_OTHER;
	result = find_udp(w, wire_len);
	if (result == IP_OTHER || (result == IP_UDP && !is_control(w)))
		return FRAME_OTHER;
	if (result == IP_UNKNOWN || w->found.obscured) {
		fault(w, FAULT_TOO_DEEP, w->off);
		return FRAME_OBSCURED;
	}
	limit_to_datagram(w, wire_len);
	return FRAME_CONTROL;
}

static __always_inline void walk_start(struct walk *w, __u32 len)
{
	const struct profile *profile = &AT(profiles, w->profile);

	w->rules = profile->rules;
	w->quirks = profile->quirks;
	w->found = (struct walk_result){ .fault = REASON_NONE };
	w->sender = (struct lisp_ip){ .afi = AFI_NONE };
	w->off = 0;
	w->end = min_u32(len, FRAME_MAX);
}

/*
 * Walks the first @len bytes, in w->frame, of a frame of @wire_len bytes. Returns whether it is
 * LISP control; w->found and w->items then say what it holds.
 *
 * The kernel allows eight call frames and 512 bytes of stack. The walk can use all the frames: the
 * program, the message, a record, a locator, its address, a step in an LCAF, that step's work, and
 * the scan for a name's end.
 */
static __always_inline bool walk_frame(struct walk *w, __u32 len, __u32 wire_len)
{
	walk_start(w, len);
	if (walk_is_marked(w) || !take_common_headers(w, wire_len)) {
		const int class = walk_headers(w, wire_len);

		if (class != FRAME_CONTROL)
			return class == FRAME_OBSCURED && w->suspicious;
	}
	if (walk_is_marked(w) || !take_common_message(w))
		walk_message(w);
	return true;
}

#endif
