/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The traffic that the demo and the end-to-end tests play, by name. */
#ifndef LCAF_SELFTESTS_TRAFFIC_SCENARIOS_H
#define LCAF_SELFTESTS_TRAFFIC_SCENARIOS_H

#include "lib/packet.h"

/*
 * Visits the frames of each of the NULL-terminated @specs in turn. A spec is a scenario's name,
 * or SENDER,IID,EID for a Map-Register of that; "*N" after it gives N frames, not one round.
 * lib/exchanges.h has further ones. "wrap=NAME+..." and "in-fragments" hold for the specs after
 * them.
 */
void scenarios_play(char **specs, void (*visit)(struct bytes frame, void *context), void *context);

/* The sum of the specs "pause=MS" so far, by which a capture's clock runs ahead. */
extern __u32 scenarios_paused_ms;

#endif
