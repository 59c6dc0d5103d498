// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "util/text.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "util/vector.h"

static const struct {
	char letter;
	__u64 seconds;
} units[] = { { 'd', 86400 }, { 'h', 3600 }, { 'm', 60 }, { 's', 1 } };

struct text text_format(const char *format, ...)
{
	struct text text;
	va_list args;

	va_start(args, format);
	vsnprintf(text.s, sizeof(text.s), format, args);
	va_end(args);
	return text;
}

/* inet_ntop() goes through sprintf() for these, which would be a third of `decode`'s time. */
static void format_ipv4(char *to, const __u8 *bytes)
{
	for (int i = 0; i < 4; i++) {
		if (bytes[i] >= 100)
			*to++ = (char)('0' + bytes[i] / 100);
		if (bytes[i] >= 10)
			*to++ = (char)('0' + bytes[i] / 10 % 10);
		*to++ = (char)('0' + bytes[i] % 10);
		*to++ = i < 3 ? '.' : '\0';
	}
}

struct text text_address(enum lisp_afi afi, const __u8 *bytes)
{
	struct text text;

	switch (afi) {
	case AFI_IPV4:
		format_ipv4(text.s, bytes);
		return text;
	case AFI_IPV6:
		inet_ntop(AF_INET6, bytes, text.s, sizeof(text.s));
		return text;
	case AFI_MAC:
	case AFI_MAC48:
		return text_format("%02x:%02x:%02x:%02x:%02x:%02x", bytes[0], bytes[1], bytes[2],
				   bytes[3], bytes[4], bytes[5]);
	case AFI_E164:
		return text_format("+%llx", be64(bytes));
	default:
		return text_format("none");
	}
}

struct text text_ip(const struct lisp_ip *ip)
{
	return text_address(ip->afi, ip->bytes);
}

struct text text_prefix(const struct prefix *prefix)
{
	return text_format("%s/%u", text_ip(&prefix->ip).s, prefix->len);
}

struct text text_oui(__u32 oui)
{
	return text_format("%02x:%02x:%02x", oui >> 16, oui >> 8 & 0xff, oui & 0xff);
}

struct text text_instances(__u32 first, __u32 last)
{
	return first == last ? text_format("%u", first) : text_format("%u-%u", first, last);
}

struct text text_age(__u64 ns)
{
	const __u64 seconds = ns / NSEC_PER_SEC;

	for (size_t i = 0; i + 1 < ARRAY_SIZE(units); i++)
		if (seconds >= units[i].seconds)
			return text_format("%llu%c%02llu%c", seconds / units[i].seconds,
					   units[i].letter,
					   seconds % units[i].seconds / units[i + 1].seconds,
					   units[i + 1].letter);
	return text_format("%llus", seconds);
}

struct text text_time(__u64 epoch_ns)
{
	const time_t seconds = (time_t)(epoch_ns / NSEC_PER_SEC);
	char date[32];
	struct tm tm;

	strftime(date, sizeof(date), "%FT%T", gmtime_r(&seconds, &tm));
	return text_format("%s.%06lluZ", date, epoch_ns % NSEC_PER_SEC / 1000);
}

__u32 utf8_next(const char *bytes, size_t size, size_t *used)
{
	static const __u32 least[] = { 0, 0, 0x80, 0x800, 0x10000 };
	const __u8 first = (__u8)bytes[0];
	const size_t length = first >= 0xf0 ? 4 : first >= 0xe0 ? 3 : 2;
	__u32 point = first & (0x7fU >> length);

	*used = 1;
	if (first < 0x80)
		return first;
	if (first < 0xc0 || first >= 0xf8 || length > size)
		return UTF8_INVALID;
	for (size_t i = 1; i < length; i++) {
		if (((__u8)bytes[i] & 0xc0) != 0x80)
			return UTF8_INVALID;
		point = point << 6 | ((__u8)bytes[i] & 0x3f);
	}
	if (point < least[length] || point >= UTF8_INVALID || (point >= 0xd800 && point < 0xe000))
		return UTF8_INVALID;
	*used = length;
	return point;
}

size_t text_escape(char *to, const char *bytes, size_t size, bool from_wire)
{
	static const char digits[] = "0123456789abcdef";
	const char *start = to;

	for (size_t i = 0, used; i < size; i += used) {
		const __u32 point = utf8_next(bytes + i, size - i, &used);

		if (from_wire && point == '\\') {
			to = mempcpy(to, "\\\\", 2);
		} else if (point >= ' ' && point < 0x7f) {
			*to++ = bytes[i];
		} else if (!from_wire && point >= 0xa0 && point != UTF8_INVALID) {
			to = mempcpy(to, bytes + i, used);
		} else {
			to = mempcpy(to,
				     (const char[]){ '\\', 'x', digits[(__u8)bytes[i] >> 4],
						     digits[bytes[i] & 0xf] },
				     4);
			used = 1;
		}
	}
	return (size_t)(to - start);
}

