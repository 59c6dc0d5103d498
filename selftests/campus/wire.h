/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The campus's messages and frames. Like lib/packet.h it uses none of the product's constants. */
#ifndef LCAF_CAMPUS_WIRE_H
#define LCAF_CAMPUS_WIRE_H

#include "abi/registry.h"
#include "campus/campus.h"

#define WIRE_FRAME_MAX 1600
#define WIRE_MESSAGE_MAX 200 /* over TCP */

#define WIRE_DEFAULT_ROUTE 0xfffff0 /* In place of a host, this gives 0.0.0.0/0. */
#define WIRE_FOREIGN_HOST 0xfffff5  /* This host is in instance 4100. */

struct record {
	__u32 host, locator; /* locator 0 withdraws */
};

enum outcome {
	UNANSWERED,
	FOUND,
	NEGATIVE,
	FORWARDED,
};

struct message {
	size_t size; /* 0: none */
	__u8 bytes[WIRE_FRAME_MAX - 100];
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
size_t wire_unknown(__u8 *to, __u32 type, size_t size);
size_t wire_answer(__u8 *to, __u32 host, bool rejected);
size_t wire_datagram(__u8 *to, const struct device *router, __u32 server, bool from_server,
		     const struct message *message);
size_t wire_segment(__u8 *to, const struct device *router, struct tcp_fields fields,
		    const __u8 *data, size_t size);

void wire_register(struct message *to, __u64 nonce, const struct record *records, size_t count);
void wire_notify(struct message *to, __u64 nonce, const struct record *records, size_t count);
/* In an ECM. */
void wire_request(struct message *to, __u64 nonce, const struct lisp_ip *itr, __u32 host);
/* Without a locator, it is negative. */
void wire_reply(struct message *to, __u64 nonce, struct record record);

/* The way back, from a row. */
__u32 server_of_address(const struct lisp_ip *address);
__u32 router_of(const struct lisp_ip *address);
__u32 host_of(const struct lcaf_addr *eid);
__u32 locator_of(const struct lcaf_locator *locator);

#endif
