/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The `flood` that `policy learn` offers. */
#ifndef LCAF_LEARN_FLOOD_OFFER_H
#define LCAF_LEARN_FLOOD_OFFER_H

#include "learn/learning.h"

/*
 * Prints it as a comment. It trusts whoever has had a registration accepted or a request answered,
 * and the servers whose answers arrive here.
 */
int flood_offer_print(FILE *out, const struct learning *learning, const struct maps *maps,
		      const struct servers *servers);

#endif
