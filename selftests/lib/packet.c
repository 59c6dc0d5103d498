// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "lib/packet.h"

#include <arpa/inet.h>
#include <assert.h>
#include <stdbool.h>
#include <string.h>

#include "util/vector.h"

static VECTOR(void *) allocations;

static __u8 *allocate(size_t size)
{
	return *vector_add(&allocations) = zalloc(size, 1);
}

void packets_free(void)
{
	while (allocations.count)
		free(allocations.at[--allocations.count]);
}

struct bytes join(const struct bytes *parts)
{
	size_t size = 0;
	__u8 *whole, *next;

	for (const struct bytes *part = parts; part->at; part++)
		size += part->size;
	next = whole = allocate(size);
	for (const struct bytes *part = parts; part->at; part++)
		next = mempcpy(next, part->at, part->size);
	return (struct bytes){ whole, size };
}

struct bytes raw(const void *bytes, size_t size)
{
	return cat((struct bytes){ bytes, size });
}

struct bytes hex(const char *digits)
{
	__u8 *bytes = allocate(strlen(digits));
	size_t size = 0;

	for (; *(digits += strspn(digits, " :")); digits += 2)
		bytes[size++] =
			(__u8)strtoul((const char[]){ digits[0], digits[1], '\0' }, NULL, 16);
	return (struct bytes){ bytes, size };
}

struct bytes ascii(const char *text)
{
	return raw(text, strlen(text));
}

struct bytes u32(__u32 value)
{
	const __u32 wire = htonl(value);

	return raw(&wire, sizeof(wire));
}

struct bytes u16(__u32 value)
{
	return tail(u32(value), 2);
}

struct bytes u8(__u32 value)
{
	return tail(u32(value), 3);
}

struct bytes repeat(struct bytes part, size_t times)
{
	__u8 *whole = allocate(part.size * times);

	for (size_t i = 0; i < times; i++)
		memcpy(whole + i * part.size, part.at, part.size);
	return (struct bytes){ whole, part.size * times };
}

struct bytes head(struct bytes whole, size_t size)
{
	assert(size <= whole.size);
	return (struct bytes){ whole.at, size };
}

struct bytes tail(struct bytes whole, size_t from)
{
	assert(from <= whole.size);
	return (struct bytes){ whole.at + from, whole.size - from };
}

struct bytes chop(struct bytes whole, size_t size)
{
	return head(whole, whole.size - size);
}

struct bytes patch(struct bytes whole, size_t at, struct bytes part)
{
	return cat(head(whole, at), part, tail(whole, at + part.size));
}

static bool is_ipv6(const char *text)
{
	return strchr(text, ':');
}

static struct bytes bare_ip(const char *text)
{
	__u8 bytes[16];

	if (inet_pton(is_ipv6(text) ? AF_INET6 : AF_INET, text, bytes) != 1)
		abort();
	return raw(bytes, is_ipv6(text) ? 16 : 4);
}

struct bytes ip(const char *text)
{
	return cat(u16(is_ipv6(text) ? 2 : 1), bare_ip(text));
}

static struct bytes size16(struct bytes of, size_t more)
{
	return u16((__u32)(of.size + more));
}

struct bytes lcaf_around(__u32 type, __u32 rsvd2, struct bytes body)
{
	return cat(u16(16387), u16(0), u8(type), u8(rsvd2), size16(body, 0), body);
}

struct bytes lcaf_00_around(__u32 type, struct bytes body)
{
	return cat(u16(16387), u8(type), u8((__u32)body.size + 4), body);
}

struct bytes json_model(struct bytes text, struct bytes address)
{
	return lcaf(14, size16(text, 0), text, address);
}

static __u32 count_of(const struct bytes *parts)
{
	__u32 count = 0;

	while (parts[count].at)
		count++;
	return count;
}

struct bytes record_of(struct bytes eid, __u32 mask_len, const struct bytes *locators)
{
	struct bytes record =
		cat(u32(1440), u8(count_of(locators)), u8(mask_len), u16(0x1000), u16(0), eid);

	for (; locators->at; locators++)
		record = cat(record, hex("01 64 ff 00 0001"), *locators);
	return record;
}

struct bytes message_of_records(__u32 word, struct bytes preamble, const struct bytes *records)
{
	return cat(u32(word | count_of(records)), hex("0102030405060708"), preamble, join(records));
}

