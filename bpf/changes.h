/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Counts and reports a change of a row. */
#ifndef LCAF_BPF_CHANGES_H
#define LCAF_BPF_CHANGES_H

#include "count.h"
#include "events.h"

__global int note_change(struct scratch *s, struct lcaf_counters *counters,
			 enum lcaf_reason change);

__global int note_change(struct scratch *s, struct lcaf_counters *counters, enum lcaf_reason change)
{
	if (!s)
		return 0;
	if (change == CHANGE_ARRIVAL)
		COUNT_ACTIVITY(arrivals);
	else if (change == CHANGE_WITHDRAWAL)
		COUNT_ACTIVITY(withdrawals);
	else if (change == CHANGE_REFUSAL)
		COUNT_ACTIVITY(refusals);
	else
		COUNT_ACTIVITY(locator_changes);
	if (s->terms.options.changes_logged)
		report(s, counters,
		       &(struct verdict){ ACTION_LOG, change, NO_TYPE, s->table.record.body },
		       false);
	return 0;
}

#endif
