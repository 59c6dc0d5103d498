/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The size of an address that is not an LCAF. */
#ifndef LCAF_PARSER_ADDRESS_H
#define LCAF_PARSER_ADDRESS_H

#include "walk.h"

/* Beyond any frame, so that no bounds check lets it through. */
#define SIZE_UNKNOWN 0x20000U

#define EACH_BYTE(value) (0x0101010101010101ULL * (value))

#define NAME_BLOCK 64

/* The top bit of the first byte that is zero, perhaps of later ones too; 0 if none is. */
static __always_inline __u64 zero_bytes(const __u8 *word)
{
	return (le64(word) - EACH_BYTE(1)) & ~le64(word) & EACH_BYTE(0x80);
}

static __always_inline bool block_has_zero(const __u8 *block)
{
	__u64 zeros = 0;

	__unroll
	for (__u32 at = 0; at < NAME_BLOCK; at += sizeof(__u64))
		zeros |= zero_bytes(block + at);
	return zeros;
}

/* How many of the block's bytes go up to its first zero, with that one; 0 if it has none. */
static __always_inline __u32 bytes_to_zero(const __u8 *block)
{
	__unroll
	for (__u32 at = 0; at < NAME_BLOCK; at += sizeof(__u64)) {
		const __u64 zeros = zero_bytes(block + at);

		/* A 1 in each byte up to that bit, and the multiplication adds them up. */
		if (zeros)
			return at + (__u32)(((zeros - 1) & EACH_BYTE(1)) * EACH_BYTE(1) >> 56);
	}
	return 0;
}

__global __u32 name_size(const struct walk *w, __u32 at);

/*
 * Counts the terminating NUL. The search may run past the message; the caller's bounds check then
 * ends the walk, so a message pays for that once.
 */
__global __u32 name_size(const struct walk *w, __u32 at)
{
	__u32 size, block;

	if (!w)
		return FRAME_MAX;
	size = bytes_to_zero(frame_at(w, at));
	if (size)
		return size;
	/* One branch for a whole block, since the verifier follows every round of a loop. */
	block = at + NAME_BLOCK;
	for (__u32 i = 1; i <= FRAME_MAX / NAME_BLOCK && !all_if_below(FRAME_MAX, block) &&
			  !block_has_zero(frame_at(w, block));
	     i++)
		block += NAME_BLOCK;
	return block - at + bytes_to_zero(frame_at(w, block));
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
	return unlikely(afi == AFI_NAME) ? name_size(w, at) : fixed_size(w, afi);
}

#endif
