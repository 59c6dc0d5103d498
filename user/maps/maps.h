/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The maps that make up a classifier's state, whichever program uses them. */
#ifndef LCAF_USER_MAPS_MAPS_H
#define LCAF_USER_MAPS_MAPS_H

#include "abi/registry.h"
#include "util/memory_map.h"

/* The tables come first, by enum lcaf_kind and enum lcaf_table. */
enum map_index {
	MAP_RATE_SOURCES = TABLE_COUNT,
	MAP_RATE_TOTALS,
	MAP_COUNTERS,
	MAP_POLICY,
	MAP_EVENTS,
	MAP_EVENT_RATE,
	MAP_CLEARED,
	MAP_ACTIVITY,
	MAP_RING_QUOTAS,
	MAP_UNREGISTERED,
	MAP_SESSIONS,
	MAP_HANDSHAKES,
	MAP_REASSEMBLY,
	MAP_TCP,
	MAP_UNREAD_TYPES,
	MAP_MEMBERS,
	MAP_PEERS,
	MAP_ROW_QUEUE,
	MAP_SESSION_QUEUE,
	MAP_ROOM,
	MAP_LOCKS,
	MAP_PREVIOUS_ROWS,
	MAP_PREVIOUS_SESSIONS,
	MAP_SERVERS,
	MAP_LOOKUPS,
	MAP_QUESTIONS,
	MAP_ANSWERED,
	MAP_EGRESS,
	MAP_NONCES,
	MAP_JOURNAL,
	MAP_SUBSCRIPTIONS,
	MAP_LAYOUT, /* last: each program has its own, and shares all the others */
	MAP_COUNT,
};

/* Each has added maps. */
enum release {
	RELEASE_1_0,
	RELEASE_1_1,
	RELEASE_1_2,
	RELEASE_1_2_FINAL, /* earlier builds of that lack the journal, and `flood` */
	RELEASE_1_2_1,
	RELEASE_LATEST = RELEASE_1_2_1,
};

/* Zeroed, it holds nothing: main() sees to it that no map gets descriptor 0. */
struct maps {
	int fd[MAP_COUNT];
	struct memory_map *memory[MAP_COUNT]; /* in place of those, of the host's classifier */
};

/* 0 keeps the default. */
struct table_sizes {
	__u32 entries[TABLE_COUNT];
	__u32 sessions;
};

static inline bool maps_have(const struct maps *maps, size_t index)
{
	return maps->fd[index] > 0 || maps->memory[index];
}

const char *map_name(size_t index);
/* The size of a map that follows those of three tables, or 0 for any other map. */
__u32 map_size_for(size_t index, __u32 rows, __u32 routers, __u32 sessions);

/* The maps of a loaded program, unchecked and in silence. */
int maps_collect(struct maps *maps, int program_fd);
/* The same, but another layout version is refused in the name of @owner. */
int maps_of_program(struct maps *maps, int program_fd, const char *owner);

/* Nothing else may be read before this has passed. */
int maps_check_layout(const struct maps *maps, const char *owner, const char *remedy);

/* The latest release of which none is missing. That tells what their program can do. */
enum release maps_release(const struct maps *maps);
/* Gives @maps what @other has and they lack, or have smaller, if both are of one classifier. */
void maps_borrow(struct maps *maps, const struct maps *other);

/* Equal for two sets of descriptors exactly if they are the same maps. */
__u32 maps_id(const struct maps *maps);
void maps_close(struct maps *maps);

/* These copy an element of an array, and do nothing if the map is missing. */
void maps_read_element(const struct maps *maps, enum map_index index, __u32 key, void *value);
void maps_write_element(const struct maps *maps, enum map_index index, __u32 key,
			const void *value);

/* Copies a value of a hash map. Returns whether there is one. */
bool maps_find(const struct maps *maps, size_t index, const void *key, void *value);

/* The sums over all CPUs. */
int maps_read_counters(const struct maps *maps, struct lcaf_counters *counters);
int maps_read_activity(const struct maps *maps, struct lcaf_activity *activity);
int maps_read_tcp(const struct maps *maps, struct lcaf_tcp_counters *counts);

/* How many events the kernel could not report. */
static inline __u64 events_lost(const struct lcaf_counters *counters)
{
	return counters->events_limited + counters->events_overflow;
}

/* Says that the running program is too old for @what, and how to upgrade it. */
int maps_too_old(const char *what);

/* Says that the kernel refused to @action, with the remedy if it is a matter of privileges. */
int kernel_error(int err, const char *subject, const char *action);

#endif
