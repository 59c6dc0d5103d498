/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Finds the control message in an Ethernet frame. */
#ifndef LCAF_PARSER_FRAME_H
#define LCAF_PARSER_FRAME_H

#include "parser/ip.h"

/* Linux strips any number of priority tags, so a deeper stack can hide a control message. */
#define VLAN_TAGS_FOLLOWED 8
#define TAGS_END (ETHER_ADDRESSES + VLAN_TAGS_FOLLOWED * VLAN_TAG)

enum frame_class {
	FRAME_OTHER,
	FRAME_HIDDEN,  /* may be LISP control, behind more headers than any router sends */
	FRAME_CONTROL, /* w->found.message_at and message_end say where */
	FRAME_SEGMENT, /* TCP to or from the control port, or with its ports out of sight */
};

/*
 * Any program can be handed 4342 as its source port, and a NAT traversal sends data from it.
 * So without the destination port, only what looks like an answer to a request counts.
 */
static __always_inline bool is_control(const struct walk *w, __u32 at, __u32 end)
{
	const __u8 *udp = frame_at(w, at);
	const __u32 destination = be16(udp + 2), type = udp[UDP_HEADER] >> 4;

	if (at + 4 <= end && destination == LISP_CONTROL_PORT)
		return true;
	if (at + 4 > end || be16(udp) != LISP_CONTROL_PORT || destination < FIRST_EPHEMERAL_PORT ||
	    destination == LISP_DATA_PORT || peek16(w, at + 4, end) == UDP_HEADER)
		return false;
	if (at + UDP_HEADER >= end)
		return w->ip.fragment; /* the next fragment may make it any type */
	return type == LISP_MAP_REPLY || (type >= LISP_MAP_NOTIFY && type <= LISP_INFO);
}

/*
 * Whether the headers that is_control() needs go on beyond what could be read. @at ends the last.
 */
static __always_inline bool headers_go_on(const struct ip_packet *ip, __u32 at, bool ipv6)
{
	if (ip->protocol != PROTO_UDP)
		return ipv6 && is_ipv6_extension(ip->protocol) &&
		       (ip->fragment || ip->extensions > EXTENSIONS_MAX || ip->end >= FRAME_MAX);
	return (ip->fragment && at + 4 > ip->end) ||
	       (ip->end > FRAME_MAX && at + UDP_HEADER >= FRAME_MAX);
}

/* Finds out why not all of the datagram at @at is here. */
GLOBAL(int read_cut_datagram(struct walk *w, __u32 at, __u32 end, __u32 wire_len))
{
	struct walk_result *found;
	__u32 declared_end;

	if (!w)
		return 0;
	found = &w->found;
	declared_end = found->message_end;
	found->cut_short = wire_len <= FRAME_MAX && w->ip.end > wire_len;
	if (wire_len > FRAME_MAX)
		fault(w, FAULT_TOO_LARGE, FRAME_MAX);
	else if (found->cut_short)
		fault(w, FAULT_TRUNCATED, wire_len);
	else if (w->ip.fragment)
		fault(w, FAULT_FRAGMENT, w->ip.end);
	else if (end < w->ip.end && (declared_end > end || at + UDP_HEADER > end))
		found->snapped = true;
	else
		fault(w, FAULT_TRUNCATED, at + 4);
	found->partial = true;
	found->message_at = min_u32(found->message_at, end);
	found->message_end = declared_end == STOP ? found->message_at : min_u32(end, declared_end);
	return 0;
}

/* Bounds the message by the UDP header at @at. */
static __always_inline void read_datagram(struct walk *w, __u32 at, __u32 end, __u32 wire_len)
{
	const __u32 declared_end = udp_end(w, at, end);

	w->found.message_at = at + UDP_HEADER;
	w->found.message_end = declared_end;
	if (unlikely(declared_end == STOP || declared_end > end || w->ip.end > wire_len ||
		     wire_len > FRAME_MAX || w->ip.fragment))
		read_cut_datagram(w, at, end, wire_len);
}

/* Whether the ports of a TCP header at @at are in a later fragment, or beyond what is read. */
static __always_inline bool ports_hidden(const struct walk *w, __u32 at)
{
	return at + 4 > w->ip.end ? w->ip.fragment : at + 4 > FRAME_MAX;
}

/* Whether a FRAME_SEGMENT goes, or may go, to a Map-Server. */
static __always_inline bool is_to_server(const struct walk *w)
{
	return ports_hidden(w, w->found.payload_at) ||
	       be16(frame_at(w, w->found.payload_at) + 2) == LISP_CONTROL_PORT;
}

static __always_inline bool is_from_server(const struct walk *w)
{
	return be16(frame_at(w, w->found.payload_at)) == LISP_CONTROL_PORT;
}

static __always_inline bool is_segment(const struct walk *w, __u32 at, __u32 end)
{
	const __u8 *tcp = frame_at(w, at);

	if (at + 4 > end)
		return ports_hidden(w, at);
	return be16(tcp + 2) == LISP_CONTROL_PORT ||
	       (be16(tcp) == LISP_CONTROL_PORT && be16(tcp + 2) >= FIRST_EPHEMERAL_PORT);
}

