/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The part of growth that concerns the registry and the sessions: the maps that go with them, and
 * the pointers through which the new program reads the previous tables. See bpf/track/previous.h.
 */
#ifndef LCAF_KERNEL_HANDOVER_H
#define LCAF_KERNEL_HANDOVER_H

#include "maps/maps.h"

/* Zeroed, it has set no pointer. */
struct handover {
	int pointers[2];
};

/* Before the swap. @old has only the maps that grow. */
int handover_begin(struct handover *handover, const struct maps *old, const struct maps *maps);
/* After it, once the old program's last frame has gone. */
int handover_finish(const struct maps *old, const struct maps *maps);
/* Either way: lets the previous tables go. */
void handover_end(struct handover *handover);

#endif
