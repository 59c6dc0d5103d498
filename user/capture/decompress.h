/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* A file or standard input, decompressed if need be, with progress shown on a terminal. */
#ifndef LCAF_USER_CAPTURE_DECOMPRESS_H
#define LCAF_USER_CAPTURE_DECOMPRESS_H

#include <stdbool.h>
#include <stdio.h>

#include "capture/foreign.h"

/* Zeros after the end, as tar, dd and flash memory leave them. */
#define PADDING_MAX (16U << 20)

struct decompressor;

/*
 * Returns NULL with errno set. fclose() frees *@input too. Progress goes to standard error,
 * unless results that are printed along the way (@streaming) go to a terminal as well.
 */
FILE *decompressor_open(const char *path, bool streaming, struct decompressor **input);

/* Why reading failed, where the fault is in the compression and not in the capture; or NULL. */
const char *decompressor_error(const struct decompressor *input);

/* What it holds, if that is a format that is known and not read; or NULL. */
const struct foreign_format *decompressor_foreign(const struct decompressor *input,
						  const char *path);

/* Takes the progress line off the terminal. */
void decompressor_settle(struct decompressor *input);

#endif
