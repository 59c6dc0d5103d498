// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "capture/link.h"

#include <pcap/pcap.h>
#include <pcap/sll.h>

#include "capture/packet.h"

#define HDLC_HEADER 4
#define PPP_ALL_STATIONS 0xff03
#define PPP_CONTROL_FROM 0x4000 /* protocols from here on carry no datagram */
#define NLPID_UI 0x03
#define NLPID_IPV4 0xcc
#define NLPID_IPV6 0x8e
#define NLPID_SNAP 0x0080 /* with its pad byte */
#define ERF_TYPE_AT 8
#define ERF_HEADER 16
#define ERF_EXTENDED 0x80 /* in the type, and in each extension header that another follows */
#define ERF_METADATA 27
#define NFLOG_HEADER 4
#define NFLOG_PAYLOAD 9

typedef void link_fn(struct frame *frame, struct frame_buffer *buffer);

static void read_ethernet(struct frame *frame, struct frame_buffer *buffer)
{
	frame->len = min_u32(frame->len, CAPTURE_FRAME_MAX);
}

static void read_ip_at(struct frame *frame, struct frame_buffer *buffer, __u32 at)
{
	frame_relink(frame, buffer, at, ether_type_by_version(frame, at) ?: ETHER_IPV4);
}

static void read_raw(struct frame *frame, struct frame_buffer *buffer)
{
	read_ip_at(frame, buffer, 0);
}

/* The family field differs between systems and byte orders; the packet does not. */
static void read_loopback(struct frame *frame, struct frame_buffer *buffer)
{
	read_ip_at(frame, buffer, 4);
}

static void read_cooked(struct frame *frame, struct frame_buffer *buffer)
{
	frame_relink(frame, buffer, SLL_HDR_LEN,
		     frame_u16(frame, offsetof(struct sll_header, sll_protocol)));
}

static void read_cooked_2(struct frame *frame, struct frame_buffer *buffer)
{
	frame_relink(frame, buffer, SLL2_HDR_LEN,
		     frame_u16(frame, offsetof(struct sll2_header, sll2_protocol)));
}

static void read_hdlc(struct frame *frame, struct frame_buffer *buffer)
{
	frame_relink(frame, buffer, HDLC_HEADER, frame_u16(frame, 2));
}

void ppp_to_ethernet(struct frame *frame, struct frame_buffer *buffer, __u32 at)
{
	static const __u16 protocols[][2] = { { 0x21, ETHER_IPV4 },
					      { 0x57, ETHER_IPV6 },
					      { 0x281, ETHER_MPLS },
					      { 0x283, ETHER_MPLS_MULTICAST } };
	const bool compressed = frame_u8(frame, at) & 1;
	const __u32 protocol = compressed ? frame_u8(frame, at) : frame_u16(frame, at);

	for (size_t i = 0; i < ARRAY_SIZE(protocols); i++)
		if (protocols[i][0] == protocol) {
			frame_relink(frame, buffer, at + (compressed ? 1 : 2), protocols[i][1]);
			return;
		}
	frame_give_up(frame, protocol < PPP_CONTROL_FROM ?
				     "PPP with another protocol, compression or multilink" :
				     NULL);
}

/* Type 50 may be Cisco HDLC too, which starts with 0x0f or 0x8f. */
static void read_ppp(struct frame *frame, struct frame_buffer *buffer)
{
	if ((frame_u16(frame, 0) & 0x7fff) == 0x0f00)
		read_hdlc(frame, buffer);
	else
		ppp_to_ethernet(frame, buffer, frame_u16(frame, 0) == PPP_ALL_STATIONS ? 2 : 0);
}

static void read_pppoe(struct frame *frame, struct frame_buffer *buffer)
{
	ppp_to_ethernet(frame, buffer, 6);
}

/* After the address comes RFC 2427's header, or Cisco's bare EtherType. */
static void read_frame_relay(struct frame *frame, struct frame_buffer *buffer)
{
	__u32 at = 2, nlpid;

	while (at < 4 && !(frame_u8(frame, at - 1) & 1))
		at++;
	nlpid = frame_u8(frame, at + 1);
	if (frame_u8(frame, at) != NLPID_UI)
		frame_relink(frame, buffer, at + 2, frame_u16(frame, at));
	else if (nlpid == NLPID_IPV4 || nlpid == NLPID_IPV6)
		read_ip_at(frame, buffer, at + 2);
	else if (frame_u16(frame, at + 1) == NLPID_SNAP && !frame_u16(frame, at + 4))
		frame_relink(frame, buffer, at + 8, frame_u16(frame, at + 6));
	else
		frame_give_up(frame, "Frame Relay with another protocol");
}

