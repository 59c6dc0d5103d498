/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* A sentence for each code that the command and the page show. */
#ifndef LCAF_MESSAGE_MEANINGS_H
#define LCAF_MESSAGE_MEANINGS_H

#include "abi/registry.h"
#include "output/emit.h"

/* The groups are those of the route `codes` in docs/web.md. Returns NULL if it has no sentence. */
const char *meaning_of(const char *group, const char *code);

/* Gives "site (no site of the policy lets ...)". */
struct text text_reason(enum lcaf_reason reason);

/* Prints a line for each. */
void meanings_print(struct emitter *e);

#endif
