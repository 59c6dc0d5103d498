/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* A router on TCP does not register again for a mirror's sake, so its rows are put back. */
#ifndef LCAF_HISTORY_REMEMBER_H
#define LCAF_HISTORY_REMEMBER_H

#include "history/write.h"

/*
 * Into a new classifier's @maps, with their sessions. What the classifier has seen for itself
 * stands.
 */
int remembered_put_back(struct store *store, const struct maps *maps, __u64 now_ns);

typedef VECTOR(struct lcaf_registry_key) moved_rows;

/*
 * Of a host that has arrived: ends its remembered row at another router, and lists that. An address
 * that several routers held is taken to be anycast, and a further holder ends none of them.
 */
void remembered_end_moved(moved_rows *ended, struct store *store, const struct maps *maps,
			  const struct lcaf_registry_key *arrived);

#endif
