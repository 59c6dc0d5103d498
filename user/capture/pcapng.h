/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Reads pcapng. libpcap refuses a file whose interfaces differ in link type or snap length. */
#ifndef LCAF_CAPTURE_PCAPNG_H
#define LCAF_CAPTURE_PCAPNG_H

#include <stdio.h>

#include "capture/frame.h"
#include "util/vector.h"

#define PCAPNG_FIRST_BYTE 0x0a

/* Zeroed to start with, but for the file. */
struct pcapng {
	FILE *file;
	const char *error;
	bool started, swapped;
	VECTOR(struct pcapng_interface) interfaces;
	__u8 *block;
	size_t room;
};

/*
 * Sets the frame's bytes, lengths and time, which hold until the next call, and adds to its number
 * for other blocks that have one. False at the end, or on an error.
 */
bool pcapng_next(struct pcapng *p, struct frame *frame, __u32 *link);
void pcapng_free(struct pcapng *p);

#endif
