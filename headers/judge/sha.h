/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The block functions of SHA-1 and SHA-256 (FIPS 180-4). No kernel that we support offers a hash
 * to XDP. Neither has a branch or an index that depends on the data.
 */
#ifndef LCAF_JUDGE_SHA_H
#define LCAF_JUDGE_SHA_H

#include "base/target.h"

#define SHA_BLOCK 64
#define SHA_WORDS 16
#define SHA1_SIZE 20
#define SHA256_SIZE 32

struct sha {
	__u32 state[SHA256_SIZE / 4];
	/* Volatile keeps clang from copying these to the stack, which has no room for them. */
	volatile __u32 words[SHA_WORDS]; /* the block, in host order */
	volatile __u32 work[SHA256_SIZE / 4];
} __aligned8;

static __always_inline __u32 ror32(__u32 value, __u32 bits)
{
	return value >> bits | value << (32 - bits);
}

static __always_inline __u32 sha_choose(__u32 x, __u32 y, __u32 z)
{
	return z ^ (x & (y ^ z));
}

static __always_inline __u32 sha_majority(__u32 x, __u32 y, __u32 z)
{
	return (x & y) | (z & (x | y));
}

static __always_inline __u32 sha1_word(volatile __u32 *w, __u32 t)
{
	if (t < SHA_WORDS)
		return w[t];
	return w[t % 16] =
		       ror32(w[(t - 3) % 16] ^ w[(t - 8) % 16] ^ w[(t - 14) % 16] ^ w[t % 16], 31);
}

static __always_inline __u32 sha1_mix(__u32 b, __u32 c, __u32 d, __u32 t)
{
	if (t < 20)
		return sha_choose(b, c, d) + 0x5a827999;
	if (t >= 40 && t < 60)
		return sha_majority(b, c, d) + 0x8f1bbcdc;
	return (b ^ c ^ d) + (t < 40 ? 0x6ed9eba1 : 0xca62c1d6);
}

GLOBAL(int sha1_block(struct sha *sha))
{
	__u32 v[SHA1_SIZE / 4];

	if (!sha)
		return 0;
	__unroll
	for (__u32 i = 0; i < ARRAY_SIZE(v); i++)
		v[i] = sha->state[i];
	__unroll
	for (__u32 t = 0; t < 80; t++) {
		const __u32 next = ror32(v[0], 27) + sha1_mix(v[1], v[2], v[3], t) + v[4] +
				   sha1_word(sha->words, t);

		v[4] = v[3];
		v[3] = v[2];
		v[2] = ror32(v[1], 2);
		v[1] = v[0];
		v[0] = sha->work[0] = next; /* the store makes clang finish one round at a time */
	}
	__unroll
	for (__u32 i = 0; i < ARRAY_SIZE(v); i++)
		sha->state[i] = RELOAD(sha->state[i]) + v[i];
	return 0;
}

static __always_inline __u32 sha256_word(volatile __u32 *w, __u32 t)
{
	__u32 early, late;

	if (t < SHA_WORDS)
		return w[t];
	early = w[(t - 15) % 16];
	late = w[(t - 2) % 16];
	return w[t % 16] += (ror32(early, 7) ^ ror32(early, 18) ^ early >> 3) + w[(t - 7) % 16] +
			    (ror32(late, 17) ^ ror32(late, 19) ^ late >> 10);
}

/* The cube roots of the first 64 primes. */
static const __u32 sha256_constants[64] = {
	0x428a2f98, 0x71374491, 0xb5c0fbcf, 0xe9b5dba5, 0x3956c25b, 0x59f111f1, 0x923f82a4,
	0xab1c5ed5, 0xd807aa98, 0x12835b01, 0x243185be, 0x550c7dc3, 0x72be5d74, 0x80deb1fe,
	0x9bdc06a7, 0xc19bf174, 0xe49b69c1, 0xefbe4786, 0x0fc19dc6, 0x240ca1cc, 0x2de92c6f,
	0x4a7484aa, 0x5cb0a9dc, 0x76f988da, 0x983e5152, 0xa831c66d, 0xb00327c8, 0xbf597fc7,
	0xc6e00bf3, 0xd5a79147, 0x06ca6351, 0x14292967, 0x27b70a85, 0x2e1b2138, 0x4d2c6dfc,
	0x53380d13, 0x650a7354, 0x766a0abb, 0x81c2c92e, 0x92722c85, 0xa2bfe8a1, 0xa81a664b,
	0xc24b8b70, 0xc76c51a3, 0xd192e819, 0xd6990624, 0xf40e3585, 0x106aa070, 0x19a4c116,
	0x1e376c08, 0x2748774c, 0x34b0bcb5, 0x391c0cb3, 0x4ed8aa4a, 0x5b9cca4f, 0x682e6ff3,
	0x748f82ee, 0x78a5636f, 0x84c87814, 0x8cc70208, 0x90befffa, 0xa4506ceb, 0xbef9a3f7,
	0xc67178f2,
};

/* The eight working variables stay in place, and their names move: `a` is at -t modulo 8. */
GLOBAL(int sha256_block(struct sha *sha))
{
	volatile __u32 *v;
	__u32 a, e;

	if (!sha)
		return 0;
	v = sha->work;
	__unroll
	for (__u32 i = 0; i < ARRAY_SIZE(sha->work); i++)
		v[i] = sha->state[i];
	a = v[0];
	e = v[4];
	__unroll
	for (__u32 t = 0; t < ARRAY_SIZE(sha256_constants); t++) {
		__u32 sum = sha256_word(sha->words, t) + sha256_constants[t] + v[(7 - t) % 8];

		sum += (ror32(e, 6) ^ ror32(e, 11) ^ ror32(e, 25)) +
		       sha_choose(e, v[(5 - t) % 8], v[(6 - t) % 8]);
		e = v[(3 - t) % 8] += sum;
		a = v[(7 - t) % 8] = sum + (ror32(a, 2) ^ ror32(a, 13) ^ ror32(a, 22)) +
				     sha_majority(a, v[(1 - t) % 8], v[(2 - t) % 8]);
	}
	__unroll
	for (__u32 i = 0; i < ARRAY_SIZE(sha->work); i++)
		sha->state[i] = RELOAD(sha->state[i]) + v[i];
	return 0;
}

#define SHA1_START                                                         \
	{                                                                  \
		0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476, 0xc3d2e1f0 \
	}
#define SHA256_START                                                                    \
	{                                                                               \
		0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a, 0x510e527f, 0x9b05688c, \
			0x1f83d9ab, 0x5be0cd19                                          \
	}

#endif
