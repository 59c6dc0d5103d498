/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What becomes of a frame or a message: its verdict, under the policy's mode. */
#ifndef LCAF_BPF_LIB_FATE_H
#define LCAF_BPF_LIB_FATE_H

#include "base/outcome.h"

enum fate {
	FATE_PASS = ACTION_PASS,
	FATE_LOG = ACTION_LOG,
	FATE_WOULD_DROP = ACTION_DROP, /* monitor mode, or TCP, lets it pass */
	FATE_DROP,
	FATE_SESSION_REFUSED, /* it passes in a segment that has been counted as FATE_WOULD_DROP */
};

static __always_inline enum fate fate_if_delivered(enum lcaf_action action)
{
	return (enum fate)action;
}

static __always_inline bool is_refusal(enum fate fate)
{
	return fate == FATE_WOULD_DROP || fate == FATE_DROP;
}

#endif
