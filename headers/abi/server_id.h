/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The 32 bits that stand for a Map-Server in a session's key and in a row. */
#ifndef LCAF_ABI_SERVER_ID_H
#define LCAF_ABI_SERVER_ID_H

#include "base/outcome.h"

static __always_inline bool ip_equals(const struct lisp_ip *a, const struct lisp_ip *b)
{
	const wire64 *x = (const wire64 *)a->bytes, *y = (const wire64 *)b->bytes;

	return !opaque((x[0] ^ y[0]) | (x[1] ^ y[1]) | (__u64)(a->afi ^ b->afi));
}

static __always_inline __u64 hash_address(const __u8 *bytes)
{
	const wire64 *words = (const wire64 *)bytes;

	return hash_word(hash_word(0, words[0]), words[1]) * GOLDEN_RATIO;
}

/* This is quicker than hash_address(), and collides more easily. */
static __always_inline __u64 fold_address(const __u8 *bytes)
{
	return ((const wire64 *)bytes)[0] ^ ((const wire64 *)bytes)[1];
}

/* An IPv4 address stands for itself, and an IPv6 address is hashed. */
static __always_inline __u32 server_id(enum lisp_afi afi, const __u8 *bytes)
{
	return likely(afi == AFI_IPV4) ? *(const wire32 *)bytes :
					 (__u32)(hash_address(bytes) >> 32);
}

/*
 * Releases up to 1.2.0 took the exclusive or of the words, which is the same for 2001:db8:0:1::1
 * and 2001:db8:0:2::2. What they have stored under it stays in use until it is replaced.
 */
static __always_inline __u32 former_server_id(enum lisp_afi afi, const __u8 *bytes)
{
	const wire32 *words = (const wire32 *)bytes;

	return likely(afi == AFI_IPV4) ? words[0] : words[0] ^ words[1] ^ words[2] ^ words[3];
}

#endif
