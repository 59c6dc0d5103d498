/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* A classifier's maps in a directory of a BPF file system. */
#ifndef LCAF_MAPS_PINS_H
#define LCAF_MAPS_PINS_H

#include "maps/maps.h"

/* Returns -ENOENT, in silence, if nothing is pinned in @directory. */
int maps_from_pins(struct maps *maps, const char *directory);
/* Pins all or none. */
int maps_pin(const struct maps *maps, const char *directory);
/* Removes the pins of the maps from the index @first on. */
void maps_unpin(const char *directory, size_t first);
/* Brings the pins in @directory, which are of the same classifier, up to date with @maps. */
int maps_repin(const struct maps *maps, const char *directory);

#endif
