/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Keeps the history within its limits, by taking off its oldest lines. */
#ifndef LCAF_HISTORY_PRUNE_H
#define LCAF_HISTORY_PRUNE_H

#include "history/store.h"

/* Removes up to @most lines from before @before_us, and the samples. Returns how many. */
size_t prune_by_age(struct store *store, __s64 before_us, __s64 now_us, size_t most);

enum fit {
	FITS,
	THINNED, /* only rows with very many lines have lost some */
	PRUNED,
	DOES_NOT_FIT, /* the live rows alone are too many */
};

/* Lines go until so many bytes are in use, which leaves room for those of a turn. */
static inline __u64 prune_target(__u64 bytes_max)
{
	return bytes_max - bytes_max / 16;
}

/* Likewise, while the file is nearly @bytes_max long. The rows with the most lines pay first. */
enum fit prune_by_size(struct store *store, __u64 bytes_max, size_t most);

#endif