void text_print(FILE *out, const char *bytes, size_t size, bool from_wire)
{
	char few[1024],
		*escaped = ESCAPED_MAX(size) > sizeof(few) ? zalloc(ESCAPED_MAX(size), 1) : few;

	fwrite_unlocked(escaped, 1, text_escape(escaped, bytes, size, from_wire), out);
	if (escaped != few)
		free(escaped);
}

/* Reads the digits at *@text, and moves past them and any spaces. */
static bool take_number(const char **text, __u64 max, __u64 *number)
{
	const char *start = *text;

	for (*number = 0; **text >= '0' && **text <= '9'; ++*text) {
		const __u64 digit = (__u64)(**text - '0');

		if (digit > max || *number > (max - digit) / 10)
			return false;
		*number = *number * 10 + digit;
	}
	if (*text == start)
		return false;
	*text += strspn(*text, " ");
	return true;
}

bool parse_number(const char *text, __u64 max, __u64 *number)
{
	return take_number(&text, max, number) && !*text;
}

bool parse_instances(const char *text, __u32 *first, __u32 *last)
{
	__u64 low, high;

	if (!take_number(&text, UINT32_MAX, &low))
		return false;
	high = low;
	if (*text &&
	    (*text != '-' || !parse_number(text + 1 + strspn(text + 1, " "), UINT32_MAX, &high)))
		return false;
	*first = (__u32)low;
	*last = (__u32)high;
	return low <= high;
}

bool parse_duration(const char *text, __u64 *ns)
{
	__u64 count;

	if (!take_number(&text, UINT32_MAX, &count) || (text[0] && text[1]))
		return false;
	for (size_t i = 0; i < ARRAY_SIZE(units); i++)
		if (units[i].letter == (*text ? *text : 's'))
			return !__builtin_mul_overflow(count, units[i].seconds * NSEC_PER_SEC, ns);
	return false;
}

bool parse_size(const char *text, __u64 *bytes)
{
	static const char letters[] = "kmgt";
	const char *unit;

	if (!take_number(&text, 1U << 20, bytes) || !*text)
		return false;
	unit = strchr(letters, *text | 0x20);
	if (!unit || (text[1] && strcasecmp(text + 1, "b") != 0 && strcasecmp(text + 1, "ib") != 0))
		return false;
	*bytes <<= 10 * (unit - letters + 1);
	return true;
}

bool parse_prefix(const char *text, struct prefix *prefix)
{
	const size_t length = strcspn(text, "/");
	const bool ipv6 = memchr(text, ':', length);
	__u64 len = ipv6 ? 128 : 32;
	char address[INET6_ADDRSTRLEN] = "";

	*prefix = (struct prefix){ .ip.afi = ipv6 ? AFI_IPV6 : AFI_IPV4 };
	if (length >= sizeof(address) ||
	    (text[length] && !parse_number(text + length + 1, len, &len)))
		return false;
	memcpy(address, text, length);
	prefix->len = (__u8)len;
	return inet_pton(ipv6 ? AF_INET6 : AF_INET, address, prefix->ip.bytes) == 1;
}

bool parse_mac(const char *text, __u8 mac[6])
{
	const char *first = strpbrk(text, ":-.");
	const size_t group = first ? (size_t)(first - text) : 12;
	char digits[3] = "";

	if (group != 2 && group != 4 && group != 6 && first)
		return false;
	for (size_t i = 0; i < 12; i++) {
		if (first && i && i % group == 0 && *text++ != *first)
			return false;
		if (!isxdigit((unsigned char)*text))
			return false;
		digits[i % 2] = *text++;
		mac[i / 2] = (__u8)strtoul(digits, NULL, 16);
	}
	return !*text;
}

struct prefix prefix_network(const struct prefix *prefix)
{
	struct prefix network = *prefix;

	for (__u32 i = prefix->len / 8; i < sizeof(network.ip.bytes); i++)
		network.ip.bytes[i] &=
			(__u8)(i == prefix->len / 8U ? 0xff00 >> prefix->len % 8 : 0);
	return network;
}

bool prefix_contains(const struct prefix *prefix, const struct lisp_ip *ip)
{
	const struct prefix ours = prefix_network(prefix);
	const struct prefix theirs = prefix_network(&(struct prefix){ *ip, prefix->len });

	return !ip_compare(&ours.ip, &theirs.ip);
}

int ip_compare(const struct lisp_ip *a, const struct lisp_ip *b)
{
	return a->afi != b->afi ? ORDER(a->afi, b->afi) :
				  memcmp(a->bytes, b->bytes, sizeof(a->bytes));
}

int ip_order(const void *a, const void *b)
{
	return ip_compare(a, b);
}
