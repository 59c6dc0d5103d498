/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Which entries a verb is to act on. */
#ifndef LCAF_USER_CLI_SELECTION_H
#define LCAF_USER_CLI_SELECTION_H

#include "cli/options.h"
#include "maps/table.h"
#include "registry/query.h"

#define SELECTION_OPTIONS (BIT(OPT_SINCE) | BIT(OPT_OLDER_THAN) | BIT(OPT_IID) | BIT(OPT_SENDER))

struct selection {
	const struct options *options;
	enum lcaf_kind only; /* KIND_UNKNOWN: every table */
	struct clock clock;
};

/* From the options, and the operand TYPE or NULL. */
int selection_make(struct selection *s, const struct options *options, const char *type);

bool selection_has_table(const struct selection *s, enum lcaf_kind kind);
bool selection_has_age(const struct selection *s, __u64 seen_ns);
bool selection_has_sender(const struct selection *s, const struct lisp_ip *sender);
/* Whether any instance of a range of @len bits is selected. */
bool selection_has_instance(const struct selection *s, __u32 iid, __u32 len);
bool selection_has_entry(const struct selection *s, enum lcaf_kind kind,
			 const struct table_entry *entry);

/* An EID or a locator from the command line, unless @text is NULL. */
int selection_parse_query(struct eid_query *query, const char *text);

/* The same for the operand EID, with --within. */
int selection_parse_eid(struct eid_query *query, const char *text, const struct options *options);

/* Comes once the policy's names are in use. */
int selection_check_query(const struct eid_query *query);

#endif
