/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Prints an address, with all that it holds, from the marks of a walk. */
#ifndef LCAF_MESSAGE_ADDRESS_H
#define LCAF_MESSAGE_ADDRESS_H

#include "output/emit.h"
#include "parser/item.h"

/* Marks are read once, in order. */
struct description {
	struct emitter *e;
	const struct walk *w;
	const struct mark *next, *end;
};

/* The next mark if it is of @kind, and then moves on; or NULL. */
static inline const struct mark *description_take(struct description *d, enum mark_kind kind)
{
	return d->next < d->end && d->next->kind == kind ? d->next++ : NULL;
}

/* The address at the next mark, with all that it holds, if the walk got that far. */
void describe_address(struct description *d, const char *key);

#endif
