/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The path of a datagram, and of a frame that may hide one. */
#ifndef LCAF_BPF_PATH_DATAGRAM_H
#define LCAF_BPF_PATH_DATAGRAM_H

#include "path/classify.h"
#include "track/answers/exchange.h"

static __always_inline enum verdict classify_datagram(struct scratch *s,
						      struct lcaf_counters *counters)
{
	const enum verdict verdict = classify_message(s, counters);

	if (s->flood.verdict == VERDICT_DROP || !is_part_of_exchange(s))
		return verdict;
	if (verdict == VERDICT_DROP)
		track_dropped(s);
	else
		track_exchange(s);
	return verdict;
}

#endif
