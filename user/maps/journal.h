/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The reader's end of the journal. Without a reader there is none, and it costs nothing. */
#ifndef LCAF_MAPS_JOURNAL_H
#define LCAF_MAPS_JOURNAL_H

#include "maps/maps.h"
#include "util/vector.h"

#define JOURNAL_BYTES (32U << 20) /* 100,000 records */

/* Returns 0 to go on. */
typedef int change_fn(const struct lcaf_change *change, void *context);

/* Zeroed, it is closed. It must not move while it is open. */
struct journal {
	const struct maps *maps;
	change_fn *visit;
	void *context;
	struct ring_buffer *ring;
	int fd;
	__u32 left;			      /* in this turn */
	VECTOR(struct lcaf_change) in_memory; /* in place of the ring, of the host's classifier */
};

/* Takes the place of any other. @bytes is a power of two. Call journal_close() either way. */
int journal_open(struct journal *journal, const struct maps *maps, __u32 bytes, change_fn *visit,
		 void *context);
void journal_close(struct journal *journal);

/* Visits at least all that has been written before the call. */
int journal_drain(struct journal *journal);

#endif
