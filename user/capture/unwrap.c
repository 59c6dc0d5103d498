// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "capture/unwrap.h"

#include <string.h>

#include "capture/link.h"
#include "capture/packet.h"
#include "parser/ip.h"

#define ETHER_LENGTH_MAX 1500 /* up to here, the field is IEEE 802.3's length */
#define ETHER_ERSPAN 0x88be
#define ETHER_ERSPAN_III 0x22eb
#define ETHER_NSH 0x894f
#define SNAP_HEADER 8
#define PPPOE_HEADER 6
#define MPLS_LABEL 4
#define MPLS_BOTTOM 0x01
#define GRE_HEADER 4
#define GRE_SEQUENCE 0x10
#define GRE_OPTIONS 0xb0  /* checksum, key and sequence number: four bytes each */
#define GRE_UNREAD 0x4007 /* routing, or another version */
#define TUNNEL_HEADER 8	  /* of VXLAN, Geneve, LISP and ERSPAN II */
#define GPE_HAS_PROTOCOL 0x04
#define ERSPAN_TRUNCATED 0x04
#define TZSP_END 1

/* What a wrapping holds, and where. */
struct inside {
	const char *name; /* NULL: it is no wrapping, or an @opaque one */
	__u32 at, ether_type;
	bool mirrored;	/* the mirror may have cut it short ... */
	bool truncated; /* ... or says that it has */
	const char *opaque;
};

struct kind {
	__u32 number;
	const char *name;
	struct inside (*open)(const struct frame *frame,
			      __u32 at); /* NULL: it cannot be looked into */
};

static struct inside opaque_kind(const char *kind)
{
	return (struct inside){ .opaque = kind };
}

static struct inside open_ip(const struct frame *frame, __u32 at)
{
	const __u32 type = ether_type_by_version(frame, at);

	return type || at >= frame->len ? (struct inside){ .at = at, type } :
					  opaque_kind("a tunnel that holds no IP");
}

/* A tag of @size bytes, the last two of which are the next EtherType. */
static struct inside open_tag_of(const struct frame *frame, __u32 at, __u32 size)
{
	return (struct inside){ .at = at + size, frame_u16(frame, at + size - 2) };
}

static struct inside open_tag(const struct frame *frame, __u32 at)
{
	return open_tag_of(frame, at, VLAN_TAG);
}

static struct inside open_vn_tag(const struct frame *frame, __u32 at)
{
	return open_tag_of(frame, at, 6);
}

/* A Nexus's time stamp. */
static struct inside open_ttag(const struct frame *frame, __u32 at)
{
	return open_tag_of(frame, at, 8);
}

/* Cisco MetaData: a version, a length in words, and options such as the SGT. */
static struct inside open_sgt(const struct frame *frame, __u32 at)
{
	return open_tag_of(frame, at, 4 + 4 * frame_u8(frame, at + 1));
}

static struct inside open_pppoe(const struct frame *frame, __u32 at)
{
	return (struct inside){ .at = at + PPPOE_HEADER, ETHER_PPPOE };
}

/* Whether the Ethernet frame at @at, if it is one, holds IP or something else that is known. */
static bool looks_like_ethernet(const struct frame *frame, __u32 at)
{
	__u32 type;

	for (at += ETHER_ADDRESSES; is_vlan(type = frame_u16(frame, at));)
		at += VLAN_TAG;
	return (type && type == ether_type_by_version(frame, at + 2)) || ether_type_is_known(type);
}

/* Nothing names what follows the labels: IP, or Ethernet with or without a control word. */
static struct inside open_mpls(const struct frame *frame, __u32 at)
{
	const __u32 end = frame->wire_len;
	__u32 type, size;

