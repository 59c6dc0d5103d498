/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* HMAC (RFC 2104), from the two hash states that a key's pads leave behind. */
#ifndef LCAF_JUDGE_HMAC_H
#define LCAF_JUDGE_HMAC_H

#include "judge/sha.h"

#define DIGEST_BYTES_MAX 9216
#define DIGEST_TRAILER 9 /* 0x80 and the length */
#define DIGEST_BLOCKS_MAX (DIGEST_BYTES_MAX / SHA_BLOCK + 1)

/* By their numbers on the wire (RFC 9301 12.5). */
enum __packed hmac_algorithm {
	HMAC_SHA1 = 1,
	HMAC_SHA256 = 2,
};

struct hmac_key {
	__u32 inner[SHA256_SIZE / 4], outer[SHA256_SIZE / 4];
	enum hmac_algorithm algorithm;
	__u8 pad[7];
} __aligned8;

struct digest {
	struct sha sha;
	__u32 left; /* bytes of the input, less those of the blocks done; below zero at the end */
	__u32 bits; /* of all that is hashed, for the trailer */
	__u32 blank,
		blank_at; /* whole words that count as zero: at most 32 bytes, from at most 28 */
	enum hmac_algorithm algorithm;
};

struct sha_input {
	__u8 bytes[SHA_BLOCK];
};

static __always_inline __u32 digest_size(enum hmac_algorithm algorithm)
{
	return algorithm == HMAC_SHA1 ? SHA1_SIZE : SHA256_SIZE;
}

static __always_inline void digest_block(struct digest *d)
{
	if (RELOAD(d->algorithm) == HMAC_SHA1)
		sha1_block(&d->sha);
	else
		sha256_block(&d->sha);
}

/* Ends the input @left bytes into the block, or before it if that is negative. */
static __always_inline void digest_pad(struct digest *d, __s32 left)
{
	const __u32 bits = 8 * ((__u32)left % 4), end = (__u32)left / 4;
	volatile __u32 *last = &d->sha.words[bounded(end, SHA_WORDS)];

	if (left >= 0)
		*last = (*last & mask32(bits)) | 0x80000000U >> bits;
	__unroll
	for (__u32 i = 0; i < SHA_WORDS; i++)
		d->sha.words[i] &= all_if_below(4 * i, (__u32)left + 1);
	if (left <= SHA_BLOCK - DIGEST_TRAILER)
		d->sha.words[SHA_WORDS - 1] = d->bits;
}

/* Fills the next block, with padding at the end of the input. Returns whether there is one. */
GLOBAL(bool digest_load(struct digest *d, const struct sha_input *input))
{
	if (!d || !input || (__s32)d->left <= -DIGEST_TRAILER)
		return false;
	__unroll
	for (size_t i = 0; i < SHA_WORDS; i++)
		d->sha.words[i] = be32(input->bytes + 4 * i);
	for (__u32 i = 0; i < SHA256_SIZE / 4 && d->blank; i++, d->blank -= 4)
		d->sha.words[bounded(d->blank_at / 4, SHA_WORDS / 2) + i] = 0;
	if ((__s32)d->left < SHA_BLOCK)
		digest_pad(d, (__s32)d->left);
	d->left -= SHA_BLOCK;
	return true;
}

/*
 * Hashes @size bytes to the end, after the @before that d->sha.state has taken in. Up to two blocks
 * past them must be readable.
 */
static __always_inline void digest_finish(struct digest *d, const __u8 *bytes, __u32 size,
					  __u32 before)
{
	const struct sha_input *block = (const struct sha_input *)bytes;

	d->left = size;
	d->bits = 8 * (before + size);
	/* A branch inside one loop would triple the verifier's work. */
	if (d->algorithm == HMAC_SHA1)
		for (__u32 i = 0; i < DIGEST_BLOCKS_MAX && digest_load(d, block + i); i++)
			sha1_block(&d->sha);
	else
		for (__u32 i = 0; i < DIGEST_BLOCKS_MAX && digest_load(d, block + i); i++)
			sha256_block(&d->sha);
}

/* Leaves the MAC in d->sha.state. The caller sets d->blank and d->blank_at. */
static __always_inline void hmac(struct digest *d, const struct hmac_key *key, const __u8 *bytes,
				 __u32 size)
{
	d->algorithm = key->algorithm;
	__builtin_memcpy(d->sha.state, key->inner, sizeof(key->inner));
	digest_finish(d, bytes, size, SHA_BLOCK);

	__unroll
	for (__u32 i = 0; i < SHA_WORDS; i++)
		d->sha.words[i] = i < ARRAY_SIZE(d->sha.state) ? d->sha.state[i] : 0;
	/* The words that SHA-1 does not use are zero in its state. */
	d->sha.words[bounded(digest_size(d->algorithm) / 4, SHA_WORDS)] = 0x80000000U;
	d->sha.words[SHA_WORDS - 1] = 8 * (SHA_BLOCK + digest_size(d->algorithm));
	__builtin_memcpy(d->sha.state, key->outer, sizeof(key->outer));
	digest_block(d);
}

/* Whether the first @size bytes of the result are those at @mac. Takes the same time either way. */
static __always_inline bool digest_equals(const struct digest *d, const __u8 *mac, __u32 size)
{
	__u32 difference = 0;

	__unroll
	for (size_t i = 0; i < ARRAY_SIZE(d->sha.state); i++)
		difference |=
			(d->sha.state[i] ^ be32(mac + 4 * i)) & all_if_below(4 * (__u32)i, size);
	return !difference;
}

#endif
