/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Frames from hex: a dump or bare digits, of frames, IP packets or control messages. */
#ifndef LCAF_CAPTURE_HEX_H
#define LCAF_CAPTURE_HEX_H

#include "capture/frame.h"
#include "judge/policy.h"

/* Visits each. Of the ways to read them it takes one that parses under @policy, and says which. */
int capture_hex(const char *text, const struct policy *policy, frame_fn *visit, void *context);

#endif
