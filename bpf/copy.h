/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Copies addresses and blobs out of a message that the parser has found to be whole. */
#ifndef LCAF_BPF_COPY_H
#define LCAF_BPF_COPY_H

#include "maps.h"
#include "parser/quirks.h"

#define HASH_MULTIPLIER 0x9e3779b97f4a7c15ULL /* 2^64 divided by the golden ratio */

#define HASH_STEP_WORDS 8

static __always_inline __s64 at_least_zero(__s64 value)
{
	return value & ~(__s64)opaque((__u64)(value >> 63));
}

/*
 * The word at @at with all bytes from @end on cleared, still in wire order. With branches, the
 * verifier would follow every way to cut each word of each blob.
 */
static __always_inline __u64 word_before(const struct walk *w, __u32 at, __u32 end)
{
	const __s64 half_shift = 4 * (8 - at_least_zero(8 - at_least_zero((__s64)end - at)));

	return *(const wire64 *)frame_at(w, at) &
	       bpf_cpu_to_be64(~(~0ULL >> half_shift >> half_shift));
}

static __always_inline long hash_step(__u32 index, void *context)
{
	struct scratch *s = *(struct scratch **)context;
	struct filing *f = &s->filing;

	for (__u32 i = 0; i < HASH_STEP_WORDS; i++) {
		const __u64 hash = (f->hash ^ word_before(&s->walk, f->hash_at, f->hash_end)) *
				   HASH_MULTIPLIER;

		f->hash = hash ^ hash >> 29;
		f->hash_at += sizeof(__u64);
		if (f->hash_at >= f->hash_end)
			return LOOP_BREAK;
	}
	return LOOP_CONTINUE;
}

/* Not keyed: a sender who forges a collision merges two rows, and changes no verdict. */
static __always_inline __u64 hash_range(struct scratch *s, __u32 at, __u32 end)
{
	s->filing.hash = end - at;
	s->filing.hash_at = at;
	s->filing.hash_end = end;
	bounded_loop(FRAME_MAX / sizeof(__u64) / HASH_STEP_WORDS, hash_step, &s);
	return s->filing.hash * HASH_MULTIPLIER;
}

/* Fills @size bytes, a constant multiple of eight, from the start of [@at, @end), then zeros. */
static __always_inline void copy_range(void *to, __u32 size, const struct walk *w, __u32 at,
				       __u32 end)
{
	for (__u32 i = 0; i < size / sizeof(__u64); i++)
		((wire64 *)to)[i] = word_before(w, at + 8 * i, end);
}

/* As copy_range(), but leaves a NUL at the end, without which bpftool shows no string. */
static __always_inline void copy_text(char *to, __u32 size, const struct walk *w, __u32 at,
				      __u32 end)
{
	copy_range(to, size, w, at, min_u32(end, at + size - 1));
}

/* Moves s->filing.child on to the LCAF whose header is at s->filing.address. */
static __always_inline long child_step(__u32 index, void *context)
{
	struct scratch *s = *(struct scratch **)context;

	return AT(s->walk.items, ++s->filing.child).body > s->filing.address ? LOOP_BREAK :
									       LOOP_CONTINUE;
}

/* Its end comes from its item, since under `lispers-net` the Length may be wrong. */
static __always_inline __u32 copy_nested(struct scratch *s, struct lcaf_addr *to)
{
	const struct item *child;

	eager_loop(1, ITEMS_MAX, child_step, &s);
	child = &AT(s->walk.items, s->filing.child);
	to->bytes[0] = (__u8)item_type(&s->walk, child);
	to->length = (__u16)(child->end - child->body);
	to->hash = (__u32)(hash_range(s, child->body, child->end) >> 32) | 1;
	return child->end;
}

static __always_inline __u32 copy_plain(struct scratch *s, struct lcaf_addr *to, __u32 at)
{
	const __u32 size = plain_size(&s->walk, to->afi, at);
	const __u32 length = to->afi == AFI_NAME ? size - 1 : size;

	to->length = (__u16)length;
	copy_range(to->bytes, sizeof(to->bytes), &s->walk, at, at + length);
	if (length > sizeof(to->bytes))
		to->hash = (__u32)(hash_range(s, at, at + length) >> 32) | 1;
	return at + size;
}

static __always_inline void copy_ip(struct lcaf_addr *to, const struct walk *w, __u32 at, __u32 afi)
{
	to->afi = (enum lisp_afi)afi;
	to->length = (__u16)ip_size(afi);
	to->hash = 0;
	ip_copy(to->bytes, w, at, afi);
}

__global int copy_address(struct scratch *s, struct lcaf_addr *to, __u32 after_afi);

/* Copies the address at s->filing.next, and moves that past it. */
__global int copy_address(struct scratch *s, struct lcaf_addr *to, __u32 after_afi)
{
	struct filing *f;
	__u32 afi;

	if (!s || !to)
		return 0;
	f = &s->filing;
	afi = be16(frame_at(&s->walk, f->next));
	f->address = f->next + AFI_SIZE + after_afi;
	if (afi_is_ip(afi)) {
		copy_ip(to, &s->walk, f->address, afi);
		f->next = f->address + ip_size(afi);
		return 0;
	}
	*to = (struct lcaf_addr){ .afi = (enum lisp_afi)afi };
	f->next = afi == AFI_LCAF ? copy_nested(s, to) : copy_plain(s, to, f->address);
	return 0;
}

static __always_inline void copy_next(struct scratch *s, struct lcaf_addr *to)
{
	copy_address(s, to, 0);
}

/* The address last copied, @address, once more at greater length if it is a name. */
static __always_inline void copy_name(struct scratch *s, const struct lcaf_addr *address, char *to,
				      __u32 size)
{
	if (address->afi == AFI_NAME)
		copy_text(to, size, &s->walk, s->filing.address,
			  s->filing.address + address->length);
}

#endif
