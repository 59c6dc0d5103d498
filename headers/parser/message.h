/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Walks a control message of any type, through the ECMs around it. */
#ifndef LCAF_PARSER_MESSAGE_H
#define LCAF_PARSER_MESSAGE_H

#include "ip.h"
#include "record.h"
#include "shortcuts.h"

#define RECORDS_MAX 255	 /* an 8-bit count */
#define ITR_RLOCS_MAX 32 /* a 5-bit count, plus one */
#define ECM_DEPTH_MAX 2
#define RECORDS_PER_CALL 12 /* a call costs as much as a common record; see eager_loop() */

__global int walk_request(struct walk *w, __u32 flags);
__global int walk_ecm(struct walk *w);

/* Steps over two bytes, a length, and that many bytes of authentication data. */
static __always_inline bool skip_auth(struct walk *w)
{
	return skip(w, AUTH_HEADER + peek16(w, 2)) || truncated(w);
}

/* Steps over a LISP-SEC block whose leading length counts itself. */
static __always_inline bool skip_security_block(struct walk *w)
{
	const __u32 length = peek16(w, 0);

	return (length >= 4 && skip(w, length)) || truncated(w);
}

static __always_inline bool walk_ids(struct walk *w, __u32 size)
{
	return take_marked(w, MARK_IDS, size);
}

__global int walk_lone_eid(struct walk *w, __u32 mask_at);

/* An EID outside a mapping record. */
__global int walk_lone_eid(struct walk *w, __u32 mask_at)
{
	return w && walk_eid(w, mask_at);
}

/* The source EID, the ITR-RLOCs and the EIDs asked for. */
__global int walk_request(struct walk *w, __u32 flags)
{
	if (!w)
		return false;
	walk_mark(w, MARK_SOURCE_EID, w->off);
	if (!walk_lone_eid(w, NO_MASK))
		return false;
	w->left = ((flags & REQUEST_ITR_RLOCS) >> 8) + 1;
	for (__u32 i = 0; i < ITR_RLOCS_MAX && w->left; i++, w->left--) {
		walk_mark(w, MARK_ITR_RLOC, w->off);
		if (!walk_address(w, ROLE_RLOC))
			return false;
	}
	w->left = flags & RECORD_COUNT;
	for (__u32 i = 0; i < RECORDS_MAX && w->left; i++, w->left--)
		if (!take_marked(w, MARK_QUERY, QUERY_HEADER) || !walk_lone_eid(w, w->off - 1))
			return false;
	return true;
}

/* Steps over what stands between the header of a message and its mapping records. */
static __always_inline bool walk_preamble(struct walk *w, __u32 flags)
{
	switch (w->found.message) {
	case MSG_MAP_REGISTER:
		if (!(flags & REGISTER_ENCRYPTED) || !has_quirk(w, QUIRK_LISPERS_NET))
			return skip_auth(w);
		note(w, NOTE_ENCRYPTED);
		w->found.partial = true;
		return false;
	case MSG_MAP_NOTIFY:
	case MSG_MAP_NOTIFY_ACK:
		return skip_auth(w);
	case MSG_MAP_REQUEST:
		return walk_request(w, flags);
	default:
		return true;
	}
}

__global int take_common_records(struct walk *w);

/* Takes as many of w->left as it can, up to RECORDS_PER_CALL. Returns whether all were common. */
__global int take_common_records(struct walk *w)
{
	if (!w)
		return false;
	for (__u32 i = 0; i < RECORDS_PER_CALL && w->left; i++, w->left--)
		if (!take_common_record(w, w->off, w->end, false))
			return false;
	return true;
}

/* Takes one record at least. A message with one odd record is likely to have more. */
static __always_inline long record_step(__u32 index, void *context)
{
	struct walk *w = *(struct walk **)context;

	if (w->shortcuts)
		w->shortcuts = take_common_records(w);
	if (!w->shortcuts) {
		if (!walk_record(w))
			return LOOP_BREAK;
		w->left--;
	}
	return w->left ? LOOP_CONTINUE : LOOP_BREAK;
}

