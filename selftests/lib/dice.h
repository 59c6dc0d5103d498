/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Seeded random numbers, the same on every machine. */
#ifndef LCAF_SELFTESTS_LIB_DICE_H
#define LCAF_SELFTESTS_LIB_DICE_H

#include <stdlib.h>
#include <linux/types.h>

/* SEED in the environment picks another run. */
static inline __u64 dice_seed(void)
{
	const char *seed = getenv("SEED");

	return seed ? strtoull(seed, NULL, 10) : 1;
}

/* Below @bound, from the high bits of a linear congruential generator. */
static inline __u32 roll(__u64 *state, __u64 bound)
{
	*state = *state * 6364136223846793005ULL + 1442695040888963407ULL;
	return (__u32)((*state >> 32) * bound >> 32);
}

#endif
