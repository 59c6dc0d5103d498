/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Counts and journals a change of a row. */
#ifndef LCAF_BPF_TRACK_REGISTRY_CHANGES_H
#define LCAF_BPF_TRACK_REGISTRY_CHANGES_H

#include "track/tracker.h"

/* Comes under the lock of t->row.key, so that the journal has a row's changes in their order. */
GLOBAL(int note_change(const struct row_work *r, const struct lcaf_registry_value *row,
		       enum lcaf_reason change))
{
	struct lcaf_activity *activity = lookup_index(&lcaf_activity, 0);
	void *journal = map_behind(&lcaf_journal);
	struct lcaf_change *record;

	if (!r || !row || !activity)
		return 0;
	activity->arrivals += change == CHANGE_ARRIVAL;
	activity->withdrawals += change == CHANGE_WITHDRAWAL;
	activity->refusals += change == CHANGE_REFUSAL;
	activity->locator_changes += change == CHANGE_LOCATORS;
	record = journal ? journal_reserve(journal) : NULL;
	if (!record) {
		activity->changes_lost += journal != NULL;
		return 0;
	}
	record->time_ns = precise_now();
	record->lapsed_ns = change && r->before == STATE_EXPIRED ? r->lapsed_ns : 0;
	record->interval_ns = change ? 0 : r->interval_ns;
	record->key = r->key;
	record->row = *row;
	journal_submit(record);
	return 0;
}

#endif
