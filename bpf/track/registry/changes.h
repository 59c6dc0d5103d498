/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Counts, journals and reports a change of a row. */
#ifndef LCAF_BPF_TRACK_REGISTRY_CHANGES_H
#define LCAF_BPF_TRACK_REGISTRY_CHANGES_H

#include "lib/events.h"

static __always_inline void journal_write(const struct scratch *s,
					  const struct lcaf_registry_value *row)
{
	void *journal = map_behind(&lcaf_journal);
	struct lcaf_change *record;

	if (!journal)
		return;
	record = journal_reserve(journal);
	if (!record) {
		COUNT_ACTIVITY(changes_lost);
		return;
	}
	record->time_ns = precise_now();
	record->lapsed_ns = s->row.before == STATE_EXPIRED ? s->row.lapsed_ns : 0;
	record->key = s->row.key;
	record->row = *row;
	journal_submit(record);
}

/* Of the @row with s->row.key. */
GLOBAL(int note_change(struct scratch *s, const struct lcaf_registry_value *row,
		       enum lcaf_reason change))
{
	if (!s || !row)
		return 0;
	journal_write(s, row);
	if (change == CHANGE_ARRIVAL)
		COUNT_ACTIVITY(arrivals);
	else if (change == CHANGE_WITHDRAWAL)
		COUNT_ACTIVITY(withdrawals);
	else if (change == CHANGE_REFUSAL)
		COUNT_ACTIVITY(refusals);
	else
		COUNT_ACTIVITY(locator_changes);
	if (s->snapshot.options.changes_logged)
		report(s, lookup_index(&lcaf_counters, 0),
		       &(struct decision){ ACTION_LOG, change, NO_TYPE, s->row.record.body },
		       false);
	return 0;
}

#endif
