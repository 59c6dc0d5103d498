/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The maps that make up a classifier's state, whichever program uses them. */
#ifndef LCAF_USER_MAPS_MAPS_H
#define LCAF_USER_MAPS_MAPS_H

#include "abi/registry.h"
#include "maps/list.h"
#include "util/memory_map.h"

#define MAP_INDEX(index, map, release) index,

/* The tables come first, by enum lcaf_kind and enum lcaf_table. */
enum map_index {
	MAP_LAST_TABLE = TABLE_COUNT - 1,
	OTHER_MAPS(MAP_INDEX) MAP_WORK,
	MAP_LAYOUT, /* Each program has its own, and shares all the others. */
	FORMER_MAPS(MAP_INDEX) MAPS_KNOWN,
};
#define MAP_COUNT (MAP_LAYOUT + 1) /* Those of this release. */

/* Zeroed, it holds nothing: main() sees to it that no map gets descriptor 0. */
struct maps {
	int fd[MAPS_KNOWN];
	struct memory_map *memory[MAPS_KNOWN]; /* in place of those, of the host's classifier */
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
