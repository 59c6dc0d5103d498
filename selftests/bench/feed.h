/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What the benchmark hands to feed.bpf.c and lookups.bpf.c. */
#ifndef LCAF_SELFTESTS_BENCH_FEED_H
#define LCAF_SELFTESTS_BENCH_FEED_H

#include "abi/registry.h"

#define FED_BYTES_MAX 636 /* ten records of IPv6 hosts fit */
#define FED_CPUS 2
#define TURN_FRAMES 1000
#define LOOKUPS_MAX 21 /* the sender, and an entry and a row for each of ten records */

struct fed_frame {
	__u32 size;
	__u8 bytes[FED_BYTES_MAX];
};

/* The index of the frame that a CPU takes next. Each has a cache line of its own. */
struct feed_cursor {
	__u32 next;
	__u32 pad[15];
};

enum public_map {
	IN_IID,
	IN_REGISTRY,
	IN_ROUTER,
	IN_LOOKUP,
	IN_SESSION,
};

/* An entry of a public map that a frame has to update. */
struct lookup {
	union {
		struct lcaf_prefix_key iid;
		struct lcaf_registry_key registry;
		struct lisp_ip router;
		__u64 lookup;
		struct lcaf_session_key session;
	} key;
	enum public_map map;
	bool ends_frame;
};

/* Those of the frames of a turn, one after the other. */
struct lookups {
	__u32 count;
	__u32 next;    /* which the program takes */
	__u32 missing; /* entries that it has not found */
	struct lookup at[TURN_FRAMES * LOOKUPS_MAX];
};

#endif