	while (at < frame->len && !(frame_u8(frame, at + 2) & MPLS_BOTTOM))
		at += MPLS_LABEL;
	at += MPLS_LABEL;
	type = ether_type_by_version(frame, at);
	size = type == ETHER_IPV4 ? frame_u16(frame, at + 2) :
				    IPV6_HEADER + frame_u16(frame, at + 4);
	if (type && at + size == end)
		return open_ip(frame, at);
	for (__u32 word = 0; word <= 4; word += 4) {
		const __u32 inner = frame_u16(frame, at + word + ETHER_ADDRESSES);

		if (is_vlan(inner) ||
		    (inner && inner == ether_type_by_version(frame, at + word + ETHER_HEADER)))
			return (struct inside){ .at = at + word, ETHER_BRIDGED };
	}
	return type ? open_ip(frame, at) : opaque_kind("MPLS that holds no IP");
}

/* By the version in its header, whatever the GRE protocol. */
static struct inside open_erspan(const struct frame *frame, __u32 at)
{
	const __u32 version = frame_u8(frame, at) >> 4, flags = frame_u16(frame, at + 10);
	struct inside inside = { "erspan-2", at + TUNNEL_HEADER, ETHER_BRIDGED, true,
				 frame_u8(frame, at + 2) & ERSPAN_TRUNCATED };

	if (version == 1)
		return inside;
	if (version != 2)
		return opaque_kind("ERSPAN of another version");
	inside.name = "erspan-3";
	inside.at = at + 12 + 8 * (flags & 1);
	if ((flags >> 10 & 0x1f) == 2)
		inside.ether_type = ether_type_by_version(frame, inside.at);
	return inside.ether_type ? inside : opaque_kind("a tunnel that holds no IP");
}

/* Type I has neither a header nor a sequence number. IOS XE leaves the number out of the others. */
static struct inside open_unnumbered_erspan(const struct frame *frame, __u32 at)
{
	const struct inside headed = open_erspan(frame, at);

	if (headed.name && headed.ether_type == ETHER_BRIDGED &&
	    looks_like_ethernet(frame, headed.at))
		return headed;
	if (headed.opaque || looks_like_ethernet(frame, at))
		return (struct inside){ "erspan-1", at, ETHER_BRIDGED, true };
	return headed.ether_type == ETHER_BRIDGED && !headed.truncated ?
		       opaque_kind("ERSPAN that holds no IP") :
		       headed;
}

static struct inside open_gre(const struct frame *frame, __u32 at)
{
	const __u32 flags = frame_u8(frame, at), type = frame_u16(frame, at + 2);
	const __u32 inner = at + GRE_HEADER + 4 * (__u32)__builtin_popcount(flags & GRE_OPTIONS);

	if (frame_u16(frame, at) & GRE_UNREAD)
		return opaque_kind("GRE of another version");
	if (type == ETHER_ERSPAN && !(flags & GRE_SEQUENCE))
		return open_unnumbered_erspan(frame, inner);
	if (type == ETHER_ERSPAN || type == ETHER_ERSPAN_III)
		return open_erspan(frame, inner);
	return (struct inside){ .at = inner, type };
}

/* VXLAN-GPE, LISP-GPE and NSH number their next protocols alike. */
static struct inside open_next_protocol(const struct frame *frame, __u32 at, __u32 protocol)
{
	static const __u16 types[] = { 0,	  ETHER_IPV4, ETHER_IPV6, ETHER_BRIDGED,
				       ETHER_NSH, ETHER_MPLS };

	if (!protocol || protocol >= ARRAY_SIZE(types))
		return opaque_kind("GPE or NSH with another protocol");
	return protocol <= 2 ? open_ip(frame, at) : (struct inside){ .at = at, types[protocol] };
}

static struct inside open_vxlan(const struct frame *frame, __u32 at)
{
	if (frame_u8(frame, at) & GPE_HAS_PROTOCOL && frame_u8(frame, at + 3))
		return open_next_protocol(frame, at + TUNNEL_HEADER, frame_u8(frame, at + 3));
	return (struct inside){ .at = at + TUNNEL_HEADER, ETHER_BRIDGED };
}

static struct inside open_nsh(const struct frame *frame, __u32 at)
{
	return open_next_protocol(frame, at + 4 * (frame_u8(frame, at + 1) & 0x3f),
				  frame_u8(frame, at + 3));
}

static struct inside open_geneve(const struct frame *frame, __u32 at)
{
	return (struct inside){ .at = at + TUNNEL_HEADER + 4 * (frame_u8(frame, at) & 0x3f),
				frame_u16(frame, at + 2) };
}

