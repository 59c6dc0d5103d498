/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Copies addresses and blobs out of a message that the parser has found to be whole. */
#ifndef LCAF_BPF_LIB_COPY_H
#define LCAF_BPF_LIB_COPY_H

#include "abi/tables.h"
#include "parser/address.h"
#include "parser/item.h"

#define COPY_MAX 128  /* the longest text that a table keeps */
#define HASH_BLOCK 64 /* bytes in a round of the loop, which the verifier follows to its end */

static const __u8 ones_then_zeros[3 * COPY_MAX] = { [0 ... COPY_MAX - 1] = 0xff };

/* Masks for whole words, of which the first @size bytes are kept. Loading them takes no branch. */
static __always_inline const wire64 *masks_for(__u32 size)
{
	return (const wire64 *)(ones_then_zeros + bounded(COPY_MAX - size, 2 * COPY_MAX));
}

/* Fills @capacity bytes, a constant multiple of eight, with the @size at @at and then zeros. */
static __always_inline void copy_bytes(void *to, __u32 capacity, const struct walk *w, __u32 at,
				       __u32 size)
{
	const wire64 *from = (const wire64 *)frame_at(w, at), *masks = masks_for(size);

	__unroll
	for (__u32 i = 0; i < capacity / sizeof(__u64); i++)
		((wire64 *)to)[i] = from[i] & masks[i];
}

/* Cuts the text so that a NUL ends it, without which bpftool shows no string. */
static __always_inline void copy_text(char *to, __u32 capacity, const struct walk *w, __u32 at,
				      __u32 size)
{
	copy_bytes(to, capacity, w, at, min_u32(size, capacity - 1));
}

static __always_inline __u64 hash_block(__u64 hash, const wire64 *words)
{
	__unroll
	for (__u32 i = 0; i < HASH_BLOCK / sizeof(__u64); i++)
		hash = hash_word(hash, words[i]);
	return hash;
}

/* Takes in up to HASH_BLOCK bytes, and finishes the @hash. */
static __always_inline __u64 hash_last(const struct walk *w, __u32 at, __u32 end, __u64 hash)
{
	const wire64 *words = (const wire64 *)frame_at(w, at);
	__u64 left = opaque(end - at);

	for (__u32 i = 1; i < HASH_BLOCK / sizeof(__u64) && left > sizeof(__u64); i++) {
		hash = hash_word(hash, *words++);
		left = opaque(left - sizeof(__u64));
	}
	return hash_word(hash, *words & *masks_for((__u32)left)) * GOLDEN_RATIO;
}

/* Takes in up to FRAME_PART bytes, and finishes the @hash if those are the last. */
GLOBAL(__u64 hash_part(const struct walk *w, __u32 at, __u32 end, __u64 hash))
{
	if (!w)
		return 0;
	for (__u32 i = 1; unlikely(opaque(end - at) > HASH_BLOCK); i++, at += HASH_BLOCK) {
		hash = hash_block(hash, (const wire64 *)frame_at(w, at));
		if (i == FRAME_PART / HASH_BLOCK)
			return hash;
	}
	return hash_last(w, at, end, hash);
}

/*
 * Stored keys hold this hash, so it must not change. It has no secret: a sender who forges a
 * collision merges two rows, and changes no verdict.
 */
static __always_inline __u64 hash_range(const struct walk *w, __u32 at, __u32 end)
{
	__u64 hash = end - at;

	__no_unroll
	for (__u32 part = 1; part < FRAME_PARTS && unlikely(end - at > FRAME_PART); part++) {
		hash = hash_part(w, at, end, hash);
		at += FRAME_PART;
	}
	return hash_part(w, at, end, hash);
}

/* The same, for a caller that has no stack left for that loop. */
GLOBAL(__u64 hash_long_range(const struct walk *w, __u32 at, __u32 end))
{
	return hash_range(w, at, end);
}

/* For struct lcaf_addr, where 0 means that nothing was cut. */
static __always_inline __u32 short_hash(const struct walk *w, __u32 at, __u32 end)
{
	return (__u32)(hash_range(w, at, end) >> 32) | 1;
}

static __always_inline void address_begin(struct lcaf_addr *to, __u32 afi, __u32 length, __u32 hash)
{
	copy_words(to, &(struct lcaf_addr){ (enum lisp_afi)afi, (__u16)length, hash },
		   offsetof(struct lcaf_addr, bytes));
}

static __always_inline void copy_ip(struct lcaf_addr *to, __u32 afi, const __u8 *address)
{
	if (afi == AFI_IPV4) {
		address_begin(to, AFI_IPV4, ip_size(AFI_IPV4), 0);
		ip_copy(to->bytes, address, AFI_IPV4);
	} else {
		address_begin(to, AFI_IPV6, ip_size(AFI_IPV6), 0);
		ip_copy(to->bytes, address, AFI_IPV6);
	}
}

static __always_inline __u32 copy_fixed(const struct walk *w, struct lcaf_addr *to, __u32 afi,
					__u32 at, __u32 size)
{
	address_begin(to, afi, size, 0);
	copy_bytes(to->bytes, sizeof(to->bytes), w, at, size);
	return at + size;
}

static __always_inline __u32 copy_name(const struct walk *w, struct lcaf_addr *to, __u32 at)
{
	const __u32 length = name_size(w, at) - 1;

	address_begin(to, AFI_NAME, length,
		      length > sizeof(to->bytes) ? short_hash(w, at, at + length) : 0);
	copy_bytes(to->bytes, sizeof(to->bytes), w, at, min_u32(length, sizeof(to->bytes)));
	return at + length + 1;
}

/* Its end comes from its item, since under `lispers-net` the Length may be wrong. */
static __always_inline __u32 copy_lcaf(const struct walk *w, struct lcaf_addr *to,
				       const struct item *item)
{
	const __u32 hash = short_hash(w, item->body, item->end);

	copy_words(to,
		   &(struct lcaf_addr){ AFI_LCAF,
					(__u16)(item->end - item->body),
					hash,
					{ (__u8)item_type(w, item) } },
		   sizeof(*to));
	return item->end;
}

/* Copies the address at @at, which follows @afi and is no LCAF. Returns the offset of the next. */
static __always_inline __u32 copy_plain(const struct walk *w, struct lcaf_addr *to, __u32 afi,
					__u32 at)
{
	return afi == AFI_NAME ? copy_name(w, to, at) :
				 copy_fixed(w, to, afi, at, fixed_size(w, afi));
}

/* The same for any address. If it is an LCAF, its item comes later than the item @after. */
static __always_inline __u32 copy_any(const struct walk *w, struct lcaf_addr *to, __u32 afi,
				      __u32 at, __u32 after)
{
	return afi == AFI_LCAF ? copy_lcaf(w, to, &AT(w->items, item_find(w, after, at))) :
				 copy_plain(w, to, afi, at);
}

/* The same, for the verifier to check once. */
GLOBAL(__u32 copy_address(const struct walk *w, struct lcaf_addr *to, __u32 afi, __u32 at,
			  __u32 after))
{
	return w && to ? copy_any(w, to, afi, at, after) : STOP;
}

/* The same for an address that is known to go up to @end, which spares most of them a call. */
static __always_inline void copy_last(const struct walk *w, struct lcaf_addr *to, __u32 afi,
				      __u32 at, __u32 end, __u32 after)
{
	if (unlikely(afi == AFI_NAME || afi == AFI_LCAF))
		copy_address(w, to, afi, at, after);
	else
		copy_fixed(w, to, afi, at, end - at);
}

#endif
