/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The five compression libraries, behind one interface. libarchive reads them all too, but loses
 * up to the last 64 KiB of a file that is cut short, and sets no limit on xz's memory.
 */
#ifndef LCAF_CAPTURE_CODECS_H
#define LCAF_CAPTURE_CODECS_H

#include <stddef.h>
#include <linux/types.h>

#define CODEC_MAGIC_SIZE 4
#define CODEC_WINDOW_BITS 27 /* 128 MiB: enough for xz -9 and zstd --long */

/* A codec moves these on by what it has taken and given. */
struct flow {
	__u8 *in, *out;
	size_t in_size, out_size;
};

enum codec_result {
	CODEC_MORE,
	CODEC_ENDED, /* one member has; others may follow */
	CODEC_DAMAGED,
	CODEC_GREEDY, /* it asks for more memory than is allowed */
};

struct codec {
	const char *name;
	__u32 magic, mask;
	void *(*open)(void);
	enum codec_result (*run)(void *state, struct flow *flow);
	void (*close)(void *state);
};

/* By the first CODEC_MAGIC_SIZE bytes; NULL if there is none. */
const struct codec *codec_find(const __u8 *start);

#endif
