/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Builds packets the way the specifications draw them. It uses none of the product's constants, so
 * that a wrong number there cannot cancel out here.
 */
#ifndef LCAF_SELFTESTS_LIB_PACKET_H
#define LCAF_SELFTESTS_LIB_PACKET_H

#include <stdbool.h>
#include <stddef.h>
#include <linux/types.h>

/* Never changed once built, and good until packets_free(). */
struct bytes {
	const __u8 *at;
	size_t size;
};

#define NOTHING ((struct bytes){ (const __u8 *)"", 0 })
#define PARTS(...) ((const struct bytes[]){ __VA_ARGS__, { NULL, 0 } })

void packets_free(void);

struct bytes join(const struct bytes *parts);
#define cat(...) join(PARTS(__VA_ARGS__))
struct bytes raw(const void *bytes, size_t size);
struct bytes hex(const char *digits);
struct bytes ascii(const char *text);
struct bytes u8(__u32 value);
struct bytes u16(__u32 value);
struct bytes u32(__u32 value);
struct bytes repeat(struct bytes part, size_t times);
#define zeros(size) repeat(u8(0), size)
struct bytes patch(struct bytes whole, size_t at, struct bytes part);
struct bytes head(struct bytes whole, size_t size);
struct bytes tail(struct bytes whole, size_t from);
/* Without the last @size bytes. */
struct bytes chop(struct bytes whole, size_t size);

/* Addresses, each with its AFI. */
#define none() u16(0)
/* IPv4 or IPv6, by its notation. */
struct bytes ip(const char *text);
#define ipv4_number(number) cat(u16(1), u32(number))
#define mac(digits) cat(u16(6), hex(digits))
#define name(text) cat(u16(17), ascii(text), u8(0))

struct bytes lcaf_around(__u32 type, __u32 rsvd2, struct bytes body);
#define lcaf(type, ...) lcaf_around(type, 0, cat(__VA_ARGS__))
#define with_rsvd2(lcaf, value) patch(lcaf, 5, u8(value))
#define with_length(lcaf, value) patch(lcaf, 6, u16(value))
/* The header of draft-farinacci-lisp-lcaf-00. */
struct bytes lcaf_00_around(__u32 type, struct bytes body);
#define lcaf_00(type, ...) lcaf_00_around(type, cat(__VA_ARGS__))

#define null_body() lcaf(0, NOTHING)
#define list(...) lcaf(1, __VA_ARGS__)
#define iid(id, address) lcaf(2, u32(id), address)
#define iid_range(id, mask_len) with_rsvd2(iid(id, none()), mask_len)
#define asn(number, address) lcaf(3, u32(number), address)
#define ports(low, high) cat(u16(low), u16(high))
#define app_data(class, protocol, local, remote, address) \
	lcaf(4, u32((class) << 8 | (protocol)), local, remote, address)
#define angle(positive, degrees, minutes, seconds) \
	cat(u16((positive) << 15 | (degrees)), u8(minutes), u8(seconds))
#define geo(latitude, longitude, altitude, address) \
	lcaf(5, latitude, longitude, u32(altitude), address)
#define opaque_key(fields, wildcard, key) lcaf(6, u8((fields)-1), u16(wildcard), key)
#define nat(ms_port, etr_port, ...) lcaf(7, u16(ms_port), u16(etr_port), __VA_ARGS__)
#define nonce(value, address) lcaf(8, u32(value), address)
#define multicast(id, source, source_len, group, group_len) \
	lcaf(9, u32(id), u16(0), u8(source_len), u8(group_len), source, group)
#define hop(flags, address) cat(u16(flags), address)
#define elp(...) lcaf(10, __VA_ARGS__)
#define key_section(material) cat(u16(sizeof(material) - 1), ascii(material))
#define security_key(count, algorithm, revoked, ...) \
	lcaf(11, u8(count), u8(0), u8(algorithm), u8(revoked), __VA_ARGS__)
#define src_dst(source, source_len, destination, destination_len) \
	lcaf(12, u16(0), u8(source_len), u8(destination_len), source, destination)
#define level(value, address) cat(u32(value), address)
#define rle(...) lcaf(13, __VA_ARGS__)
struct bytes json_model(struct bytes text, struct bytes address);
#define key_value(key, value) lcaf(15, key, value)
#define encap(formats, address) lcaf(16, u32(formats), address)
#define service_path(path, index) lcaf(17, u32((__u32)(path) << 8 | (index)))
#define vendor(oui, data) lcaf(255, u32(oui), data)