/* Moves w->found.ip_at past the VLAN tags. Returns false if there are too many to follow. */
GLOBAL(bool skip_more_tags(struct walk *w, __u32 end))
{
	__u32 at = ETHER_ADDRESSES;

	if (!w)
		return false;
	__unroll
	for (; at < TAGS_END; at += VLAN_TAG) {
		if (!is_vlan(be16(w->frame + at)) || at + VLAN_TAG > end)
			return true;
		w->found.ip_at = at + VLAN_TAG + 2;
	}
	return !is_vlan(peek16(w, at, end));
}

/* The same, and a single tag takes no call. */
static __always_inline bool skip_tags(struct walk *w, __u32 end)
{
	if (unlikely(end < ETHER_HEADER + VLAN_TAG ||
		     is_vlan(be16(w->frame + ETHER_ADDRESSES + VLAN_TAG))))
		return skip_more_tags(w, end);
	w->found.ip_at = ETHER_HEADER + VLAN_TAG;
	return true;
}

static __always_inline enum frame_class hidden_at(struct walk *w, __u32 at)
{
	fault(w, FAULT_TOO_DEEP, at);
	return FRAME_HIDDEN;
}

/* Reads the IP header at @ip_at, if the EtherType before it announces one, and notes the sender. */
static __always_inline __u32 read_outer_ip(struct walk *w, __u32 ip_at, __u32 end, __u32 wire_len)
{
	const __u32 type_and_version = be32(frame_at(w, ip_at) - 2) >> 12;

	/* Linux delivers all of the frame for length 0, in a jumbogram or an offloaded segment. */
	if (type_and_version == (ETHER_IPV4 << 4 | 4)) {
		w->sender.afi = AFI_IPV4;
		ip_copy(w->sender.bytes, frame_at(w, ip_at) + 12, AFI_IPV4);
		return read_ipv4(w, ip_at, end, wire_len);
	}
	if (type_and_version != (ETHER_IPV6 << 4 | 6))
		return STOP;
	w->sender.afi = AFI_IPV6;
	ip_copy(w->sender.bytes, frame_at(w, ip_at) + 8, AFI_IPV6);
	return read_ipv6(w, ip_at, end, wire_len);
}

static __always_inline bool is_too_deep(const struct walk *w)
{
	return w->found.ip_at > ETHER_HEADER + VLAN_TAGS_MAX * VLAN_TAG ||
	       w->ip.extensions > EXTENSIONS_MAX;
}

GLOBAL(enum frame_class read_transport(struct walk *w, __u32 at, __u32 end, __u32 wire_len))
{
	if (!w)
		return FRAME_OTHER;
	if (headers_go_on(&w->ip, at, w->sender.afi == AFI_IPV6))
		return hidden_at(w, at);
	if (w->ip.protocol != PROTO_UDP || !is_control(w, at, end))
		return FRAME_OTHER;
	if (is_too_deep(w) && !(w->options.is_own && at + UDP_HEADER <= end))
		return hidden_at(w, at);
	read_datagram(w, at, end, wire_len);
	return FRAME_CONTROL;
}

/* Finds where the IP header would be. Returns false behind too many tags. */
static __always_inline bool start_walk(struct walk *w, __u32 end)
{
	w->found = (struct walk_result){ .ip_at = ETHER_HEADER };
	marks_clear(&w->marks);
	return likely(!is_vlan(be16(w->frame + ETHER_ADDRESSES))) || skip_tags(w, end);
}

/* Starts a walk over the first @len bytes, in w->frame, of a frame of @wire_len bytes. */
static __always_inline enum frame_class read_headers(struct walk *w, __u32 len, __u32 wire_len)
{
	__u32 end = min_u32(len, FRAME_MAX);
	__u32 at;

	if (!start_walk(w, end)) {
		w->sender = (struct lisp_ip){ .afi = AFI_NONE };
		w->ip.protocol = PROTO_NONE;
		return hidden_at(w, TAGS_END);
	}

	at = read_outer_ip(w, RELOAD(w->found.ip_at), end, wire_len);
	if (at == STOP)
		return FRAME_OTHER;
	w->found.payload_at = at;
	end = min_u32(end, w->ip.end); /* the rest is padding */
	if (w->ip.protocol == PROTO_TCP) {
		w->found.tcp = true;
		return is_segment(w, at, end) ? FRAME_SEGMENT : FRAME_OTHER;
	}
	/* A datagram to the control port is spared the call. */
	if (unlikely(w->ip.protocol != PROTO_UDP || at + UDP_HEADER >= end ||
		     be16(frame_at(w, at) + 2) != LISP_CONTROL_PORT || is_too_deep(w)))
		return read_transport(w, at, end, wire_len);
	read_datagram(w, at, end, wire_len);
	return FRAME_CONTROL;
}

#endif
