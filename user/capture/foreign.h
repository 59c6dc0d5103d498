/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Files that hold captures, in formats that are not read. */
#ifndef LCAF_CAPTURE_FOREIGN_H
#define LCAF_CAPTURE_FOREIGN_H

#include <stddef.h>
#include <linux/types.h>

#define FOREIGN_START_SIZE 1024

struct foreign_format {
	const char *name;
	const char *before, *after; /* the command that converts it, around the file's name */
};

/* By the file's @path and its first @size bytes. NULL if it is none that is known. */
const struct foreign_format *foreign_find(const char *path, const __u8 *start, size_t size);

#endif
