/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* One Map-Register in every framing that Linux might deliver. */
#ifndef LCAF_SELFTESTS_TRAFFIC_FRAMINGS_H
#define LCAF_SELFTESTS_TRAFFIC_FRAMINGS_H

#include "lib/packet.h"

/*
 * Visits the frames of @count seeded variants: tags, options, extension headers, fragments and
 * lengths, on both sides of each of the classifier's limits. The nonce is the variant's number.
 */
/* With @tcp, each is a segment with a Registration. */
void framings_play(__u32 count, bool tcp, void (*visit)(struct bytes frame, void *context),
		   void *context);

#endif
