/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The maps that make up a classifier's state, whichever program uses them. */
#ifndef LCAF_USER_KERNEL_MAPS_H
#define LCAF_USER_KERNEL_MAPS_H

#include "outcome.h"
#include "state.h"

/* A table's index is its enum lcaf_kind. */
enum map_index {
	MAP_REGISTRANT = INSERTED_REGISTRANTS,
	MAP_RATE_SOURCES = KIND_COUNT,
	MAP_RATE_TOTALS,
	MAP_COUNTERS,
	MAP_POLICY,
	MAP_EVENTS,
	MAP_EVENT_RATE,
	MAP_LAYOUT, /* last: each program has its own, and shares all the others */
	MAP_COUNT,
};

/* Zeroed, it holds nothing: main() sees to it that no map gets descriptor 0. */
struct maps {
	int fd[MAP_COUNT];
};

const char *map_name(enum map_index index);

/* The maps of a loaded program. One of another layout version is refused in the name of @owner. */
int maps_of_program(struct maps *maps, int program_fd, const char *owner);

/* Returns -ENOENT, in silence, if nothing is pinned in @directory. */
int maps_from_pins(struct maps *maps, const char *directory);
/* Pins all or none. */
int maps_pin(const struct maps *maps, const char *directory);
void maps_unpin(const char *directory);

/* Equal for two sets of descriptors exactly if they are the same maps. */
__u32 maps_id(const struct maps *maps);
void maps_close(struct maps *maps);

/* The sum over all CPUs. */
int maps_read_counters(const struct maps *maps, struct lcaf_counters *counters);

/* Says that the kernel refused to @action, with the remedy if it is a matter of privileges. */
int kernel_error(int err, const char *subject, const char *action);

#endif
