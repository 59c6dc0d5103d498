/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* A file or standard input, decompressed if need be, with progress shown on a terminal. */
#ifndef LCAF_USER_CAPTURE_STREAM_H
#define LCAF_USER_CAPTURE_STREAM_H

#include <stdbool.h>
#include <stdio.h>

/* Zeros after the end, as tar, dd and flash memory leave them. */
#define PADDING_MAX (16U << 20)

struct stream;

/*
 * Returns NULL with errno set. fclose() frees *@stream too. Progress goes to standard error,
 * unless results that are printed along the way (@streaming) go to a terminal as well.
 */
FILE *stream_open(const char *path, bool streaming, struct stream **stream);

/* Why reading failed, where the fault is in the compression and not in the capture; or NULL. */
const char *stream_error(const struct stream *stream);

/* Takes the progress line off the terminal. */
void stream_settle(struct stream *stream);

#endif
