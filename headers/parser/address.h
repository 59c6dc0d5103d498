/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The size of an address that is not an LCAF. */
#ifndef LCAF_PARSER_ADDRESS_H
#define LCAF_PARSER_ADDRESS_H

#include "parser/walk.h"

/* Beyond any frame, so that no bounds check lets it through. */
#define SIZE_UNKNOWN 0x20000U

#define EACH_BYTE(value) (0x0101010101010101ULL * (value))

#define NAME_BLOCK 64
#define NAME_GOES_ON 0x10000U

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

/* Goes on from @size, if that has NAME_GOES_ON, through one part of a frame. */
GLOBAL(__u32 name_search(const struct walk *w, __u32 at, __u32 size))
{
	__u32 block = at + size - NAME_GOES_ON;

	if (!w || !(size & NAME_GOES_ON))
		return size;
	size = bytes_to_zero(frame_at(w, block));
	if (size)
		return block - at + size;
	/* One branch for a whole block, since the verifier follows every round of a loop. */
	for (__u32 i = 0; i < FRAME_PART / NAME_BLOCK; i++) {
		if (all_if_below(FRAME_MAX, block) || block_has_zero(frame_at(w, block)))
			return block - at + bytes_to_zero(frame_at(w, block));
		block += NAME_BLOCK;
	}
	return (block - at) | NAME_GOES_ON;
}

/*
 * Counts the terminating NUL. The search may run past the message; the caller's bounds check then
 * ends the walk, so a message pays for that once.
 */
static __always_inline __u32 name_size(const struct walk *w, __u32 at)
{
	__u32 size = name_search(w, at, NAME_GOES_ON);

	if (unlikely(opaque(size & NAME_GOES_ON))) {
		__unroll
		for (__u32 part = 1; part < FRAME_PARTS; part++)
			size = name_search(w, at, size);
	}
	return size & ~NAME_GOES_ON;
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
