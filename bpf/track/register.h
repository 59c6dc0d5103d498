/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Follows the records of a Map-Register that is delivered, although the policy may be against it.
 */
#ifndef LCAF_BPF_TRACK_REGISTER_H
#define LCAF_BPF_TRACK_REGISTER_H

#include "track/answers/rows.h"

static long register_step(__u32 round, void *context)
{
	struct scratch *s = *(struct scratch **)context;

	if (!take_next_record(s))
		return until_last_item(s);
	if (!track_record(s))
		row_apply_record(s);
	if (s->question.asks && unlikely(record_ask(s)))
		answer_row(s);
	track_record_finish(s);
	return until_last_item(s);
}

/* Under `track: false`, a Registration over TCP still updates the rows that exist. */
static __always_inline void track_register(struct scratch *s)
{
	if (s->snapshot.options.untracked && !s->walk.found.tcp)
		return;
	register_open(s);
	s->row.next_item = 0;
	bounded_loop(s->walk.found.items, register_step, &s);
	if (unlikely(s->row.made))
		evict_rows(s);
}

#endif