/*
 * Its attributes are in the byte order of the host that wrote them, which a type below 256 tells.
 */
static void read_nflog(struct frame *frame, struct frame_buffer *buffer)
{
	const bool big_endian = !frame_u8(frame, NFLOG_HEADER + 2);

	for (__u32 at = NFLOG_HEADER; at + 4 <= frame->len;) {
		const __u32 word = big_endian ? be32(frame->bytes + at) :
						__builtin_bswap32(be32(frame->bytes + at));
		const __u32 size = big_endian ? word >> 16 : word & 0xffff,
			    type = big_endian ? word & 0xffff : word >> 16;

		if (type == NFLOG_PAYLOAD) {
			frame->len = min_u32(frame->len, at + size);
			frame->wire_len = min_u32(frame->wire_len, at + size);
			frame->copier = CUT_NFLOG;
			read_ip_at(frame, buffer, at + 4);
			packet_note_cut(frame);
			return;
		}
		if (size < 4)
			break;
		at += (size + 3) & ~3U;
	}
	frame_give_up(frame, "NFLOG without the packet");
}

/* The record's own lengths count, since writers differ in what the file's include. */
static void read_erf(struct frame *frame, struct frame_buffer *buffer)
{
	const __u64 ethernet = BIT(2) | BIT(11) | BIT(16) | BIT(20), ip = BIT(22) | BIT(23);
	const __u32 type = frame_u8(frame, ERF_TYPE_AT) & ~(__u32)ERF_EXTENDED;
	const __u64 bit = type < 64 ? BIT(type) : 0;
	__u32 at = ERF_HEADER;

	for (__u32 last = ERF_TYPE_AT; frame_u8(frame, last) & ERF_EXTENDED; at += 8)
		last = at;
	at += bit & ethernet ? 2 : 0;
	frame->wire_len = at + frame_u16(frame, ERF_HEADER - 2);
	frame->len = min_u32(frame->len, frame->wire_len);
	if (bit & ethernet)
		frame_relink(frame, buffer, at + ETHER_HEADER,
			     frame_u16(frame, at + ETHER_ADDRESSES));
	else if (bit & ip)
		read_ip_at(frame, buffer, at);
	else
		frame_give_up(frame, type == ERF_METADATA ?
					     NULL :
					     "ERF that holds neither Ethernet nor IP");
}

static link_fn *reader_of(__u32 link)
{
	static const struct {
		enum link_type link;
		link_fn *read;
	} links[] = {
		{ LINK_ETHERNET, read_ethernet }, { LINK_COOKED, read_cooked },
		{ LINK_COOKED_2, read_cooked_2 }, { LINK_RAW, read_raw },
		{ LINK_RAW_BSD, read_raw },	  { LINK_IPV4, read_raw },
		{ LINK_IPV6, read_raw },	  { LINK_NULL, read_loopback },
		{ LINK_LOOP, read_loopback },	  { LINK_CISCO_HDLC, read_hdlc },
		{ LINK_PPP, read_ppp },		  { LINK_PPP_HDLC, read_ppp },
		{ LINK_PPPOE, read_pppoe },	  { LINK_FRAME_RELAY, read_frame_relay },
		{ LINK_NFLOG, read_nflog },	  { LINK_ERF, read_erf },
	};

	for (size_t i = 0; i < ARRAY_SIZE(links); i++)
		if (links[i].link == link)
			return links[i].read;
	return NULL;
}

bool link_is_known(__u32 link)
{
	return reader_of(link);
}

void link_to_ethernet(struct frame *frame, struct frame_buffer *buffer, __u32 link)
{
	link_fn *read = reader_of(link);

	if (read)
		read(frame, buffer);
	else
		frame_give_up(frame, pcap_datalink_val_to_description((int)link) ?:
					     "an unknown link type");
}
