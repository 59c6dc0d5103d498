/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What the fuzzers share. */
#ifndef LCAF_SELFTESTS_FUZZ_FUZZ_H
#define LCAF_SELFTESTS_FUZZ_FUZZ_H

#include <stdint.h>
#include <stdlib.h>

#include "message/analysis.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Unlike assert(), it cannot be compiled away. */
#define require(condition) ((condition) ? (void)0 : abort())

/* The first byte picks the profile, and whether a capture has cut the frame that follows. */
static inline bool fuzz_walk(struct analysis *a, struct policy *policy, const uint8_t *data,
			     size_t size)
{
	if (size < 1)
		return false;
	policy->profile = (enum lcaf_profile)((data[0] & 0x3f) % PROFILE_COUNT);
	return analysis_walk(a, policy, data + 1, (__u32)size - 1,
			     (__u32)size - 1 + (data[0] & 0x80 ? 100 : 0));
}

#endif
