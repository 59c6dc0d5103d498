/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The link types of capture files. */
#ifndef LCAF_CAPTURE_LINK_H
#define LCAF_CAPTURE_LINK_H

#include "capture/frame.h"

/* As files number them. */
enum link_type {
	LINK_NULL = 0,
	LINK_ETHERNET = 1,
	LINK_PPP = 9,
	LINK_RAW_BSD = 12,
	LINK_PPP_HDLC = 50,
	LINK_PPPOE = 51,
	LINK_RAW = 101,
	LINK_CISCO_HDLC = 104,
	LINK_FRAME_RELAY = 107,
	LINK_LOOP = 108,
	LINK_COOKED = 113,
	LINK_ERF = 197,
	LINK_IPV4 = 228,
	LINK_IPV6 = 229,
	LINK_NFLOG = 239,
	LINK_COOKED_2 = 276,
};

#define ETHER_MPLS 0x8847
#define ETHER_MPLS_MULTICAST 0x8848
#define ETHER_PPPOE 0x8864
#define ETHER_BRIDGED 0x6558 /* a whole Ethernet frame follows */

bool link_is_known(__u32 link);

/* Makes a frame of the type @link an Ethernet frame, or else an opaque one. */
void link_to_ethernet(struct frame *frame, struct frame_buffer *buffer, __u32 link);

/* The same for a PPP packet, whose protocol field is at @at. */
void ppp_to_ethernet(struct frame *frame, struct frame_buffer *buffer, __u32 at);

#endif
