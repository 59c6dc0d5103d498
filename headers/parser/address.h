/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The size of an address that is not an LCAF. */
#ifndef LCAF_PARSER_ADDRESS_H
#define LCAF_PARSER_ADDRESS_H

#include "walk.h"

/* Beyond any frame, so that no bounds check lets it through. */
#define SIZE_UNKNOWN 0x20000U

#define EACH_BYTE(value) (0x0101010101010101ULL * (value))

#define NAME_BLOCK 32

/* Not 0 exactly if some byte of @word is. */
static __always_inline __u64 zero_bytes(__u64 word)
{
	return (word - EACH_BYTE(1)) & ~word & EACH_BYTE(0x80);
}

static __always_inline bool block_has_zero(const struct walk *w, __u32 at)
{
	const wire64 *words = (const wire64 *)frame_at(w, at);

	return zero_bytes(words[0]) | zero_bytes(words[1]) | zero_bytes(words[2]) |
	       zero_bytes(words[3]);
}

/* How many bytes come before the first zero in a big-endian @word that has one. */
static __always_inline __u32 bytes_before_zero(__u64 word)
{
	/* The top bit of each byte that is zero, without carries between the bytes. */
	__u64 zeros = ~(((word & EACH_BYTE(0x7f)) + EACH_BYTE(0x7f)) | word) & EACH_BYTE(0x80);

	zeros |= zeros >> 8;
	zeros |= zeros >> 16;
	zeros |= zeros >> 32;
	return (__u32)((((zeros >> 7) ^ EACH_BYTE(1)) * EACH_BYTE(1)) >> 56);
}

__global __u32 name_size(const struct walk *w, __u32 at);

/*
 * Counts the terminating NUL. The search may run past the message; the caller's bounds check then
 * ends the walk, so a message pays for that once.
 */
__global __u32 name_size(const struct walk *w, __u32 at)
{
	__u32 word_at = at;

	if (!w)
		return FRAME_MAX;
	/* In blocks, since the verifier follows every round of a loop. */
	for (__u32 i = 0; i < FRAME_MAX / NAME_BLOCK && !block_has_zero(w, word_at); i++)
		word_at += NAME_BLOCK;
#pragma nounroll
	for (__u32 i = 1; i < NAME_BLOCK / 8 && !zero_bytes(*(const wire64 *)frame_at(w, word_at));
	     i++)
		word_at += 8;
	return word_at + bytes_before_zero(be64(frame_at(w, word_at))) + 1 - at;
}

/* SIZE_UNKNOWN for a name, an LCAF, or an AFI that the profile does not know. */
static __always_inline __u32 fixed_size(const struct walk *w, __u32 afi)
{
	if (afi_is_ip(afi))
		return ip_size(afi);
	if (afi == AFI_MAC || (afi == AFI_MAC48 && has_quirk(w, QUIRK_MORE_AFIS)))
		return MAC_SIZE;
	if (afi == AFI_E164 && has_quirk(w, QUIRK_MORE_AFIS))
		return E164_SIZE;
	return afi == AFI_NONE ? 0 : SIZE_UNKNOWN;
}

/* Of the address at @at, which follows @afi. */
static __always_inline __u32 plain_size(const struct walk *w, __u32 afi, __u32 at)
{
	if (afi_is_ip(afi))
		return ip_size(afi);
	return afi == AFI_NAME ? name_size(w, at) : fixed_size(w, afi);
}

#endif
