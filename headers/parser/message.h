/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Reads a control message of any type, through the ECMs around it. */
#ifndef LCAF_PARSER_MESSAGE_H
#define LCAF_PARSER_MESSAGE_H

#include "parser/controller.h"
#include "parser/ip.h"
#include "parser/record.h"

#define ITR_RLOCS_MAX 32 /* a 5-bit count, plus one */
#define ECM_DEPTH_MAX 2

/* Steps over two bytes, a length, and that many bytes of authentication data. */
static __always_inline __u32 skip_auth(struct walk *w, __u32 at, __u32 end)
{
	return skip_bytes(w, at, end, AUTH_HEADER + (__u32)be16(frame_at(w, at) + 2));
}

/* Steps over @fixed bytes, and then a LISP-SEC block whose leading length counts itself. */
static __always_inline __u32 skip_security_block(struct walk *w, __u32 at, __u32 end, __u32 fixed)
{
	const __u32 length = peek16(w, at + fixed, end);

	at = skip_bytes(w, at, end, fixed);
	if (at == STOP)
		return STOP;
	return length < 4 ? fault(w, FAULT_TRUNCATED, at) : skip_bytes(w, at, end, length);
}

static __always_inline __u32 read_ids(struct walk *w, __u32 at, __u32 end, __u32 size)
{
	if (!field_fits(w, MARK_IDS, at, end, size))
		return STOP;
	w->found.ids_at = (__u16)at;
	return at + size;
}

/* Reads the source EID and the ITR-RLOCs. The queries follow, and then perhaps one record. */
static __always_inline __u32 read_request(struct walk *w, __u32 at)
{
	w->request = (struct request){ .by_itr = false };
	mark(w, MARK_SOURCE_EID, at, at);
	at = read_lone_eid(w, at, w->found.message_end, NO_MASK);
	for (__u32 i = 0; i < ITR_RLOCS_MAX && at != STOP &&
			  opaque(i) <= (message_flags(w) & REQUEST_ITR_RLOCS) >> 8;
	     i++) {
		mark(w, MARK_ITR_RLOC, at, at);
		at = read_lone_rloc(w, at, w->found.message_end);
	}
	w->request.at = (__u16)at;
	w->request.item = (__u16)w->found.items;
	w->found.queries_left = (__u8)(message_flags(w) & RECORD_COUNT);
	w->list.records = w->found.queries_left + (__u32) !!(message_flags(w) & REQUEST_HAS_RECORD);
	return at;
}

static __always_inline __u32 read_info(struct walk *w, __u32 at, __u32 end)
{
	at = skip_auth(w, at, end);
	if (at == STOP || !field_fits(w, MARK_INFO, at, end, INFO_HEADER))
		return STOP;
	at = read_lone_eid(w, at + INFO_HEADER, end, at + INFO_HEADER - 1);
	if (at == STOP)
		return STOP;
	mark(w, MARK_INFO_ADDRESS, at, at);
	return read_lone_rloc(w, at, end);
}

/* RFC 9301 reserves both flags in a Notify, so the absence of what they promise is no fault. */
static __always_inline __u32 read_notify_trailer(struct walk *w, __u32 at, __u32 end, __u32 flags)
{
	__u32 auth_end;

	if (flags & NOTIFY_HAS_IDS) {
		if (at + XTR_ID + SITE_ID <= end)
			at = read_ids(w, at, end, XTR_ID + SITE_ID);
		else
			note(w, NOTE_MISSING_IDS);
	}
	auth_end = at + AUTH_HEADER + be16(frame_at(w, at) + 2);
	if (!(flags & NOTIFY_HAS_RTR_AUTH) || auth_end > end)
		return at;
	mark(w, MARK_RTR_AUTH, at, auth_end);
	return auth_end;
}

/* Reads what the flags of a message promise after its records. */
static __always_inline __u32 read_trailer(struct walk *w, __u32 at, __u32 end, __u32 flags)
{
	switch (w->found.message) {
	case MSG_MAP_REGISTER:
		return flags & REGISTER_HAS_IDS ? read_ids(w, at, end, XTR_ID + SITE_ID) : at;
	case MSG_MAP_REQUEST:
		if (!(flags & REQUEST_HAS_IDS))
			return at;
		if (at + XTR_ID == end && has_quirk(w, QUIRK_SHORT_SUBSCRIBE))
			return read_ids(w, at, end, XTR_ID);
		return read_ids(w, at, end, XTR_ID + SITE_ID);
	case MSG_MAP_REPLY:
		if (!(flags & REPLY_HAS_SECURITY))
			return at;
		/* The type of the data, then one block for the EIDs and one for the packet. */
		at = skip_security_block(w, at, end, 4);
		return at == STOP ? STOP : skip_security_block(w, at, end, 0);
	case MSG_MAP_NOTIFY:
	case MSG_MAP_NOTIFY_ACK:
		return read_notify_trailer(w, at, end, flags);
	default:
		return at;
	}
}

