// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "campus/wire.h"

#include <string.h>

static __u8 *put(__u8 *at, __u64 value, size_t size)
{
	while (size--)
		*at++ = (__u8)(size < 8 ? value >> 8 * size : 0);
	return at;
}

/* Every seventh is in 2001:db8::/32, and the others in 198.18.0.0/15. */
struct lisp_ip router_address(__u32 router)
{
	struct lisp_ip ip = { .afi = router % 7 == 6 ? 2 : 1 };

	if (ip.afi == 1)
		put(ip.bytes, 0xc6120000 + router, 4);
	else
		put(put(ip.bytes, 0x20010db8, 4), router, 12);
	return ip;
}

__u32 router_of(const struct lisp_ip *address)
{
	return be16(address->bytes + (address->afi == 1 ? 2 : 14));
}

/* In instance 4099: a MAC, an IPv6 or IPv4 address, or a name. */
static __u8 *put_eid(__u8 *at, __u32 host, __u8 *mask_len)
{
	__u8 *body = put(put(at, 16387, 2), 0x0200, 4) + 2,
	     *end = put(body, 4099 + (host == WIRE_FOREIGN_HOST), 4);

	if (host == WIRE_DEFAULT_ROUTE)
		end = put(put(end, 1, 2), 0, 4);
	else if (host_is_wireless(host))
		end = put(put(put(end, 6, 2), 0x0200, 2), host, 4);
	else if (host % 5 == 3)
		end = put(put(put(end, 2, 2), 0xfd00, 2), host, 14);
	else if (host % 50 == 2)
		end = put(end, 17, 2) + 1 + sprintf((char *)end + 2, "h%u", host);
	else
		end = put(put(end, 1, 2), 0x0a000000 + host, 4);
	*mask_len = host_is_wireless(host) ? 48 : host % 5 == 3 ? 128 : 32;
	if (host == WIRE_DEFAULT_ROUTE)
		*mask_len = 0;
	put(body - 2, (size_t)(end - body), 2);
	return end;
}

__u32 host_of(const struct lcaf_addr *eid)
{
	if (eid->afi == 17)
		return (__u32)strtoul((const char *)eid->bytes + 1, NULL, 10);
	return be32(eid->bytes + eid->length - 4) & 0xffffff;
}

static __u8 *put_record(__u8 *at, struct record record)
{
	__u8 *header = at;

	at = put(put(put(at, record.locator ? 1440 : 0, 4), record.locator != 0, 1), 0x10000000, 5);
	at = put_eid(at, record.host, header + 5);
	return record.locator ? put(put(put(at, 0x0164ff000005, 6), 1, 2), record.locator, 4) : at;
}

__u32 locator_of(const struct lcaf_locator *locator)
{
	return be32(locator->address.bytes);
}

static __u8 *put_signed(__u8 *at, __u32 word, __u64 nonce, const struct record *records,
			size_t count)
{
	at = put(put(put(put(at, word + count, 4), nonce, 8), 0x00010014, 4), 0, 20);
	for (size_t i = 0; i < count; i++)
		at = put_record(at, records[i]);
	return at;
}

void wire_register(struct message *to, __u64 nonce, const struct record *records, size_t count)
{
	to->size = (size_t)(put_signed(to->bytes, 0x38000100, nonce, records, count) - to->bytes);
}

void wire_notify(struct message *to, __u64 nonce, const struct record *records, size_t count)
{
	to->size = (size_t)(put_signed(to->bytes, 0x40000000, nonce, records, count) - to->bytes);
}

void wire_request(struct message *to, __u64 nonce, const struct lisp_ip *itr, __u32 host)
{
	const size_t length = itr->afi == 1 ? 4 : 16;
	__u8 *ip = put(to->bytes, 0x80000000, 4), *udp = put(ip, 0, 20);
	__u8 *at = put(put(put(put(udp + 8, 0x10000001, 4), nonce, 8), 0, 2), itr->afi, 2);

	memcpy(at, itr->bytes, length);
	at = put_eid(put(at + length, 0, 2), host, at + length + 1);
	put(put(ip, 0x45000000 + (size_t)(at - ip), 4), 0x4011, 6);
	put(put(put(put(udp, 4342, 2), 4342, 2), (size_t)(at - udp), 2), 1, 2);
	to->size = (size_t)(at - to->bytes);
}

