// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "lib/samples.h"

#define RECORDS_MAX 255
#define LOCATORS_MAX 255

struct sample sample_of_type(size_t index)
{
	const struct bytes a = ip("192.0.2.10"), b = ip("192.0.2.11");
	const struct sample samples[SAMPLE_TYPES] = {
		{ "null", null_body() },
		{ "afi-list", list(a, name("xtr-1")) },
		{ "iid", iid(200, a) },
		{ "asn", asn(64496, a) },
		{ "app-data", app_data(46, 17, ports(5060, 5061), ports(1024, 65535), a) },
		{ "geo", geo(angle(1, 52, 30, 0), angle(1, 13, 15, 0), 34, a) },
		{ "opaque-key", opaque_key(2, 1, hex("cafe f00d")) },
		{ "nat",
		  nat(4342, 61000, ip("203.0.113.9"), ip(RECEIVER_IPV4), ip("10.0.0.9"), b) },
		{ "nonce", nonce(0xabcdef, a) },
		{ "multicast", multicast(100, ip("198.51.100.0"), 24, ip("233.252.0.1"), 32) },
		{ "elp", elp(hop(1, a), hop(3, b)) },
		{ "security-key", security_key(1, 2, 0, key_section(SAMPLE_KEY), a) },
		{ "src-dst", src_dst(ip("198.51.100.0"), 24, ip("203.0.113.0"), 25) },
		{ "rle", rle(level(0, a), level(128, b)) },
		{ "json", json_model(ascii("{\"rack\":7}"), a) },
		{ "key-value", key_value(a, b) },
		{ "encap", encap(0x05, a) },
		{ "service-path", service_path(42, 255) },
		{ "vendor", vendor(0x00005e, hex("0102")) },
	};

	return samples[index % SAMPLE_TYPES];
}

struct bytes sample_register(__u32 first, __u32 records, __u32 locators)
{
	struct bytes each[RECORDS_MAX + 1] = { { NULL, 0 } },
					rlocs[LOCATORS_MAX + 1] = { { NULL, 0 } };

	for (__u32 i = 0; i < locators; i++)
		rlocs[i] = ipv4_number(0xc0000201 + i);
	for (__u32 i = 0; i < records; i++)
		each[i] = record_of(iid(100, ipv4_number(0x0a000000 + first + i)), 32, rlocs);
	return message_of_records(0x30000000, authentication(20), each);
}

struct bytes sample_malformed(void)
{
	return map_register(record(with_length(iid(100, ip("198.51.100.0")), 200), 24, ip(SENDER)));
}

struct bytes sample_client(void)
{
	return cat(record(iid(8188, mac("00005e005301")), 48, ip(SENDER)), u16(1), u16(34), u16(1),
		   u16(12), hex("c6336407"), u32(4099), u16(2), u16(6), u16(16), u16(3), u16(12),
		   zeros(8));
}