static __always_inline bool walk_records(struct walk *w, __u32 flags)
{
	const enum lisp_message message = w->found.message;

	w->left =
		message == MSG_MAP_REQUEST ? !!(flags & REQUEST_HAS_RECORD) : flags & RECORD_COUNT;
	/* At a lone record, take_common_message() has had its try. */
	w->shortcuts = w->left > 1 && !walk_is_marked(w) && !has_quirk(w, QUIRK_SHORT_HEADER) &&
		       message != MSG_MAP_REFERRAL;
	if (w->left)
		eager_loop(1, RECORDS_MAX, record_step, &w);
	return !w->left;
}

/* RFC 9301 reserves both flags in a Notify, so the absence of what they promise is no fault. */
static __always_inline bool walk_notify_trailer(struct walk *w, __u32 flags)
{
	if (flags & NOTIFY_HAS_IDS) {
		if (remaining(w) >= XTR_ID + SITE_ID)
			walk_ids(w, XTR_ID + SITE_ID);
		else
			note(w, NOTE_MISSING_IDS);
	}
	if (flags & NOTIFY_HAS_RTR_AUTH && AUTH_HEADER + peek16(w, 2) <= remaining(w))
		take_marked(w, MARK_RTR_AUTH, AUTH_HEADER + peek16(w, 2));
	return true;
}

/* Steps over what the flags of a message promise after its records. */
static __always_inline bool walk_trailer(struct walk *w, __u32 flags)
{
	switch (w->found.message) {
	case MSG_MAP_REGISTER:
		return !(flags & REGISTER_HAS_IDS) || walk_ids(w, XTR_ID + SITE_ID);
	case MSG_MAP_REQUEST:
		if (!(flags & REQUEST_HAS_IDS))
			return true;
		if (remaining(w) == XTR_ID && has_quirk(w, QUIRK_SHORT_SUBSCRIBE))
			return walk_ids(w, XTR_ID);
		return walk_ids(w, XTR_ID + SITE_ID);
	case MSG_MAP_REPLY:
		/* The type of the data, then one block for the EIDs and one for the packet. */
		return !(flags & REPLY_HAS_SECURITY) ||
		       ((skip(w, 4) || truncated(w)) && skip_security_block(w) &&
			skip_security_block(w));
	case MSG_MAP_NOTIFY:
	case MSG_MAP_NOTIFY_ACK:
		return walk_notify_trailer(w, flags);
	default:
		return true;
	}
}

static __always_inline bool walk_info(struct walk *w)
{
	if (!skip_auth(w) || !take_marked(w, MARK_INFO, INFO_HEADER) ||
	    !walk_lone_eid(w, w->off - 1))
		return false;
	walk_mark(w, MARK_INFO_ADDRESS, w->off);
	return walk_address(w, ROLE_RLOC);
}

static __always_inline bool skip_ecm_auth(struct walk *w)
{
	switch (peek16(w, 0) >> 8) {
	case ECM_AUTH_LISP_SEC:
		return (skip(w, ECM_LISP_SEC_FIXED) || truncated(w)) && skip_security_block(w);
	case ECM_AUTH_RTR:
		return (skip(w, 4) || truncated(w)) && skip_auth(w);
	case PEEK_PAST_END >> 8:
		return truncated(w);
	default:
		return fault(w, FAULT_BAD_ECM, w->off);
	}
}

/* Takes a UDP header. Returns the offset at which it says that the datagram ends, or 0. */
static __always_inline __u32 take_udp(struct walk *w)
{
	const __u32 at = w->off;
	const __u8 *udp = take(w, UDP_HEADER);

	if (!udp || be16(udp + 4) < UDP_HEADER)
		return 0;
	if (!be16(udp + 6))
		note(w, NOTE_ZERO_CHECKSUM);
	return at + be16(udp + 4);
}

