// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "capture/packet.h"

#include <string.h>

#define EXTENSION_MIN 8

__u32 ether_type_by_version(const struct frame *frame, __u32 at)
{
	const __u32 version = frame_u8(frame, at) >> 4;

	return version == 4 ? ETHER_IPV4 : version == 6 ? ETHER_IPV6 : 0;
}

static void read_ipv4(struct packet *p, const struct frame *frame)
{
	const __u8 *ip = frame->bytes + p->at;

	p->payload_at = p->at + (ip[0] & 0xfU) * 4;
	p->end = be16(ip + 2) ? p->at + be16(ip + 2) : frame->wire_len;
	p->protocol = ip[9];
	p->fragment_id = be16(ip + 4);
	p->fragment_offset = 8U * (be16(ip + 6) & IPV4_FRAGMENT_OFFSET);
	p->more_fragments = be16(ip + 6) & IPV4_MORE_FRAGMENTS;
	p->is_fragment = p->more_fragments || p->fragment_offset;
}

static void read_ipv6(struct packet *p, const struct frame *frame)
{
	const __u8 *ip = frame->bytes + p->at;

	p->payload_at = p->at + IPV6_HEADER;
	p->end = be16(ip + 4) ? p->payload_at + be16(ip + 4) : frame->wire_len;
	p->protocol = ip[6];
}

static bool read_extension(struct packet *p, const struct frame *frame)
{
	const __u8 *header = frame->bytes + p->payload_at;

	if (p->payload_at + EXTENSION_MIN > min_u32(p->end, frame->len) ||
	    !(p->ether_type == ETHER_IPV6 ? is_ipv6_extension(p->protocol) :
					    p->protocol == PROTO_AH))
		return false;
	p->payload_at += EXTENSION_MIN;
	if (p->protocol != PROTO_FRAGMENT) {
		p->payload_at += header[1] * (p->protocol == PROTO_AH ? 4U : 8U);
	} else if (be16(header + 2) & (IPV6_FRAGMENT_OFFSET | IPV6_MORE_FRAGMENTS)) {
		p->is_fragment = true;
		p->fragment_offset = be16(header + 2) & IPV6_FRAGMENT_OFFSET;
		p->more_fragments = be16(header + 2) & IPV6_MORE_FRAGMENTS;
		p->fragment_id = be32(header + 4);
	}
	p->authenticated |= p->protocol == PROTO_AH;
	p->protocol = header[0];
	p->extensions++;
	return true;
}

struct packet packet_read(const struct frame *frame, bool into_fragment)
{
	struct packet p = { .at = ETHER_HEADER }, link;

	for (; is_vlan(frame_u16(frame, p.at - 2)); p.at += VLAN_TAG)
		p.tags++;
	p.ether_type = frame_u16(frame, p.at - 2);
	link = p;
	if (!p.ether_type || p.ether_type != ether_type_by_version(frame, p.at) ||
	    p.at + (p.ether_type == ETHER_IPV4 ? IPV4_HEADER : IPV6_HEADER) > frame->len)
		return link;
	if (p.ether_type == ETHER_IPV4)
		read_ipv4(&p, frame);
	else
		read_ipv6(&p, frame);
	while ((!p.is_fragment || (into_fragment && !p.fragment_offset)) &&
	       read_extension(&p, frame))
		continue;
	return p.payload_at < p.at + IPV4_HEADER || p.payload_at > p.end ? link : p;
}

__u32 packet_write_headers(__u8 *end, const struct frame *frame, const struct packet *p, __u32 size)
{
	const __u32 header = p->ether_type == ETHER_IPV4 ? IPV4_HEADER : IPV6_HEADER;
	__u8 *ip = memmove(end - header, frame->bytes + p->at, header);

	memset(ip - ETHER_HEADER, 0, ETHER_ADDRESSES);
	put16(ip - 2, p->ether_type);
	if (p->ether_type == ETHER_IPV4) {
		ip[0] = 0x45;
		put16(ip + 2, header + size);
		put16(ip + 6, 0);
		ip[9] = (__u8)p->protocol;
	} else {
		put16(ip + 4, size);
		ip[6] = (__u8)p->protocol;
	}
	return ETHER_HEADER + header;
}

void packet_note_cut(struct frame *frame)
{
	const struct packet p = packet_read(frame, false);
	const bool ip = p.ether_type == ETHER_IPV4 || p.ether_type == ETHER_IPV6;
	const __u32 end = ip && !p.payload_at ? p.at + IPV6_HEADER : p.end;

	if (frame->copier == CUT_SNAP_LENGTH || end <= frame->wire_len)
		return;
	frame->wire_len = end;
	frame->cut = frame->copier;
}
