/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Faults, rules and notes in words, with the section of the specification behind each. */
#ifndef LCAF_USER_MESSAGE_EXPLAIN_H
#define LCAF_USER_MESSAGE_EXPLAIN_H

#include "message/analysis.h"
#include "util/text.h"

struct explanation {
	const char *bis;   /* the section of rfc8060bis-04, or NULL */
	const char *other; /* where else it is written, or NULL */
	const char *meaning;
};

const struct explanation *explain_fault(enum lcaf_reason fault);
const struct explanation *explain_rule(enum lcaf_rule rule);
const struct explanation *explain_note(enum lcaf_note note);

/* The section that a reader who works to @profile would look up. */
struct text explain_section(const struct explanation *explanation, enum lcaf_profile profile);

/* The cause of the fault in @w, with the numbers that were on the wire. */
struct text explain_cause(const struct walk *w);

#endif