static struct inside open_tzsp(const struct frame *frame, __u32 at)
{
	if (frame_u16(frame, at + 2) != LINK_ETHERNET)
		return opaque_kind("TZSP that holds no Ethernet");
	for (at += 4; at < frame->len && frame_u8(frame, at) != TZSP_END;)
		at += frame_u8(frame, at) ? 2 + frame_u8(frame, at + 1) : 1;
	return (struct inside){ .at = at + 1, ETHER_BRIDGED, true };
}

static struct inside open_lisp_data(const struct frame *frame, __u32 at)
{
	if (frame_u8(frame, at) & GPE_HAS_PROTOCOL)
		return open_vxlan(frame, at);
	at += TUNNEL_HEADER;
	return (struct inside){ .at = at, ether_type_by_version(frame, at) ?: ETHER_BRIDGED };
}

/* clang-format off */
static const struct kind ether_types[] = {
	{ 0x9100, "qinq", open_tag }, { 0x9200, "qinq", open_tag }, { 0x9300, "qinq", open_tag },
	{ 0x8926, "vn-tag", open_vn_tag }, { 0x8909, "sgt", open_sgt }, { ETHER_PPPOE, "pppoe", open_pppoe },
	{ ETHER_MPLS, "mpls", open_mpls }, { ETHER_MPLS_MULTICAST, "mpls", open_mpls },
	{ 0x8988, "ttag", open_ttag }, { ETHER_NSH, "nsh", open_nsh }, { 0x88e5, "MACsec" }, { 0, NULL },
}, protocols[] = {
	{ 4, "ip-in-ip", open_ip }, { 41, "ip-in-ip", open_ip }, { PROTO_GRE, "gre", open_gre },
	{ 137, "mpls", open_mpls }, { 50, "IPsec ESP" }, { 97, "EtherIP" }, { 108, "IPComp" },
	{ 115, "L2TP" }, { 143, "Ethernet in IP" }, { 0, NULL },
}, ports[] = {
	{ 4789, "vxlan", open_vxlan }, { 4790, "vxlan", open_vxlan }, { 8472, "vxlan", open_vxlan },
	{ 6081, "geneve", open_geneve }, { 37008, "tzsp", open_tzsp }, { 6635, "mpls", open_mpls },
	{ 4754, "gre", open_gre }, { LISP_DATA_PORT, "lisp-data", open_lisp_data },
	{ 4500, "IPsec ESP" }, { 1701, "L2TP" }, { 2152, "GTP" }, { 5247, "CAPWAP" },
	{ 51820, "WireGuard" }, { 0, NULL },
};

/* ARP, RARP, CDP, NHRP, MOP, pause, LACP, PPPoE discovery, EAPOL, LLDP, PTP, CFM and loop. */
static const __u16 carry_no_ip[] = {
	0x0806, 0x8035, 0x2000, 0x2001, 0x6002, 0x8808, 0x8809, 0x8863, 0x888e, 0x88cc, 0x88f7, 0x8902, 0x9000,
};
/* clang-format on */

bool ether_type_is_known(__u32 ether_type)
{
	for (const struct kind *kind = ether_types; kind->name; kind++)
		if (kind->number == ether_type)
			return true;
	for (size_t i = 0; i < ARRAY_SIZE(carry_no_ip); i++)
		if (carry_no_ip[i] == ether_type)
			return true;
	return false;
}

static struct inside open_kind(const struct kind *kind, __u32 number, const struct frame *frame,
			       __u32 at)
{
	struct inside inside;

	while (kind->name && kind->number != number)
		kind++;
	if (!kind->open)
		return opaque_kind(kind->name);
	inside = kind->open(frame, at);
	if (!inside.name && !inside.opaque)
		inside.name = kind->name;
	return inside;
}

static struct inside open_link(const struct frame *frame, const struct packet *p)
{
	const struct inside inside = open_kind(ether_types, p->ether_type, frame, p->at);

