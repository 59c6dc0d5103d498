/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What the Map-Servers have answered to a row's registrations. */
#ifndef LCAF_REGISTRY_ANSWER_H
#define LCAF_REGISTRY_ANSWER_H

#include "registry/servers.h"
#include "registry/sessions.h"

enum answer {
	ANSWER_UNKNOWN,
	ANSWER_ACCEPTED,
	ANSWER_REJECTED,
	ANSWER_LAPSED, /* none, after it had been accepted */
	ANSWER_NONE,
	ANSWER_COUNT,
};

/* Of a row as it is stored, at servers->now_ns. */
enum answer row_answer(const struct servers *servers, const struct sessions *sessions,
		       const struct table_entry *entry);

/* NULL for ANSWER_UNKNOWN. */
const char *answer_name(enum answer answer);

#endif
