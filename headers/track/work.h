/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What the tracker keeps between frames, beside its tables. It is no interface. */
#ifndef LCAF_TRACK_WORK_H
#define LCAF_TRACK_WORK_H

#include "track/details.h"
#include "track/eviction.h"
#include "track/questions.h"

#define LOCKS 512 /* So few stay in the cache. */

#define DROPS_KEPT 512

/* A record of a Map-Register that was dropped, and so has no row. Its key's hash picks its slot. */
struct dropped_record {
	struct lcaf_registry_key key;
	__u32 second;
	enum lcaf_reason reason;
};

struct tracker_work {
	__u64 queues[EVICTION_QUEUES][QUEUE_WORDS];
	__u32 locks[LOCKS];
	struct questions questions;
	struct details_ring details;
	struct dropped_record drops[DROPS_KEPT];
	char history_directory[1024]; /* Only user space uses it: see user/history/find.h. */
};

#endif
