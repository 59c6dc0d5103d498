/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The maps that make up a classifier's state, whichever program uses them. */
#ifndef LCAF_USER_KERNEL_MAPS_H
#define LCAF_USER_KERNEL_MAPS_H

#include "registry.h"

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
	MAP_SHARES,
	MAP_GUESTS,
	MAP_SESSIONS,
	MAP_PASSING,
	MAP_SPILLS,
	MAP_TCP,
	MAP_LAYOUT, /* last: each program has its own, and shares all the others */
	MAP_COUNT,
};

/* Zeroed, it holds nothing: main() sees to it that no map gets descriptor 0. */
struct maps {
	int fd[MAP_COUNT];
};

const char *map_name(size_t index);

/* The maps of a loaded program, unchecked and in silence. */
int maps_collect(struct maps *maps, int program_fd);
/* The same, but another layout version is refused in the name of @owner. */
int maps_of_program(struct maps *maps, int program_fd, const char *owner);

/* Returns -ENOENT, in silence, if nothing is pinned in @directory. */
int maps_from_pins(struct maps *maps, const char *directory);
/* Pins all or none. */
int maps_pin(const struct maps *maps, const char *directory);
void maps_unpin(const char *directory);
/* Brings the pins in @directory, which are of the same classifier, up to date with @maps. */
int maps_repin(const struct maps *maps, const char *directory);

/* Whether none is missing, as some are from a program of release 1.0.0. */
bool maps_are_complete(const struct maps *maps);
/* Gives @maps what @other has and they lack, or have smaller, if both are of one classifier. */
void maps_borrow(struct maps *maps, const struct maps *other);

/* Equal for two sets of descriptors exactly if they are the same maps. */
__u32 maps_id(const struct maps *maps);
void maps_close(struct maps *maps);

/* The sums over all CPUs. */
int maps_read_counters(const struct maps *maps, struct lcaf_counters *counters);
int maps_read_activity(const struct maps *maps, struct lcaf_activity *activity);
int maps_read_tcp(const struct maps *maps, struct lcaf_tcp_counters *counts);

/* Says that the running program is too old for @what, and how to upgrade it. */
int maps_too_old(const char *what);

/* Says that the kernel refused to @action, with the remedy if it is a matter of privileges. */
int kernel_error(int err, const char *subject, const char *action);

#endif