static __always_inline __u32 skip_ecm_auth(struct walk *w, __u32 at, __u32 end)
{
	switch (peek16(w, at, end) >> 8) {
	case ECM_AUTH_LISP_SEC:
		return skip_security_block(w, at, end, ECM_LISP_SEC_FIXED);
	case ECM_AUTH_RTR:
		at = skip_bytes(w, at, end, 4);
		return at == STOP ? STOP : skip_auth(w, at, end);
	case PAST_END >> 8:
		return fault(w, FAULT_TRUNCATED, at);
	default:
		return fault(w, FAULT_BAD_ECM, at);
	}
}

/* A Join/Prune at @at, behind the IP header at @ip_at, is counted and not read. */
static __always_inline __u32 read_pim(struct walk *w, __u32 ip_at, __u32 at, __u32 end)
{
	if (at + PIM_HEADER > end || *frame_at(w, at) != PIM_JOIN_PRUNE)
		return fault(w, FAULT_BAD_ECM, ip_at);
	mark(w, MARK_PIM, ip_at, at);
	w->found.message = MSG_PIM_JOIN_PRUNE;
	return STOP;
}

/* Reads the IP and UDP headers in an ECM, and narrows w->found.message_end to what they hold. */
static __always_inline __u32 read_inner_headers(struct walk *w, __u32 ip_at, __u32 outer_end)
{
	const __u32 version = peek16(w, ip_at, outer_end) >> 12;
	const __u32 at = version == 4 ? read_ipv4(w, ip_at, outer_end, 0) :
			 version == 6 ? read_ipv6(w, ip_at, outer_end, 0) :
					STOP;
	const __u32 end = min_u32(outer_end, w->ip.end);
	const bool whole = !w->found.partial, too_long = whole && w->ip.end > outer_end;
	__u32 declared_end;

	if (at != STOP && w->ip.protocol == PROTO_PIM && !too_long)
		return read_pim(w, ip_at, at, end);
	declared_end = at != STOP && w->ip.protocol == PROTO_UDP ? udp_end(w, at, end) : STOP;
	if (declared_end == STOP || too_long || (whole && declared_end > w->ip.end))
		return fault(w, FAULT_BAD_ECM, ip_at);
	mark(w, MARK_INNER_HEADERS, ip_at, at + UDP_HEADER);
	if (declared_end < outer_end)
		note(w, NOTE_TRAILING_BYTES);
	w->found.message_end = min_u32(end, declared_end);
	return at + UDP_HEADER;
}

/* Returns the offset of the message inside. */
GLOBAL(__u32 read_ecm(struct walk *w, __u32 at, __u32 end))
{
	if (!w)
		return STOP;
	if (w->found.ecms >= ECM_DEPTH_MAX)
		return fault(w, FAULT_TOO_DEEP, at);
	w->found.ecms++;
	if (!field_fits(w, MARK_ECM, at, end, ECM_HEADER))
		return STOP;
	at = be32(frame_at(w, at)) & ECM_HAS_AUTH ? skip_ecm_auth(w, at + ECM_HEADER, end) :
						    at + ECM_HEADER;
	return at == STOP ? STOP : read_inner_headers(w, at, end);
}

static __always_inline enum lisp_message message_of(__u32 flags)
{
	const __u32 type = flags >> 28;

	if (type < LISP_INFO)
		return (enum lisp_message)type;
	if (type == LISP_INFO)
		return flags & INFO_IS_REPLY ? MSG_INFO_REPLY : MSG_INFO_REQUEST;
	return type == LISP_EXTENSION ? MSG_EXTENSION : MSG_UNKNOWN;
}
_Static_assert((int)MSG_MAP_REFERRAL == LISP_MAP_REFERRAL,
	       "messages 1 to 6 have their wire numbers");

