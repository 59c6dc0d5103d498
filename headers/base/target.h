/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The few things that differ between the BPF build of the shared code and the host build. */
#ifndef LCAF_BASE_TARGET_H
#define LCAF_BASE_TARGET_H

#include <stdbool.h>
#include <stddef.h>
#include <linux/types.h>
#include <bpf/bpf_endian.h>

enum loop_step {
	LOOP_CONTINUE,
	LOOP_BREAK,
};

#ifdef __bpf__
#include <linux/bpf.h>
#include <bpf/bpf_helpers.h>

/* From libbpf 1.3 on, the definition in that header is no constant expression to clang 14. */
#undef offsetof
#define offsetof(type, member) __builtin_offsetof(type, member)

/*
 * The verifier checks a global function once, for any arguments, instead of once for each path
 * that reaches it. In return the function must test its pointer arguments for NULL.
 */
#define __global __noinline
/* Told the truth about alignment, clang would load every wire field one byte at a time. */
#define __unaligned __attribute__((may_alias))
/* Keeps clang from merging the code before it with the like before another @constant. */
#define keep_apart(constant) __asm__ volatile("" : : "i"(constant))
/*
 * The kernel inlines bpf_loop() only where the callback is a constant; otherwise each round is an
 * indirect call.
 */
#define bounded_loop(limit, step, context)         \
	do {                                       \
		bpf_loop(limit, step, context, 0); \
		keep_apart(__COUNTER__);           \
	} while (0)
#else
#include <sys/cdefs.h>

#define __global static inline
#define barrier() ((void)0)
#define keep_apart(constant) ((void)0)
#ifndef __noinline
#define __noinline __attribute__((noinline))
#endif
#define __unaligned __attribute__((may_alias, aligned(1)))

static inline void bounded_loop(__u32 limit, long (*step)(__u32 index, void *context),
				void *context)
{
	for (__u32 i = 0; i < limit; i++)
		if (step(i, context) == LOOP_BREAK)
			break;
}
#endif

/* Starts the definition of a global function, with the prototype that the compiler asks for. */
#define GLOBAL(signature)   \
	__global signature; \
	__global signature

/* In front of a loop, for the verifier's sake. */
#ifdef __bpf__
#define __unroll _Pragma("unroll")
#define __no_unroll _Pragma("nounroll")
#else
#define __unroll
#define __no_unroll
#endif

#define __packed __attribute__((packed))
#define __aligned8 __attribute__((aligned(8)))
/*
 * BPF has four registers that outlast a call. These tell clang on which path to spill the others.
 */
#ifndef likely
#define likely(condition) __builtin_expect(!!(condition), 1)
#define unlikely(condition) __builtin_expect(!!(condition), 0)
#endif
#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#define BIT(n) (1ULL << (n))
#define GOLDEN_RATIO 0x9e3779b97f4a7c15ULL /* 2^64 divided by it: a multiplier for hashes */
#define NSEC_PER_SEC 1000000000ULL

typedef __u16 __unaligned wire16;
typedef __u32 __unaligned wire32;
typedef __u64 __unaligned wire64;

static __always_inline __u16 be16(const __u8 *p)
{
	return bpf_ntohs(*(const wire16 *)p);
}

static __always_inline __u32 be32(const __u8 *p)
{
	return bpf_ntohl(*(const wire32 *)p);
}

static __always_inline __u64 be64(const __u8 *p)
{
	return bpf_be64_to_cpu(*(const wire64 *)p);
}

static __always_inline __u64 le64(const __u8 *p)
{
	return __builtin_bswap64(be64(p));
}

/* The low 24 bits of a word: an OUI, a nonce, a count of milliseconds. */
static __always_inline __u32 low24(const __u8 *p)
{
	return be32(p) & 0xffffff;
}

static __always_inline __u32 min_u32(__u32 a, __u32 b)
{
	return a < b ? a : b;
}

static __always_inline __u64 max_u64(__u64 a, __u64 b)
{
	return a > b ? a : b;
}

static __always_inline __u64 hash_word(__u64 hash, __u64 word)
{
	hash = (hash ^ word) * GOLDEN_RATIO;
	return hash ^ hash >> 29;
}

/* The netmask of a 32-bit prefix; lengths beyond 32 count as 32. */
static __always_inline __u32 mask32(__u32 len)
{
	return (__u32)(~0ULL << (32 - min_u32(len, 32)));
}

/*
 * Hides from clang what it knows of @value. It would otherwise turn arithmetic back into branches,
 * each of which doubles the verifier's work until the two ways meet in equal states; or drop a
 * loop's constant bound for one that it can prove and the verifier cannot.
 */
static __always_inline __u64 opaque(__u64 value)
{
	__asm__("" : "+r"(value));
	return value;
}

/*
 * Copies a constant @size in whole words, however the two are aligned. A load that spans several
 * recent stores has to wait for them, so this is also how a key is stored: a map reads it by words.
 */
static __always_inline void copy_words(void *to, const void *from, __u32 size)
{
	__unroll
	for (__u32 i = 0; i < size / sizeof(__u64); i++)
		((wire64 *)to)[i] = opaque(((const wire64 *)from)[i]);
}

/* All ones if @a is below @b and else zero, without a branch. They differ by less than 2^31. */
static __always_inline __u32 all_if_below(__u32 a, __u32 b)
{
	return (__u32)((__s32)opaque(a - b) >> 31);
}

/*
 * Reads back what was just stored. The verifier does not track values in a map, so paths that
 * stored different ones become one again.
 */
#define RELOAD(lvalue) (*(const volatile __typeof__(lvalue) *)&(lvalue))

/*
 * Keeps an index below the constant @count in a form that the verifier can follow. Callers' indexes
 * are in range already; left to itself, clang would test one register and index with another.
 */
static __always_inline __u64 bounded(__u64 index, __u64 count)
{
	index = opaque(index);
	if (!(count & (count - 1)))
		return index & (count - 1);
#ifdef __bpf__
	/* The verifier falls through first. Having seen any index, it need not follow 0 again. */
	__asm__("if %0 >= %1 goto +1; goto +1; %0 = 0" : "+r"(index) : "i"(count));
	return index;
#else
	return index < count ? index : 0;
#endif
}

#define AT(array, index) ((array)[bounded(index, ARRAY_SIZE(array))])

#endif
