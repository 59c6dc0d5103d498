/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Values in the notation that people use, both ways. */
#ifndef LCAF_USER_UTIL_TEXT_H
#define LCAF_USER_UTIL_TEXT_H

#include <stdint.h>
#include <stdio.h>

#include "base/outcome.h"
#include "util/clock.h"
#include "util/compiler.h"

#define UTF8_INVALID 0x110000U

/* A short string that is passed by value: text_ip(...).s lives to the end of the statement. */
struct text {
	char s[160];
};

struct prefix {
	struct lisp_ip ip;
	__u8 len;
};

__printf(1, 2) struct text text_format(const char *format, ...);
/* An address of a fixed size: IP, MAC or E.164. */
struct text text_address(enum lisp_afi afi, const __u8 *bytes);
struct text text_ip(const struct lisp_ip *ip);
struct text text_prefix(const struct prefix *prefix);
struct text text_oui(__u32 oui);
/* One instance, or the first and the last of a range. */
struct text text_instances(__u32 first, __u32 last);
struct text text_age(__u64 ns);
struct text text_time(__u64 epoch_ns);

static inline const char *plural(__u64 count)
{
	return count == 1 ? "" : "s";
}

/* The code point at the start of @size bytes, or UTF8_INVALID with *@used set to 1. */
__u32 utf8_next(const char *bytes, size_t size, size_t *used);

#define ESCAPED_MAX(size) (4 * (size))
/*
 * Writes @bytes so that no terminal acts on them. @from_wire escapes all but plain ASCII. Returns
 * how many it has written.
 */
size_t text_escape(char *to, const char *bytes, size_t size, bool from_wire);
/* Prints them so. */
void text_print(FILE *out, const char *bytes, size_t size, bool from_wire);

/* Decimal digits and nothing else. */
bool parse_number(const char *text, __u64 max, __u64 *number);
/* 100 or 100-199. */
bool parse_instances(const char *text, __u32 *first, __u32 *last);
/* 90, 90s, 5m, 2h or 7d. */
bool parse_duration(const char *text, __u64 *ns);
/* 500M or 2G, in powers of 1024; a B or iB may follow. */
bool parse_size(const char *text, __u64 *bytes);
/* An address alone is a prefix of full length. Host bits are kept. */
bool parse_prefix(const char *text, struct prefix *prefix);
/* 00:00:5e:00:53:01, 00-00-5E-00-53-01, 0000.5e00.5301, 00005e-005301 or 00005e005301. */
bool parse_mac(const char *text, __u8 mac[6]);

struct prefix prefix_network(const struct prefix *prefix);
bool prefix_contains(const struct prefix *prefix, const struct lisp_ip *ip);
int ip_compare(const struct lisp_ip *a, const struct lisp_ip *b);
/* The same for qsort() and bsearch(), of anything that starts with an address. */
int ip_order(const void *a, const void *b);

#endif