struct bytes authentication(size_t size)
{
	return cat(u8(0), u8(1), u16((__u32)size), repeat(u8(0xa5), size));
}

struct bytes info(__u32 word, struct bytes eid, __u32 mask_len, struct bytes address)
{
	return cat(u32(word), hex("0102030405060708"), authentication(0), u32(60),
		   query(eid, mask_len), address);
}

struct bytes flagged(struct bytes message, __u32 flags)
{
	__u32 word;

	memcpy(&word, message.at, sizeof(word));
	return patch(message, 0, u32(ntohl(word) | flags));
}

static __u32 checksum(struct bytes bytes)
{
	__u32 sum = 0;

	for (size_t i = 0; i < bytes.size; i++)
		sum += i % 2 ? bytes.at[i] : (__u32)bytes.at[i] << 8;
	while (sum >> 16)
		sum = (sum & 0xffff) + (sum >> 16);
	return sum == 0xffff ? sum : ~sum & 0xffff;
}

static struct bytes both_ends(const char *sender)
{
	return cat(bare_ip(sender), bare_ip(is_ipv6(sender) ? RECEIVER_IPV6 : RECEIVER_IPV4));
}

struct bytes ipv4_packet(const char *sender, __u32 id_and_fragment, __u32 protocol,
			 struct bytes options, struct bytes payload)
{
	const struct bytes header =
		cat(u8(0x45 + (__u32)options.size / 4), u8(0), size16(payload, 20 + options.size),
		    u32(id_and_fragment), u8(64), u8(protocol), u16(0), both_ends(sender), options);

	return cat(patch(header, 10, u16(checksum(header))), payload);
}

struct bytes ip_packet(const char *sender, __u32 protocol, struct bytes payload)
{
	if (is_ipv6(sender))
		return cat(u32(0x60000000), size16(payload, 0), u8(protocol), u8(64),
			   both_ends(sender), payload);
	return ipv4_packet(sender, 0x10000, protocol, NOTHING, payload);
}

struct bytes udp(const char *sender, __u32 source_port, __u32 destination_port,
		 struct bytes payload)
{
	const struct bytes whole =
		cat(u16(source_port), u16(destination_port), size16(payload, 8), u16(0), payload);

	return patch(whole, 6,
		     u16(checksum(cat(both_ends(sender), u16(17), size16(whole, 0), whole))));
}

struct bytes tcp(struct tcp_header h, struct bytes payload)
{
	const __u32 port = h.port ? h.port : 50000;
	const struct bytes whole = cat(
		h.from_server ? cat(u16(4342), u16(port)) : cat(u16(port), u16(4342)), u32(h.seq),
		u32(1), u8((5 + (__u32)h.options / 4) << 4), u8(h.flags ? h.flags : ACK),
		u16(65535), u32(0), repeat(u8(1), h.options), payload);

	return patch(whole, 16,
		     u16(checksum(cat(both_ends(h.router ? h.router : SENDER), u16(6),
				      size16(whole, 0), whole))));
}

/* No checksum depends on the order of the two addresses. */
struct bytes tcp_frame(struct tcp_header h, struct bytes payload)
{
	const char *router = h.router ? h.router : SENDER;
	const struct bytes packet = ip_packet(router, 6, tcp(h, payload)), ends = both_ends(router);

	if (!h.from_server)
		return ethernet(packet);
	return ethernet(patch(packet, is_ipv6(router) ? 8 : 12,
			      cat(tail(ends, ends.size / 2), head(ends, ends.size / 2))));
}

struct bytes framed(__u32 type, __u32 id, struct bytes data)
{
	return cat(u16(type), size16(data, 12), u32(id), data, u32(0x9facade9));
}

struct bytes ethernet(struct bytes packet)
{
	return cat(hex("020000000002 020000000001"), u16(packet.at[0] >> 4 == 6 ? 0x86dd : 0x0800),
		   packet);
}

struct bytes tagged(__u32 tag_type, struct bytes frame)
{
	return cat(head(frame, 12), u16(tag_type), u16(10), tail(frame, 12));
}

struct bytes first_fragment(const char *sender, struct bytes message, size_t size)
{
	const struct bytes start = head(udp(sender, 50000, 4342, message), size);

	if (is_ipv6(sender))
		return ethernet(ip_packet(sender, 44, cat(u8(17), u8(0), u16(1), u32(7), start)));
	return ethernet(ipv4_packet(sender, 0x12000, 17, NOTHING, start));
}
