/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What becomes of a frame or a message: the policy's decision, under its mode. */
#ifndef LCAF_BPF_LIB_JUDGED_H
#define LCAF_BPF_LIB_JUDGED_H

#include "base/outcome.h"

enum verdict {
	VERDICT_PASS = ACTION_PASS,
	VERDICT_LOG = ACTION_LOG,
	VERDICT_WOULD_DROP = ACTION_DROP, /* monitor mode, or TCP, lets it pass */
	VERDICT_DROP,
	VERDICT_SESSION_REFUSED, /* it passes in a segment that has been counted as
				    VERDICT_WOULD_DROP */
};

static __always_inline enum verdict verdict_if_delivered(enum lcaf_action action)
{
	return (enum verdict)action;
}

static __always_inline bool is_refusal(enum verdict verdict)
{
	return verdict == VERDICT_WOULD_DROP || verdict == VERDICT_DROP;
}

#endif
