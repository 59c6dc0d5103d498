/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Characters that come along unseen when text is pasted: white space, and those without width. */
#ifndef LCAF_UTIL_BLANKS_H
#define LCAF_UTIL_BLANKS_H

#include <stdbool.h>
#include <stddef.h>
#include <linux/types.h>

/* A piece of UTF-8, which need not end with a NUL. */
struct span {
	const char *at;
	size_t size;
};

/* Of a code point. */
bool is_invisible(__u32 point);
bool is_blank(__u32 point);

/* Without the blanks at either end, nor any of the ASCII characters in @also. */
struct span span_trim(struct span text, const char *also);

static inline bool has_blank_end(const char *text, size_t size)
{
	return span_trim((struct span){ text, size }, "").size != size;
}

#endif
