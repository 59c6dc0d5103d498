/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Copies addresses and blobs out of a message that the parser has found to be whole. */
#ifndef LCAF_BPF_COPY_H
#define LCAF_BPF_COPY_H

#include "parser/address.h"
#include "parser/item.h"
#include "tables.h"

#define COPY_MAX 128			      /* the longest text that a table keeps */
#define HASH_MULTIPLIER 0x9e3779b97f4a7c15ULL /* 2^64 divided by the golden ratio */
#define HASH_BLOCK 64 /* bytes in a round of the loop, which the verifier follows to its end */

static const __u8 ones_then_zeros[3 * COPY_MAX] = { [0 ... COPY_MAX - 1] = 0xff };

/* Masks for whole words, of which the first @size bytes are kept. Loading them takes no branch. */
static __always_inline const wire64 *masks_for(__u32 size)
{
	return (const wire64 *)(ones_then_zeros + bounded(COPY_MAX - size, 2 * COPY_MAX));
}

/* Fills @room bytes, a constant multiple of eight, with the @size at @at and then zeros. */
static __always_inline void copy_bytes(void *to, __u32 room, const struct walk *w, __u32 at,
				       __u32 size)
{
	const wire64 *from = (const wire64 *)frame_at(w, at), *masks = masks_for(size);

#pragma unroll
	for (__u32 i = 0; i < room / sizeof(__u64); i++)
		((wire64 *)to)[i] = from[i] & masks[i];
}

/* Cuts the text so that a NUL ends it, without which bpftool shows no string. */
static __always_inline void copy_text(char *to, __u32 room, const struct walk *w, __u32 at,
				      __u32 size)
{
	copy_bytes(to, room, w, at, min_u32(size, room - 1));
}

static __always_inline __u64 hash_word(__u64 hash, __u64 word)
{
	hash = (hash ^ word) * HASH_MULTIPLIER;
	return hash ^ hash >> 29;
}

static __always_inline __u64 hash_block(__u64 hash, const wire64 *words)
{
#pragma unroll
	for (__u32 i = 0; i < HASH_BLOCK / sizeof(__u64); i++)
		hash = hash_word(hash, words[i]);
	return hash;
}

__global __u64 hash_range(const struct walk *w, __u32 at, __u32 end);

/*
 * Stored keys hold this hash, so it must not change. It has no secret: a sender who forges a
 * collision merges two rows, and changes no verdict.
 */
__global __u64 hash_range(const struct walk *w, __u32 at, __u32 end)
{
	__u64 hash = end - at;

	if (!w)
		return 0;
	for (__u32 i = 0; i < FRAME_MAX / HASH_BLOCK && opaque(end - at) > HASH_BLOCK;
	     i++, at += HASH_BLOCK)
		hash = hash_block(hash, (const wire64 *)frame_at(w, at));
	for (__u32 i = 0; i < HASH_BLOCK / sizeof(__u64) && opaque(end - at) > sizeof(__u64);
	     i++, at += sizeof(__u64))
		hash = hash_word(hash, *(const wire64 *)frame_at(w, at));
	return hash_word(hash, *(const wire64 *)frame_at(w, at) & *masks_for(end - at)) *
	       HASH_MULTIPLIER;
}

/* For struct lcaf_addr, where 0 means that nothing was cut. */
static __always_inline __u32 short_hash(const struct walk *w, __u32 at, __u32 end)
{
	return (__u32)(hash_range(w, at, end) >> 32) | 1;
}

static __always_inline __u32 copy_name(const struct walk *w, struct lcaf_addr *to, __u32 at)
{
	const __u32 length = name_size(w, at) - 1;

	to->afi = AFI_NAME;
	to->length = (__u16)length;
	to->hash = length > sizeof(to->bytes) ? short_hash(w, at, at + length) : 0;
	copy_bytes(to->bytes, sizeof(to->bytes), w, at, min_u32(length, sizeof(to->bytes)));
	return at + length + 1;
}

/* Its end comes from its item, since under `lispers-net` the Length may be wrong. */
static __always_inline __u32 copy_lcaf(const struct walk *w, struct lcaf_addr *to, __u32 at,
				       __u32 after)
{
	const struct item *item = &AT(w->items, item_find(w, after, at));

	*to = (struct lcaf_addr){ .afi = AFI_LCAF, .length = (__u16)(item->end - item->body) };
	to->bytes[0] = (__u8)item_type(w, item);
	to->hash = short_hash(w, item->body, item->end);
	return item->end;
}

static __always_inline __u32 copy_fixed(const struct walk *w, struct lcaf_addr *to, __u32 afi,
					__u32 at, __u32 size)
{
	to->afi = (enum lisp_afi)afi;
	to->length = (__u16)size;
	to->hash = 0;
	copy_bytes(to->bytes, sizeof(to->bytes), w, at, size);
	return at + size;
}

/*
 * Copies the address at @at, which follows @afi, and returns the offset of the next. If it is an
 * LCAF, its item comes later than the item @after.
 */
static __always_inline __u32 copy_any(const struct walk *w, struct lcaf_addr *to, __u32 afi,
				      __u32 at, __u32 after)
{
	if (afi == AFI_LCAF)
		return copy_lcaf(w, to, at, after);
	return afi == AFI_NAME ? copy_name(w, to, at) :
				 copy_fixed(w, to, afi, at, fixed_size(w, afi));
}

__global __u32 copy_address(const struct walk *w, struct lcaf_addr *to, __u32 afi, __u32 at,
			    __u32 after);

/* The same, for the verifier to check once. */
__global __u32 copy_address(const struct walk *w, struct lcaf_addr *to, __u32 afi, __u32 at,
			    __u32 after)
{
	return w && to ? copy_any(w, to, afi, at, after) : STOP;
}

#endif
