/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Which rows of the history a question is about. */
#ifndef LCAF_HISTORY_FILTER_H
#define LCAF_HISTORY_FILTER_H

#include "history/line.h"
#include "policy/choice.h"
#include "registry/query.h"

/* Zeroed, it takes all. */
struct row_filter {
	const struct eid_query *eid;
	struct address_choice sender;
	struct instance_choice instances;
};

static inline bool filter_takes_all(const struct row_filter *f)
{
	return !f->eid && !address_choice_is_given(&f->sender) && !f->instances.is_given;
}

bool filter_takes(const struct row_filter *f, const struct table_entry *entry,
		  const members_table *members);

/* Sorted. The caller frees @at. */
typedef VECTOR(__s64) row_ids;

void filter_rows(row_ids *ids, struct store *store, const struct row_filter *filter);
bool row_ids_have(const row_ids *ids, __s64 id);

#endif
