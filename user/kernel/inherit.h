/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Takes over the working space of a release before 1.3.0, which was spread over several maps. Each
 * step can be repeated, so a command that is killed leaves nothing for the next to stumble on.
 */
#ifndef LCAF_KERNEL_INHERIT_H
#define LCAF_KERNEL_INHERIT_H

#include "maps/maps.h"

/* Comes before a program of this release runs on @maps. */
int inherit_begin(const struct maps *maps);

/*
 * While the programs are being swapped, one may note a request and the other get its reply. So for
 * that moment every nonce counts as sent.
 */
struct leniency {
	__u64 until_ns; /* 0 if there is no need. */
	__u64 lenient_before, missed_before;
};

struct leniency leniency_begin(const struct maps *maps);
void leniency_end(const struct maps *maps, const struct leniency *leniency);

/* Takes what the earlier program has added since. Once none is left, its maps are let go. */
int inherit_finish(struct maps *maps);

#endif
