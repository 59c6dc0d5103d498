/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Writes Ethernet frames to a pcap file. */
#ifndef LCAF_USER_CAPTURE_WRITER_H
#define LCAF_USER_CAPTURE_WRITER_H

#include "capture/capture.h"

struct writer;

/* Returns NULL after saying why. Raw frames hold keys, so the file is its owner's alone. */
struct writer *writer_open(const char *path);
void writer_add(struct writer *writer, const struct frame *frame);
int writer_flush(struct writer *writer);
void writer_close(struct writer *writer);

#endif
