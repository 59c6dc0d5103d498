/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The bytes that a text spells: bare hex digits, or a dump with offsets and a text column. */
#ifndef LCAF_CAPTURE_HEX_DUMP_H
#define LCAF_CAPTURE_HEX_DUMP_H

#include "capture/frame.h"
#include "util/text.h"
#include "util/vector.h"

struct spelt {
	VECTOR(__u8) bytes;
	__u32 word;    /* bytes in each group of digits, by the first */
	__u32 padding; /* bytes that only fill the last group up */
};

/* Zeroed to start with. */
struct spelling {
	VECTOR(struct spelt) packets;
	struct text error; /* if it is no such text */
	bool certain;	   /* of a dump: its offsets can be nothing else */
	bool has_repeats;  /* of bare digits: its error is a line with a `*` */
};

static inline bool may_be_swapped(__u32 word)
{
	return word == 2 || word == 4 || word == 8 || word == 16;
}

/* Where byte @i of @size is in little-endian groups of @word. The last group may be shorter. */
static inline __u32 swapped_index(__u32 i, __u32 word, __u32 size)
{
	const __u32 start = i - i % word;

	return start + min_u32(word, size - start) - 1 - i % word;
}

/* Blanks what a terminal session leaves between the lines: pagers' prompts, and their erasure. */
void blank_pager_prompts(char *text);

/* As they are copied out of Wireshark, a log or C source. */
void spell_digits(struct spelling *s, const char *text);
/* Has neither packets nor an error if no line starts with an offset. */
void spell_dump(struct spelling *s, const char *text);
void spelling_free(struct spelling *s);

#endif
