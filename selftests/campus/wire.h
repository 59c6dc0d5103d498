/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The campus's messages and frames. Like lib/packet.h it uses none of the product's constants. */
#ifndef LCAF_CAMPUS_WIRE_H
#define LCAF_CAMPUS_WIRE_H

#include "campus/campus.h"
#include "registry.h"

#define WIRE_FRAME_MAX 1600
#define WIRE_MESSAGE_MAX 200 /* over TCP */

struct record {
	__u32 host, locator; /* locator 0 withdraws */
};

struct tcp_fields {
	__u32 server;
	bool from_server;
	__u16 port;
	__u32 seq, ack;
	__u8 flags;
};

struct lisp_ip router_address(__u32 router);

/* Each writes at @to, and returns the size. */
size_t wire_registration(__u8 *to, struct record record, bool of_controller);
size_t wire_answer(__u8 *to, __u32 host, bool rejected);
size_t wire_datagram(__u8 *to, const struct router *router, __u32 server,
		     const struct record *records, size_t count);
size_t wire_segment(__u8 *to, const struct router *router, struct tcp_fields fields,
		    const __u8 *data, size_t size);

/* The way back, from a row. */
__u32 router_of(const struct lisp_ip *address);
__u32 host_of(const struct lcaf_addr *eid);
__u32 locator_of(const struct lcaf_locator *locator);

#endif
