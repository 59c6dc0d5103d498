/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Who else holds a classifier's maps: other programs, and pins. The kernel keeps no such list. */
#ifndef LCAF_USER_MAPS_USERS_H
#define LCAF_USER_MAPS_USERS_H

#include "maps/maps.h"

#define PROGRAM_NAME "xdp_lcaf"
#define EGRESS_NAME "xdp_lcaf_egress"

/* Waits for the frames that are on their way: an RCU grace period, as XDP runs under RCU. */
void wait_for_frames(void);

/* Both return 0 to go on. */
typedef int program_fn(__u32 id, const struct maps *theirs, void *context);
typedef int directory_fn(const char *path, void *context);

int each_program_of(const struct maps *maps, program_fn *visit, void *context);
int each_pin_directory_of(const struct maps *maps, directory_fn *visit, void *context);

/* Whether @matches holds for one, even after those that were just replaced have had time to go. */
bool some_program_stays(const struct maps *maps, program_fn *matches, void *context);

/* Takes the maps that a `load --replace` has added or grown. */
void borrow_from_programs(struct maps *maps);
/* Brings the pins of @maps up to date, wherever they are. */
int repin_everywhere(struct maps *maps);

#endif
