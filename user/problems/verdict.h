/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What has become of one EID in one instance, for `explain`. */
#ifndef LCAF_PROBLEMS_VERDICT_H
#define LCAF_PROBLEMS_VERDICT_H

#include "problems/facts.h"
#include "problems/problem.h"
#include "track/work.h"

enum eid_verdict {
	EID_REGISTERED,
	EID_DUPLICATE,
	EID_UNCONFIRMED,
	EID_REFUSED,
	EID_DROPPED,
	EID_LEFT,
	EID_COVERED,
	EID_UNKNOWN,
};

/* All that is known of it. The caller frees the lists. */
struct dossier {
	__u32 iid;
	bool has_iid;			       /* Without one, nothing at all is known. */
	VECTOR(const struct known_row *) rows; /* Those of the EID itself. */
	const struct known_row *cover; /* The most specific live prefix around it, or NULL. */
	VECTOR(const struct lookup *) lookups;
	VECTOR(struct dropped_record) drops;
	VECTOR(const struct problem *) problems; /* The open ones of the EID, and of its routers. */
	enum eid_verdict verdict;
	char summary[2 * SENTENCE_MAX];
};

typedef VECTOR(struct dossier) dossier_list;

/* Makes one for each instance that knows of the EID, in order; or else one that says so. */
void dossiers_make(dossier_list *list, const struct facts *facts, const problem_list *problems,
		   const struct eid_query *query, const struct instance_choice *instances,
		   const members_table *members);
void dossiers_free(dossier_list *list);

const char *verdict_name(enum eid_verdict verdict);

#endif