/* TTL 1440, authoritative. Each locator has priority 1 and weight 100, and is reachable. */
struct bytes record_of(struct bytes eid, __u32 mask_len, const struct bytes *locators);
#define record(eid, mask_len, ...) record_of(eid, mask_len, PARTS(__VA_ARGS__))
#define negative_record(eid, mask_len) record_of(eid, mask_len, &(const struct bytes){ NULL, 0 })

/* A header of this first word, with the count of @records, then @preamble and the records. */
struct bytes message_of_records(__u32 word, struct bytes preamble, const struct bytes *records);
struct bytes authentication(size_t size);
#define map_reply(...) message_of_records(0x20000000, NOTHING, PARTS(__VA_ARGS__))
#define map_register(...) message_of_records(0x30000000, authentication(20), PARTS(__VA_ARGS__))
#define map_notify(...) message_of_records(0x40000000, authentication(20), PARTS(__VA_ARGS__))
#define map_notify_ack(...) message_of_records(0x50000000, authentication(20), PARTS(__VA_ARGS__))
#define map_referral(...) message_of_records(0x60000000, NOTHING, PARTS(__VA_ARGS__))
#define query(eid, mask_len) cat(u8(0), u8(mask_len), eid)
#define map_request(source, itr_rloc, ...) \
	message_of_records(0x10000000, cat(source, itr_rloc), PARTS(__VA_ARGS__))
struct bytes info(__u32 word, struct bytes eid, __u32 mask_len, struct bytes address);
#define info_request(eid, mask_len) info(0x70000000, eid, mask_len, none())
#define info_reply(eid, mask_len, address) info(0x78000000, eid, mask_len, address)
/* Sets bits in the first word. */
struct bytes flagged(struct bytes message, __u32 flags);
#define ecm(message) cat(u32(0x80000000), datagram("192.0.2.77", 4342, 4342, message))
/* One group, with one joined source (RFC 7761 4.9.5), in an ECM. */
#define pim_in_ecm(sender)       \
	cat(u32(0x80000000),     \
	    ip_packet(           \
		    sender, 103, \
		    hex("2300 0000 0100c00002fe 0001 00d2 01000020e9fc0001 0001 0000 01000420c6336401")))

#define SENDER "192.0.2.1"
#define RECEIVER_IPV4 "192.0.2.254"
#define RECEIVER_IPV6 "2001:db8::fe"

/* An IP packet from @sender to the receiver of its family. Checksums are right. */
struct bytes ip_packet(const char *sender, __u32 protocol, struct bytes payload);
struct bytes ipv4_packet(const char *sender, __u32 id_and_fragment, __u32 protocol,
			 struct bytes options, struct bytes payload);
struct bytes udp(const char *sender, __u32 source_port, __u32 destination_port,
		 struct bytes payload);
#define datagram(sender, source_port, destination_port, payload) \
	ip_packet(sender, 17, udp(sender, source_port, destination_port, payload))
#define FIN 0x01
#define SYN 0x02
#define RST 0x04
#define ACK 0x10

/* Of the session between @router and the receiver of its family, at port 4342. */
struct tcp_header {
	__u32 seq;
	__u32 flags; /* ACK if none */
	bool from_server;
	const char *router; /* SENDER if none */
	__u32 port;	    /* 50000 if none */
	size_t options;	    /* bytes of them */
};

struct bytes tcp(struct tcp_header header, struct bytes payload);
struct bytes tcp_frame(struct tcp_header header, struct bytes payload);
#define segment(payload, ...) tcp_frame((struct tcp_header){ __VA_ARGS__ }, payload)
/* A message of the reliable transport. */
struct bytes framed(__u32 type, __u32 id, struct bytes data);

/* To 02:00:00:00:00:02, with the EtherType of the packet's version. */
struct bytes ethernet(struct bytes packet);
/* Adds an outer VLAN tag to a frame. */
struct bytes tagged(__u32 tag_type, struct bytes frame);
#define frame_from(sender, message) ethernet(datagram(sender, 50000, 4342, message))
#define frame_of(message) frame_from(SENDER, message)
/* The first fragment, with @size bytes of its IP payload, of a message from @sender. */
struct bytes first_fragment(const char *sender, struct bytes message, size_t size);

#endif