void wire_reply(struct message *to, __u64 nonce, struct record record)
{
	to->size = (size_t)(put_record(put(put(to->bytes, 0x20000001, 4), nonce, 8), record) -
			    to->bytes);
}

static size_t finish_framed(__u8 *start, __u32 type, __u8 *end)
{
	const size_t size = (size_t)(put(end, 0x9facade9, 4) - start);

	put(put(put(start, type, 2), size, 2), 0, 4);
	return size;
}

size_t wire_registration(__u8 *to, struct record record, bool of_controller)
{
	if (!of_controller)
		return finish_framed(to, 17, put_signed(to + 8, 0x38000100, 7, &record, 1));
	return finish_framed(to, 31,
			     put_record(put(put(to + 8, 0x8000000000020020, 8), 0, 32), record));
}

size_t wire_unknown(__u8 *to, __u32 type, size_t size)
{
	return finish_framed(to, type, put(to + 8, 0, size));
}

size_t wire_answer(__u8 *to, __u32 host, bool rejected)
{
	__u8 *mask_len = rejected ? put(to + 8, 0x010000, 3) : to + 8;

	return finish_framed(to, rejected ? 19 : 18, put_eid(mask_len + 1, host, mask_len));
}

static size_t ip_header_size(const struct device *router)
{
	return router->address.afi == 1 ? 20 : 40;
}

/* Writes the headers in front of @size bytes of @protocol. No checksum is read. */
static size_t finish_frame(__u8 *to, const struct device *router, __u32 server, bool from_server,
			   __u8 protocol, size_t size)
{
	const size_t length = router->address.afi == 1 ? 4 : 16;
	__u8 *at = put(put(to, 0, 12), length == 4 ? 0x0800 : 0x86dd, 2);

	if (length == 4)
		at = put(put(put(put(at, 0x45000000 + 20 + size, 4), 0, 4), 0x4000 + protocol, 2),
			 0, 2);
	else
		at = put(put(put(put(at, 0x60000000, 4), size, 2), protocol, 1), 64, 1);
	memcpy(at + from_server * length, router->address.bytes, length);
	at += !from_server * length;
	/* Over IPv6, the exclusive or of the four words is the same for both servers. */
	put(length == 4 ? at : put(put(at, 0x20010db8000100fd + server, 8), 0, 4),
	    0xc00002fd + server, 4);
	return 14 + ip_header_size(router) + size;
}

__u32 server_of_address(const struct lisp_ip *address)
{
	return address->bytes[address->afi == 1 ? 3 : 15] - 0xfdU;
}

size_t wire_datagram(__u8 *to, const struct device *router, __u32 server, bool from_server,
		     const struct message *message)
{
	const size_t size = 8 + message->size;

	memcpy(put(put(put(put(to + 14 + ip_header_size(router), 4342, 2), 4342, 2), size, 2), 1,
		   2),
	       message->bytes, message->size);
	return finish_frame(to, router, server, from_server, 17, size);
}

size_t wire_segment(__u8 *to, const struct device *router, struct tcp_fields f, const __u8 *data,
		    size_t size)
{
	__u8 *at = put(put(to + 14 + ip_header_size(router), f.from_server ? 4342 : f.port, 2),
		       f.from_server ? f.port : 4342, 2);

	at = put(put(put(put(at, f.seq, 4), f.ack, 4), 0x5000 + f.flags, 2), 0xffff00000000, 6);
	if (size)
		memcpy(at, data, size);
	return finish_frame(to, router, f.server, f.from_server, 6, 20 + size);
}