/* With the cursor past the IP header at @at. A Join/Prune is counted, and not read. */
static __always_inline bool walk_pim(struct walk *w, __u32 at, __u32 outer_end)
{
	if (w->found.protocol != PROTO_PIM || remaining(w) < PIM_HEADER ||
	    *frame_at(w, w->off) != PIM_JOIN_PRUNE || (!w->found.partial && w->ip_end > outer_end))
		return fault(w, FAULT_BAD_ECM, at);
	walk_mark(w, MARK_PIM, at);
	w->found.message = MSG_PIM_JOIN_PRUNE;
	return false;
}

/* Moves the cursor to the message inside. */
__global int walk_ecm(struct walk *w)
{
	__u32 at, outer_end, udp_end;
	const __u8 *header;

	if (!w)
		return false;
	if (w->found.ecms >= ECM_DEPTH_MAX)
		return fault(w, FAULT_TOO_DEEP, w->off);
	w->found.ecms++;
	header = take_marked(w, MARK_ECM, ECM_HEADER);
	if (!header || (be32(header) & ECM_HAS_AUTH && !skip_ecm_auth(w)))
		return false;

	at = w->off;
	outer_end = w->end;
	if (walk_ip(w, peek16(w, 0) >> 12, 0) != IP_UDP)
		return walk_pim(w, at, outer_end);
	udp_end = take_udp(w);
	if (!udp_end || (!w->found.partial && (w->ip_end > outer_end || udp_end > w->ip_end)))
		return fault(w, FAULT_BAD_ECM, at);
	walk_mark(w, MARK_INNER_HEADERS, at);
	if (udp_end < outer_end)
		note(w, NOTE_TRAILING_BYTES);
	w->end = min_u32(w->end, udp_end);
	return true;
}

static __always_inline enum lisp_message message_of(__u32 first_byte)
{
	const __u32 type = first_byte >> 4;

	if (type == LISP_INFO)
		return first_byte << 24 & INFO_IS_REPLY ? MSG_INFO_REPLY : MSG_INFO_REQUEST;
	if (type == LISP_EXTENSION)
		return MSG_EXTENSION;
	return type < LISP_INFO ? (enum lisp_message)type : MSG_UNKNOWN;
}
_Static_assert((int)MSG_MAP_REFERRAL == LISP_MAP_REFERRAL,
	       "messages 1 to 6 have their wire numbers");

static __always_inline bool walk_body(struct walk *w)
{
	const __u8 *header;

	if (w->found.message == MSG_EXTENSION)
		return take_marked(w, MARK_HEADER, EXTENSION_HEADER) && skip(w, remaining(w));
	header = take_marked(w, MARK_HEADER, MESSAGE_HEADER);
	if (!header)
		return false;

	if (w->found.message == MSG_INFO_REQUEST || w->found.message == MSG_INFO_REPLY)
		return walk_info(w);
	return walk_preamble(w, be32(header)) && walk_records(w, be32(header)) &&
	       walk_trailer(w, be32(header));
}

__global int walk_message(struct walk *w);

/* With the cursor on a UDP payload. Returns whether the message was read to its end. */
__global int walk_message(struct walk *w)
{
	if (!w)
		return false;
	/* One round more than is allowed, for walk_ecm() to refuse. */
	for (__u32 i = 0;
	     i <= ECM_DEPTH_MAX && remaining(w) && *frame_at(w, w->off) >> 4 == LISP_ECM; i++)
		if (!walk_ecm(w))
			return false;
	if (!remaining(w))
		return truncated(w);
	w->found.message = message_of(*frame_at(w, w->off));
	if (w->found.message == MSG_UNKNOWN)
		return fault(w, FAULT_UNKNOWN_MESSAGE, w->off);

	w->message_end = w->end;
	if (w->found.partial || !walk_body(w))
		return false;
	if (remaining(w))
		note(w, NOTE_TRAILING_BYTES);
	return true;
}

#endif
