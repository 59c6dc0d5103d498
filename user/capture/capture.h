/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Frames from a capture file. */
#ifndef LCAF_USER_CAPTURE_CAPTURE_H
#define LCAF_USER_CAPTURE_CAPTURE_H

#include "capture/frame.h"

/*
 * Visits each frame of the file @path, or of standard input if that is "-". A file that is cut
 * short gives its frames first, and then the error. @streaming: @visit prints as it goes.
 */
int capture_read(const char *path, bool streaming, frame_fn *visit, void *context);

#endif
