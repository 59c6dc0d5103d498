/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Prints every field of an analysed message, from the marks of its walk. */
#ifndef LCAF_MESSAGE_DESCRIBE_H
#define LCAF_MESSAGE_DESCRIBE_H

#include "message/analysis.h"
#include "output/emit.h"

/* Prints the header, records and trailer as values of the open object. */
void describe_message(struct emitter *e, const struct analysis *a);

#endif