	if (inside.name || inside.opaque || p->ether_type == ETHER_IPV4 ||
	    p->ether_type == ETHER_IPV6)
		return inside;
	if (p->ether_type <= ETHER_LENGTH_MAX) {
		const bool snap = frame_u16(frame, p->at) == 0xaaaa && !frame_u16(frame, p->at + 4);

		return snap ? (struct inside){ "snap", p->at + SNAP_HEADER,
					       frame_u16(frame, p->at + 6) } :
			      inside;
	}
	return ether_type_is_known(p->ether_type) ? inside : opaque_kind("an unknown EtherType");
}

/* Through a NAT, an RTR sends data from 4341 or 4342 to whichever port the NAT has chosen. */
static struct inside open_udp(const struct frame *frame, __u32 at)
{
	const struct inside inside =
		open_kind(ports, frame_u16(frame, at + 2), frame, at + UDP_HEADER);
	const __u32 source = frame_u16(frame, at);

	if (inside.name || inside.opaque ||
	    (source != LISP_DATA_PORT && source != LISP_CONTROL_PORT) ||
	    !ether_type_by_version(frame, at + UDP_HEADER + TUNNEL_HEADER))
		return inside;
	return open_kind(ports, LISP_DATA_PORT, frame, at + UDP_HEADER);
}

/* Leaves the IP header, and what follows its extension headers or AH. */
static void strip_extensions(struct frame *frame, struct frame_buffer *buffer,
			     const struct packet *p)
{
	__u32 headers;

	memmove(buffer->bytes, frame->bytes, frame->len);
	headers = packet_write_headers(buffer->bytes + p->payload_at, frame, p,
				       p->end - p->payload_at);
	frame->bytes = buffer->bytes + p->payload_at - headers;
	frame->shift += (__s32)(p->payload_at - headers);
	frame->len -= p->payload_at - headers;
	frame->wire_len -= p->payload_at - headers;
}

static void enter(struct frame *frame, struct frame_buffer *buffer, const struct inside *inside)
{
	if (inside->ether_type == ETHER_PPPOE && !strcmp(inside->name, "pppoe"))
		ppp_to_ethernet(frame, buffer, inside->at);
	else if (inside->ether_type == ETHER_BRIDGED)
		frame_relink(frame, buffer, inside->at + ETHER_HEADER,
			     frame_u16(frame, inside->at + ETHER_ADDRESSES));
	else
		frame_relink(frame, buffer, inside->at, inside->ether_type);
	packet_note_cut(frame);
}

const char *unwrap(struct frame *frame, struct frame_buffer *buffer)
{
	const struct packet p = packet_read(frame, true);
	const bool extended = p.extensions > (p.ether_type == ETHER_IPV4 ? 0 : EXTENSIONS_MAX);
	struct inside inside;

	if (p.fragment_offset)
		return NULL;
	if (p.tags > VLAN_TAGS_MAX) {
		inside = (struct inside){ "vlan", p.at, p.ether_type };
	} else if (!p.payload_at) {
		inside = open_link(frame, &p);
	} else if (extended && !p.is_fragment && p.payload_at <= frame->len) {
		strip_extensions(frame, buffer, &p);
		return p.authenticated ? "ah" : "extension-headers";
	} else {
		inside = p.protocol == PROTO_UDP ?
				 open_udp(frame, p.payload_at) :
				 open_kind(protocols, p.protocol, frame, p.payload_at);
	}
	if (inside.name &&
	    inside.at + (inside.ether_type == ETHER_BRIDGED ? ETHER_HEADER : 0) > frame->len)
		inside = opaque_kind(inside.truncated || frame->copier == CUT_MIRROR ?
					     "headers that the mirror has cut short" :
					     "a tunnel or tag that is cut short");
	if (inside.opaque)
		frame_give_up(frame, inside.opaque);
	if (!inside.name)
		return NULL;
	if (p.payload_at) {
		frame->len = min_u32(frame->len, p.end);
		frame->wire_len = min_u32(frame->wire_len, p.end);
	}
	if (inside.mirrored || p.is_fragment)
		frame->copier = p.is_fragment && !inside.truncated ? CUT_FRAGMENT : CUT_MIRROR;
	enter(frame, buffer, &inside);
	return inside.name;
}
