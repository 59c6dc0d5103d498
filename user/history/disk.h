/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The disk under the history's folder. Removing lines takes space before it frees any, so a file
 * beside the history holds some in reserve.
 */
#ifndef LCAF_HISTORY_DISK_H
#define LCAF_HISTORY_DISK_H

#include <stdbool.h>
#include <sys/stat.h>
#include <linux/types.h>

/* Of the history file with this @suffix. It is zero if there is none. */
struct stat disk_file(const char *directory, const char *suffix);

bool disk_is_full(const char *directory);
/* The bytes that SQLite's log has or can get. */
__u64 disk_room_for_log(const char *directory);

/* Makes the reserve, if there is room for it. */
void disk_keep_reserve(const char *directory);
void disk_release_reserve(const char *directory);

#endif