/* Reads what stands between the header at @at and the mapping records, and says how many follow. */
static __always_inline __u32 read_preamble(struct walk *w, __u32 at, __u32 end, __u32 flags)
{
	const enum lisp_message message = w->found.message;

	if (!field_fits(w, MARK_HEADER, at, end, MESSAGE_HEADER))
		return STOP;
	at += MESSAGE_HEADER;
	w->list.records = flags & RECORD_COUNT;
	if (unlikely(flags & REGISTER_ENCRYPTED && message == MSG_MAP_REGISTER &&
		     has_quirk(w, QUIRK_LISPERS_NET))) {
		note(w, NOTE_ENCRYPTED);
		w->found.partial = true;
		return STOP;
	}
	if (message >= MSG_MAP_REGISTER && message <= MSG_MAP_NOTIFY_ACK)
		return skip_auth(w, at, end);
	if (message == MSG_MAP_REQUEST)
		return read_request(w, at);
	if (message < MSG_INFO_REQUEST)
		return at;
	w->list.records = 0;
	return read_info(w, at, end);
}

/* The flags that promise something after the records, in one message type or another. */
#define TRAILER_FLAGS                                                               \
	(REGISTER_HAS_IDS | REQUEST_HAS_IDS | REPLY_HAS_SECURITY | NOTIFY_HAS_IDS | \
	 NOTIFY_HAS_RTR_AUTH)

/* Reads what follows the records, which end at @at. */
static __always_inline void read_rest(struct walk *w, __u32 at)
{
	const __u32 flags = message_flags(w);

	if (at != STOP && flags & TRAILER_FLAGS)
		at = read_trailer(w, at, w->found.message_end, flags);
	if (at != STOP && at < w->found.message_end)
		note(w, NOTE_TRAILING_BYTES);
}

/* Narrows w->found to the message inside the ECMs at its start. Returns false on a fault. */
static __always_inline bool skip_ecms(struct walk *w)
{
	__u32 at = w->found.message_at;

	/* One round more than is allowed, for read_ecm() to refuse. */
	__no_unroll
	for (__u32 i = 0;
	     i <= ECM_DEPTH_MAX && *frame_at(w, at) >> 4 == LISP_ECM && at < w->found.message_end;
	     i++) {
		at = read_ecm(w, at, w->found.message_end);
		if (at == STOP)
			return false;
		w->found.message_at = at;
	}
	return true;
}

/* Returns the offset of the first of w->list.records, or STOP if the message ends before them. */
static __always_inline __u32 read_head(struct walk *w)
{
	__u32 at, end, flags = message_flags(w);

	/* A Map-Server discards a Registration that is not one Map-Register of one record. */
	if (unlikely(w->found.tcp) &&
	    w->found.message_at + MESSAGE_HEADER <= w->found.message_end &&
	    (flags >> 28 != LISP_MAP_REGISTER || (flags & RECORD_COUNT) != 1))
		fault(w, FAULT_BAD_REGISTRATION, w->found.message_at);
	if (unlikely(flags >> 28 == LISP_ECM)) {
		if (!skip_ecms(w))
			return STOP;
		flags = message_flags(w);
	}
	at = RELOAD(w->found.message_at);
	end = RELOAD(w->found.message_end);
	if (unlikely(at >= end))
		return fault(w, FAULT_TRUNCATED, at);
	w->found.message = message_of(flags);
	if (unlikely(w->found.message == MSG_UNKNOWN))
		return fault(w, FAULT_UNKNOWN_MESSAGE, at);
	if (unlikely(w->found.partial))
		return STOP;
	if (unlikely(w->found.message == MSG_EXTENSION)) {
		field_fits(w, MARK_HEADER, at, end, EXTENSION_HEADER);
		return STOP;
	}
	return read_preamble(w, at, end, flags);
}

/* The same, of a wireless controller's registration. */
static __always_inline __u32 read_controller_head(struct walk *w)
{
	const __u32 at = w->found.message_at, end = w->found.message_end;

	w->found.message = MSG_MAP_REGISTER;
	w->list.records = 1;
	return field_fits(w, MARK_HEADER, at, end, CONTROLLER_HEADER) ?
		       skip_auth(w, at + CONTROLLER_HEADER, end) :
		       STOP;
}

/* Reads the message from w->found.message_at to message_end. */
static __always_inline void read_message(struct walk *w)
{
	const __u32 at = read_records(w, unlikely(w->found.controller) ? read_controller_head(w) :
									 read_head(w));

	if (unlikely(RELOAD(w->found.controller)))
		read_tlvs(w, at);
	else
		read_rest(w, at);
}

#endif
